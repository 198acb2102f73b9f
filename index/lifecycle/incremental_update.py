"""Update an index in memory after arcs were added or removed. Nothing here reads or writes a database."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np

from condtruss.database.raw.edge_updates import Change
from condtruss.database.raw.export import Relationships
from condtruss.database.raw.lookup import Key
from condtruss.index.arcs import Arcs
from condtruss.index.decomposition.decompose import decompose
from condtruss.index.decomposition.frames import simple_arcs
from condtruss.index.incremental.repair import Repaired, recompute, repair
from condtruss.index.incremental.splice import apply_change, locate
from condtruss.index.lifecycle.in_memory import IndexInMemory, Resources, compute_index
from condtruss.index.lifecycle.report import Method, Stopwatch
from condtruss.index.lifecycle.staleness import Reading, by_descending_degree, fingerprint
from condtruss.index.store.contents import Contents
from condtruss.index.summary.hashing import as_property
from condtruss.index.summary.patching import Version
from condtruss.index.summary.tables import Layout, Payloads, lay_out
from condtruss.runtime.arrays import Flags, Int32s, Int64s

Numbers: TypeAlias = dict[Key | None, int]  # each key's vertex number
Patch: TypeAlias = Callable[[Version, Version], tuple[Layout, Payloads] | None]

_SPARE_NUMBERS = 1000
# Past this share of the arcs, replacing all rows is about as quick. Dense graphs get there sooner.
_MOST_CHANGED_SHARE = 0.05


class Difference(NamedTuple):
    """Arcs to add to and remove from an index, in its numbering continued by any new vertices."""

    keys: list[Key | None]
    numbers: Numbers
    added: Arcs
    removed: Arcs


class Updated(NamedTuple):
    """An index after a change. Unless the method is "rebuild", its vertices have kept their numbers."""

    after: IndexInMemory
    method: Method
    added: int  # arcs
    removed: int
    changed: Int64s | None  # the positions of the arcs with a new skyline, or None after a rebuild


def updated_index(old: IndexInMemory, change: Change, resources: Resources, watch: Stopwatch) -> Updated:
    """Return the index after a change of distinct arcs, as `Change.as_arcs` gives them. `old` stays whole."""
    delta = difference(old.contents, numbers_of(old.contents.keys), None, change)
    if not (len(delta.added.sources) or len(delta.removed.sources)):
        return Updated(old, "unchanged", 0, 0, np.empty(0, np.int64))
    vertices = len(old.layout.vertices.identity)
    keep_numbers = is_worth_keeping(len(delta.keys), vertices)
    return apply_difference(old.reading, old.contents, delta, resources, watch, keep_numbers=keep_numbers)


def apply_difference(
    before: Reading,
    contents: Contents,
    delta: Difference,
    resources: Resources,
    watch: Stopwatch,
    *,
    keep_numbers: bool,
    patch: Patch | None = None,
) -> Updated:
    """Find the new skylines in the cheapest way, and summarise them, by `patch` if that can do it."""
    (_, arcs, skylines), (keys, _, added, removed) = contents, delta
    total = before.fingerprint + fingerprint(keys, added) - fingerprint(keys, removed)
    reading, counts = (
        before._replace(fingerprint=as_property(total)),
        (len(added.sources), len(removed.sources)),
    )
    with watch.phase("skylines"):
        found = _repair_skylines(contents, delta, resources) if keep_numbers else None
    if not found:
        ends = apply_change(arcs, added=added, removed=removed)[1:]
        linked, renumbered = by_descending_degree(Relationships(keys, *ends))
        index = compute_index(reading._replace(keys=linked, arcs=renumbered), resources, watch)
        return Updated(index, "rebuild", *counts, None)
    method, repaired = found
    with watch.phase("summary"):
        kept = _find(arcs, repaired.arcs.sources[repaired.changed], repaired.arcs.targets[repaired.changed])
        old = Version(arcs, skylines, np.concatenate([kept[kept >= 0], locate(arcs, removed)]))
        rows = (patch and patch(old, Version(*repaired))) or lay_out(repaired.arcs, repaired.skylines)
    after = Contents(keys, repaired.arcs, repaired.skylines)
    index = IndexInMemory(reading._replace(keys=keys, arcs=after.arcs), after, *rows)
    return Updated(index, method, *counts, repaired.changed)


def is_worth_keeping(numbers: int, vertices: int) -> bool:
    """Whether to go on with a numbering of this length: not if most of it is for new or vanished vertices."""
    return numbers <= 2 * vertices + _SPARE_NUMBERS


def numbers_of(keys: Sequence[Key | None]) -> Numbers:
    return {key: number for number, key in enumerate(keys)}


def extend_numbering(
    keys: list[Key | None], numbers: Numbers, more: Iterable[Key | None]
) -> tuple[list[Key | None], Numbers]:
    """Give the next numbers to the keys that have none. The arguments stay whole, as they may be cached."""
    if not (new := dict.fromkeys(key for key in more if key not in numbers)):
        return keys, numbers
    return [*keys, *new], numbers | {key: number for number, key in enumerate(new, len(keys))}


def renumbered(reading: Reading, keys: list[Key | None]) -> Reading:
    """Return the same graph in the numbering of `keys`, which is continued for any new vertices."""
    if keys == reading.keys:
        return reading
    keys, numbers = extend_numbering(keys, numbers_of(keys), reading.keys)
    new = _numbered(numbers, reading.keys)
    arcs = simple_arcs(len(keys), new[reading.arcs.sources], new[reading.arcs.targets])
    return reading._replace(keys=keys, arcs=arcs)


def difference(contents: Contents, numbers: Numbers, reading: Reading | None, change: Change) -> Difference:
    """Find the arcs that take the index to the graph as read (or as indexed) and then changed.

    The change holds distinct arcs, as `Change.as_arcs` gives them.
    """
    arcs = contents.arcs
    keys, numbers = extend_numbering(
        contents.keys, numbers, chain(reading.keys if reading else (), *change.add)
    )

    def packed(pairs: list[tuple[Key, Key]]) -> Int64s:
        ends = _numbered(numbers, (key for pair in pairs for key in pair))
        return ends[0::2] << 32 | ends[1::2]

    def is_indexed(ends: Int64s) -> Flags:
        return _find(arcs, ends >> 32, ends & 0xFFFFFFFF) >= 0

    arrived = gone = np.empty(0, np.int64)
    if reading:
        indexed, new = arcs.sources.astype(np.int64) << 32 | arcs.targets, _numbered(numbers, reading.keys)
        raw = np.sort(new[reading.arcs.sources] << 32 | new[reading.arcs.targets])
        arrived, gone = raw[~_among(raw, indexed)], indexed[~_among(indexed, raw)]
    add = np.sort(packed(change.add))
    remove = np.sort(packed([pair for pair in change.remove if pair[0] in numbers and pair[1] in numbers]))
    added = np.concatenate([arrived[~_among(arrived, remove)], add[~is_indexed(add)]])
    removed = np.concatenate([gone[~_among(gone, add)], remove[is_indexed(remove)]])
    return Difference(
        keys, numbers, *(simple_arcs(len(keys), ends >> 32, ends & 0xFFFFFFFF) for ends in (added, removed))
    )


def positions(arcs: Arcs, numbers: Numbers, pairs: list[tuple[Key, Key]]) -> Int64s:
    """Find each pair of keys among the arcs: its position, or -1."""
    ends = np.array([numbers.get(key, -1) for pair in pairs for key in pair], np.int32)
    return _find(arcs, ends[0::2], ends[1::2])


def _repair_skylines(
    old: Contents, delta: Difference, resources: Resources
) -> tuple[Method, Repaired] | None:
    """Find the new skylines in the old numbering, and say how. None if a rebuild is the better way."""
    (_, arcs, skylines), added, removed = old, delta.added, delta.removed
    if repaired := repair(arcs, skylines, added=added, removed=removed, threads=resources.threads):
        return "incremental", repaired
    if len(added.sources) + len(removed.sources) > _MOST_CHANGED_SHARE * len(arcs.sources):
        return None
    # Writing takes most of a rebuild's time, so it pays to keep the rows even if no skyline can be kept.
    afresh = partial(decompose, **resources._asdict())
    return "recompute", recompute(arcs, skylines, added=added, removed=removed, decompose=afresh)


def _numbered(numbers: Numbers, keys: Iterable[Key | None]) -> Int64s:
    return np.fromiter(map(numbers.__getitem__, keys), np.int64)


def _find(arcs: Arcs, sources: Int32s | Int64s, targets: Int32s | Int64s) -> Int64s:
    """Find each of these arcs among the sorted ones: its position, or -1."""
    if not len(arcs.sources):
        return np.full(len(sources), -1)
    wanted = Arcs(arcs.vertex_count, sources.astype(np.int32), targets.astype(np.int32))
    at = locate(arcs, wanted).clip(max=len(arcs.sources) - 1)
    return np.where((arcs.sources[at] == sources) & (arcs.targets[at] == targets), at, -1)


def _among(values: Int64s, ascending: Int64s) -> np.ndarray:
    if not len(ascending):
        return np.zeros(len(values), np.bool_)
    return np.asarray(ascending.take(np.searchsorted(ascending, values), mode="clip") == values)
