"""Move a few arcs into and out of stored blocks, which end up as `block_encoding` would make them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from condtruss.index.summary.block_decoding import unpack_blocks
from condtruss.index.summary.block_encoding import part_counts, widths_for
from condtruss.index.summary.hashing import scramble
from condtruss.index.summary.tables import StoredRows, block_rows
from condtruss.runtime.arrays import Int64s

# By supernode id and from_kc: the arcs that leave and those that come, each as source << 32 | target.
Moves: TypeAlias = dict[tuple[int, int], tuple[list[int], list[int]]]
# For positions among the blocks, each one's supernode id, from_kc, width and ends, in any order.
ReadBlocks: TypeAlias = Callable[[Int64s], Iterable[tuple[int, int, int, bytes]]]


def reblock(
    blocks: StoredRows, moves: Moves, read_blocks: ReadBlocks
) -> tuple[StoredRows, Callable[[Int64s], list[bytes]]] | None:
    """Return all blocks after the moves, and a packer of the new ones. None if a supernode is left empty."""
    owners, from_kcs, parts, sizes, _ = blocks.columns.values()
    opened, masks, growth = [np.empty(0, np.int64)], {}, Counter[int]()
    for (owner, from_kc), (gone, come) in moves.items():
        rows = np.flatnonzero((owners == owner) & (from_kcs == from_kc))
        growth[owner] += len(come) - len(gone)
        count, new_count = part_counts(sizes[rows].sum() + np.array([0, len(come) - len(gone)]))
        mask = masks[owner, from_kc] = np.uint64(new_count - 1)
        touched = np.isin(parts[rows], scramble(np.array(gone + come, np.uint64)) & mask)
        opened.append(rows[touched] if count == new_count else rows)
    if any(more < 0 and sizes[owners == owner].sum() + more == 0 for owner, more in growth.items()):
        return None

    replaced, members = np.concatenate(opened), defaultdict(list)
    for owner, from_kc, width, ends in read_blocks(replaced):
        sources, targets = unpack_blocks([{"ends": [ends], "widths": [width]}])
        members[owner, from_kc].append(sources.astype(np.int64) << 32 | targets)
    if sum(len(arcs) for group in members.values() for arcs in group) != sizes[replaced].sum():
        return None  # someone has deleted rows

    made, packed = [], []
    for group, (gone, come) in moves.items():
        arcs = np.concatenate([*members[group], np.array(come, np.int64)])
        arcs = np.sort(arcs[~np.isin(arcs, gone)])
        hashes = scramble(arcs.view(np.uint64))
        for part in set((hashes & masks[group]).tolist()):
            chosen = hashes & masks[group] == part
            numbers = arcs[chosen].astype(">i8").view(">i4")
            width = int(widths_for(numbers.max()))
            made.append((*group, part, len(numbers) // 2, width, hashes[chosen].sum()))
            packed.append(numbers.view(np.uint8).reshape(-1, 4)[:, 4 - width :].tobytes())

    kinds: list[Any] = [*(column.dtype for column in blocks.columns.values()), np.uint64]
    added = block_rows(*(np.array([row[at] for row in made], kind) for at, kind in enumerate(kinds)))
    first_new = len(owners) - len(replaced)
    return blocks.spliced(replaced, added), lambda rows: [packed[row - first_new] for row in rows.tolist()]
