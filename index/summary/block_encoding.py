"""Pack each supernode's member arcs into blocks of bytes.

A block holds points of one supernode with one from_kc. A large group is split by a hash of the arc,
not by position, so that a changed arc alters one block and leaves the others as they are stored.
"""

from typing import Any, NamedTuple

import numpy as np

from condtruss.index.summary import hashing
from condtruss.index.summary.level_order import SortedPoints
from condtruss.index.summary.supernodes import Summary
from condtruss.runtime.arrays import Bytes, Int16s, Int32s, Int64s, UInt32s
from condtruss.runtime.compiler import inlined, kernel
from condtruss.runtime.intrinsics import at

BLOCK_ARCS = 4096

_scramble: Any = inlined(hashing.scramble)


class Blocks(NamedTuple):
    """The blocks of an index, without their bytes. `part` numbers those of one supernode and from_kc."""

    supernode: Int32s
    from_kc: Int16s
    part: Int32s
    arcs: Int32s
    width: Int32s  # bytes per vertex number
    contents: hashing.Hashes  # the sum of the arcs' hashes


def group_into_blocks(points: SortedPoints, summary: Summary) -> tuple[Blocks, UInt32s]:
    """Return the blocks, and each point's block. Overwrites the summary's supernode_of_point."""
    # Group first_group[supernode] + from_kc, since from_kc runs from 0 to the supernode's kc.
    first_group = np.concatenate([[0], np.cumsum(summary.supernodes.kc.astype(np.int64) + 1)])
    sizes = np.zeros(first_group[-1], np.int64)
    block_of_point = summary.supernode_of_point
    _count_groups(points, block_of_point, first_group, sizes)

    groups = np.flatnonzero(sizes)
    parts = part_counts(sizes[groups])
    first_block = np.cumsum(parts) - parts
    first_block_of_group, part_mask = np.zeros_like(sizes), np.zeros_like(sizes)
    first_block_of_group[groups], part_mask[groups] = first_block, parts - 1

    group = np.repeat(groups, parts)
    supernode = np.searchsorted(first_group, group, side="right") - 1
    arcs, highest = np.zeros(len(group), np.int32), np.zeros(len(group), np.int32)
    contents = np.zeros(len(group), np.uint64)
    _assign(points, block_of_point, first_group, first_block_of_group, part_mask, arcs, highest, contents)
    blocks = Blocks(
        supernode.astype(np.int32),
        from_kc=(group - first_group[supernode]).astype(np.int16),
        part=(np.arange(len(group)) - np.repeat(first_block, parts)).astype(np.int32),
        arcs=arcs,
        width=widths_for(highest),
        contents=contents,
    )
    return blocks, block_of_point


def part_counts(sizes: Int64s) -> Int64s:
    """Return into how many blocks a group of each size is split: a power of two."""
    return 2 ** np.ceil(np.log2(np.ceil(np.maximum(sizes, 1) / BLOCK_ARCS))).astype(np.int64)


def widths_for(highest: Int32s) -> Int32s:
    """Return the bytes that each of these vertex numbers needs."""
    return 1 + np.searchsorted([2**8, 2**16, 2**24], highest, side="right").astype(np.int32)


def pack_blocks(points: SortedPoints, block_of_point: UInt32s, blocks: Blocks, chosen: Int64s) -> list[bytes]:
    """Pack each chosen block as source, target, source, target, ..., big-endian in the block's width."""
    lengths = 2 * blocks.arcs[chosen].astype(np.int64) * blocks.width[chosen]
    ends = np.cumsum(lengths)
    cursor = np.full(len(blocks.arcs), -1, np.int64)
    cursor[chosen] = ends - lengths
    packed = np.empty(int(lengths.sum()), np.uint8)
    _pack(points, block_of_point, blocks.width, cursor, packed)
    view = packed.data
    return [
        bytes(view[end - length : end]) for end, length in zip(ends.tolist(), lengths.tolist(), strict=True)
    ]


@kernel
def _count_groups(
    points: SortedPoints, supernode_of_point: UInt32s, first_group: Int64s, sizes: Int64s
) -> None:
    """Count the points of each supernode and from_kc."""
    for point, row in enumerate(points.rows):
        sizes[at(first_group[supernode_of_point[point]] + row["from_kc"])] += 1


@kernel
def _assign(
    points: SortedPoints,
    owner: UInt32s,
    first_group: Int64s,
    first_block: Int64s,
    part_mask: Int64s,
    arcs: Int32s,
    highest: Int32s,
    contents: hashing.Hashes,
) -> None:
    """Turn each point's owner from its supernode into its block, and tally the blocks."""
    for point, row in enumerate(points.rows):
        group = at(first_group[owner[point]] + row["from_kc"])
        arc_hash = _scramble(np.uint64(row["source"]) << np.uint64(32) | np.uint64(row["target"]))
        block = owner[point] = np.uint32(first_block[group] + (np.int64(arc_hash) & part_mask[group]))
        arcs[block] += 1
        highest[block] = max(highest[block], row["source"], row["target"])
        contents[block] += arc_hash


@kernel
def _pack(
    points: SortedPoints, block_of_point: UInt32s, widths: Int32s, cursor: Int64s, packed: Bytes
) -> None:
    """Write each point's ends at its block's cursor, skipping the blocks whose cursor is negative."""
    for point, row in enumerate(points.rows):
        block = block_of_point[point]
        if cursor[block] >= 0:
            start, width = cursor[block], widths[block]
            for byte in range(width):
                shift = 8 * (width - 1 - byte)
                packed[start + byte] = row["source"] >> shift & 0xFF
                packed[start + width + byte] = row["target"] >> shift & 0xFF
            cursor[block] += 2 * width
