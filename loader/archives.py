"""Which files of an archive or a folder hold the edges, perhaps in parts, and which the vertices."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from condtruss.loader.content.decompression import File, Members, check_size, unpacked
from condtruss.loader.content.parsed import listed, shown
from condtruss.loader.tables.end_names import named_ends
from condtruss.runtime.errors import InputError

_NOT_DATA = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|citation|copying)[^/]*$|thumbs\.db$|desktop\.ini$"
    r"|_(success|metadata|common_metadata|started_\d+|committed_\d+)$)|\.(md|pdf|html?|png|jpe?g|docx?|bib)$"
)
_VERTEX_WORDS = {"node", "nodes", "nodelist", "vertex", "vertices"}
_SIDE_WORDS = _VERTEX_WORDS | {
    *("attr", "attributes", "classes", "communities", "coord", "feat", "features", "gprops", "indicator"),
    *("info", "label", "labels", "meta", "metadata", "nodename", "num", "stats"),
}
_EDGE_FILE = re.compile(
    r"(?i)(^|[^a-z])(edges?|edgelist|links|arcs|rels|relationships)([^a-z]|$)|^out\.|_A\.txt$"
    r"|\.(cites|mtx|net|paj|graphml|gexf|gml)(\.|$)"
)
_MOST_FILES_TO_OPEN = 10


class GraphFiles(NamedTuple):
    parts: list[File]
    vertex_table: File | None = None


def graph_files(file: File, notes: list[str]) -> GraphFiles:
    """Unpack a file, and choose among its members if it is an archive."""
    members = unpacked(file)
    if isinstance(members, File):
        return GraphFiles([members])
    if not (names := _data_names(members)):
        raise InputError("the archive holds no graph file.")
    if not (edges := _edge_names(names, members)):
        raise InputError(f"the archive holds several files ({listed(names)}); unpack the one you want.")
    return _opened(edges, names, members, notes)


def folder_files(folder: Path, read: Callable[[Path], bytes], notes: list[str]) -> GraphFiles:
    """Choose among the files of a folder, which must be the parts of one table, or edges beside vertices."""

    def file(path: Path) -> File:
        return File(path.name, read(path))

    members: Members = {path.name: partial(file, path) for path in folder.glob("*") if path.is_file()}
    names = _data_names(members)
    edges = [name for name in names if not _words(name) & _VERTEX_WORDS]
    is_one_table = len(edges) == 1 and (len(names) == 2 or edges[0].startswith("part"))
    if not (is_one_table or (len(edges) > 1 and _are_parts(edges))):
        raise InputError("it is a folder, and its files are not the parts of one table; name one file in it.")
    return _opened(edges, names, members, notes)


def joined_text(parts: list[bytes]) -> bytes:
    """The parts of a table end to end. A header that comes again must be the same."""
    if len(parts) == 1:
        return parts[0]
    first, *others = [part for part in parts if part and not part.isspace()] or [b""]
    header = _first_line(first)
    if any(_first_line(part) != header and _names_ends(part) and part[:1] != b"{" for part in others):
        raise InputError("its parts have different headers; load them one by one, and append.")
    return b"".join(part if part.endswith(b"\n") else part + b"\n" for part in (first, *others))


def _data_names(members: Members) -> list[str]:
    """The names of the files that may hold data, with part 2 before part 10."""
    names = (name for name in members if not _NOT_DATA.search(name))
    return sorted(names, key=lambda name: re.sub(r"\d+", lambda number: number[0].zfill(20), name))


def _words(name: str) -> set[str]:
    return set(re.findall("[a-z]+", PurePosixPath(name).name.lower()))


def _are_parts(names: list[str]) -> bool:
    """Whether the names differ only in their numbers, or in what Spark writes after them."""
    paths = map(PurePosixPath, names)
    return len({(path.parent, re.sub(r"(?<=^part-)[^.]*|\d+", "0", path.name)) for path in paths}) == 1


def _edge_names(names: list[str], members: Members) -> list[str]:
    """Narrow the files down, by name and then by header, until one table is left."""
    main = [name for name in names if not _words(name) & _SIDE_WORDS]
    for candidates in (names, main, [name for name in main if _EDGE_FILE.search(PurePosixPath(name).name)]):
        if _are_parts(candidates):
            return candidates
    headed = []
    for name in main if len(main) <= _MOST_FILES_TO_OPEN else []:
        with suppress(InputError):
            if isinstance(file := unpacked(members[name]()), File) and _names_ends(file.content):
                headed.append(name)
    return headed if _are_parts(headed) else []


def _first_line(content: bytes) -> bytes:
    return content[:10_000].partition(b"\n")[0]


def _names_ends(content: bytes) -> bool:
    cells = re.split(r"[,;|\t ]+", _first_line(content).decode("utf-8-sig", "replace").replace('"', ""))
    return any(not ends.subject or len(cells) > 2 for ends in named_ends(cells))


def _opened(edges: list[str], names: list[str], members: Members, notes: list[str]) -> GraphFiles:
    if len(names) == 1:
        return graph_files(members[names[0]](), notes)
    parts: list[File] = []
    size = 0
    for name in edges:
        parts += (inner := graph_files(members[name](), notes).parts)
        size += sum(len(part.content) for part in inner)
        check_size(size, inner[0].packed_bytes if inner[0].packings[:1] in (("zip",), ("tar",)) else None)
    notes.append(
        f"Read the edges in {shown(edges[0])}."
        if len(edges) == 1
        else f"Joined {len(edges):,} parts, from {shown(edges[0])}. Lines are counted through all of them."
    )
    others = sorted(set(names) - set(edges))
    tables = [name for name in others if _words(name) & _VERTEX_WORDS] or others
    if len(tables) == 1 and isinstance(table := unpacked(members[tables[0]]()), File):
        others.remove(tables[0])
    else:
        table = None
    if others:
        notes.append(f"Passed over {listed(others)}.")
    return GraphFiles(parts, table)
