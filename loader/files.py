"""Open and unpack the input, and choose the files that hold the edges and the vertices."""

import os
import re
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from condtruss.loader.content.decompression import File, Members, check_size, read_all, unpacked
from condtruss.loader.content.parsed import listed, shown
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.end_names import named_ends
from condtruss.runtime.errors import InputError, suggestion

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
_MONTHS = "jan(uary)? feb(ruary)? mar(ch)? apr(il)? may june? july? aug(ust)? sep(t|tember)? oct(ober)?"
_MONTHS += " nov(ember)? dec(ember)?"
_MOST_FILES_TO_OPEN = 10


class GraphFiles(NamedTuple):
    """The files of one graph: its edges, perhaps in parts, and perhaps a table of its vertices."""

    parts: list[File]
    vertex_table: File | None = None


def file_name(data: object) -> str:
    """What messages call a path or a stream. Anything else is refused."""
    if isinstance(data, str | os.PathLike):
        return "standard input" if data == "-" else os.fsdecode(data)
    if hasattr(data, "read"):
        return name if isinstance(name := getattr(data, "name", None), str) else "the stream"
    raise InputError(
        f"A graph cannot be read from a value of type {type(data).__name__}. Give a path, an open file,"
        " a table such as a DataFrame, a list of pairs, a NetworkX or igraph graph, or a sparse matrix."
    )


def graph_files(data: object, report: ReadReport) -> GraphFiles:
    """Read a file, a stream, an archive or a folder into memory."""
    name = file_name(data)
    folder = _path(name) if isinstance(data, str | os.PathLike) and data != "-" else None
    if folder and os.path.isdir(folder):  # noqa: PTH112 - Path.is_dir fails on a name that is too long
        files = _folder_files(folder, report.notes)
    else:
        files = _unpacked_files(File(name, content_of(data)), report.notes)
    report.compression = " in ".join(reversed(files.parts[0].packings)) or None
    return files


def content_of(data: Any) -> bytes:
    """The bytes of a path, an open file, or standard input for "-"."""
    try:
        if isinstance(data, str) and data == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped into it.")
            return read_all(sys.stdin.buffer)
        return _file_content(os.fsdecode(data)) if isinstance(data, str | os.PathLike) else read_all(data)
    except InputError:
        raise
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"it cannot be read ({getattr(error, 'strerror', None) or error}).") from None


def _path(name: str) -> Path:
    return Path(os.path.expanduser(name))  # noqa: PTH111 - Path.expanduser fails on a file named ~x


def _file_content(name: str) -> bytes:
    path = _path(name)
    if path.is_dir():
        raise InputError("it is a folder; name one file in it.")
    if not path.exists():
        if "://" in name:
            raise InputError("there is no such file. Addresses are never fetched, so download it first.")
        nearby = [other.name for other in path.parent.iterdir()] if path.parent.is_dir() else []
        raise InputError(f"there is no such file{suggestion(path.name, nearby)}")
    check_size(path.stat().st_size)
    with path.open("rb") as file:
        return file.read() if path.is_file() else read_all(file)


def _unpacked_files(file: File, notes: list[str]) -> GraphFiles:
    """Unpack a file, and choose among its members if it is an archive."""
    members = unpacked(file)
    if isinstance(members, File):
        return GraphFiles([members])
    if not (names := _data_names(members)):
        raise InputError("the archive holds no graph file.")
    if not (edges := _edge_names(names, members)):
        raise InputError(f"the archive holds several files ({listed(names)}); unpack the one you want.")
    return _opened(edges, names, members, notes)


def _folder_files(folder: Path, notes: list[str]) -> GraphFiles:
    """Choose among the files of a folder, which must be the parts of one table, or edges beside vertices."""

    def file(path: Path) -> File:
        return File(path.name, content_of(path))

    members: Members = {path.name: partial(file, path) for path in folder.glob("*") if path.is_file()}
    names = _data_names(members)
    edges = [name for name in names if not _words(name) & _VERTEX_WORDS]
    is_one_table = len(edges) == 1 and (len(names) == 2 or edges[0].startswith("part"))
    if not (is_one_table or (len(edges) > 1 and _are_parts(edges))):
        raise InputError("it is a folder, and its files are not the parts of one table; name one file in it.")
    return _opened(edges, names, members, notes)


def _data_names(members: Members) -> list[str]:
    """The names of the files that may hold data, with part 2 before part 10."""
    names = (name for name in members if not _NOT_DATA.search(name))
    return sorted(names, key=_with_sortable_numbers)


def _with_sortable_numbers(name: str) -> str:
    """The name with its months as numbers, and with all its numbers padded to one length."""
    for number, month in enumerate(_MONTHS.split(), 1):
        name = re.sub(rf"(?i)(?<![a-z]){month}(?![a-z])", f"{number:02}", name)
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name)


def _words(name: str) -> set[str]:
    return set(re.findall("[a-z]+", PurePosixPath(name).name.lower()))


def _are_parts(names: list[str]) -> bool:
    """Whether the names differ only in numbers, in months, or in what Spark writes after them."""
    paths = [(PurePosixPath(name).parent, _with_sortable_numbers(PurePosixPath(name).name)) for name in names]
    return len({(folder, re.sub(r"(?<=^part-)[^.]*|\d+", "0", name)) for folder, name in paths}) == 1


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


def _names_ends(content: bytes) -> bool:
    """Whether the first line is a header that names the ends."""
    line = content[:10_000].partition(b"\n")[0].decode("utf-8-sig", "replace")
    cells = re.split(r"[,;|\t ]+", line.replace('"', ""))
    return any(not ends.subject or len(cells) > 2 for ends in named_ends(cells))


def _opened(edges: list[str], names: list[str], members: Members, notes: list[str]) -> GraphFiles:
    """Read the members named in `edges`, and the table of vertices among the other names, if there is one."""
    if len(names) == 1:
        return _unpacked_files(members[names[0]](), notes)
    parts: list[File] = []
    size = 0
    for name in edges:
        parts += (inner := _unpacked_files(members[name](), notes).parts)
        size += sum(len(part.content) for part in inner)
        check_size(size, inner[0].packed_bytes if inner[0].packings[:1] in (("zip",), ("tar",)) else None)
    notes.append(
        f"Read the edges in {shown(edges[0])}."
        if len(edges) == 1
        else f"Joined {len(edges):,} parts, from {shown(edges[0])}."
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
