"""Recognise the format of a file. Its content decides, and its name helps only where that does not."""

import json
import re
from dataclasses import replace
from pathlib import PurePosixPath

from condtruss.loader.content.decoding import decoded
from condtruss.loader.content.decompression import File
from condtruss.loader.content.read_options import SHAPES, TABLE_OPTIONS, ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.formats.python_text import is_multiline_adjlist
from condtruss.runtime.errors import InputError

_TOP_BYTES = 2**18
_TOP_LINES = 200
_BINARY_FORMATS = {"parquet": rb"PAR1\x15", "excel": rb"PK\x03\x04"}
_IMAGE = rb"(?s)\x89PNG|\xff\xd8\xff|GIF8[79]a.{0,20}\x00|RIFF.{4}WEBP|II\*\x00|MM\x00\*"
_OTHER_BINARIES = {
    _IMAGE: "an image, not a graph file",
    rb"%PDF-\d": "a PDF document, not a graph file",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Office file; save it as .xlsx or CSV",
    rb"\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "zstd, 7z, RAR or LZ4 data; unpack it first",
    rb"SQLite format 3\x00": "an SQLite database; export its edges as CSV",
    rb"\x93NUMPY|\x80[\x02-\x05][\x95c}\]]|ARROW1\x00": "saved Python data; load it and pass the object",
}
_COMMENTS = rb"(?:\s++|[#%].*+)*+"
_XML_PROLOG = rb"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\])?\s*>)*+"
_TEXT_FORMATS = {
    "mtx": rb"(?i)\s*%+ *MatrixMarket",
    "pajek": _COMMENTS + rb"(?i:\*(?:network|vertices|arcs|edges))(?:\s|\Z)",
    "graphml": _XML_PROLOG + rb"<(?:\w+:)?graphml[\s>/]",
    "gexf": _XML_PROLOG + rb"<(?:\w+:)?gexf[\s>/]",
    "gml": _COMMENTS + rb'(?:\w+[ \t]+(?:"[^"]*"|[\d.]+)' + _COMMENTS + rb"){0,9}graph\s*\[\s*[\w#\]]",
    "tuples": _COMMENTS
    + rb"(?:\[\s*\([^()\n,]++,[^()\n]++\)\s*[,\]]|\([^()\n,]++,[^()\n]++\),?[ \t]*(?:\n|\Z))",
    "json": rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{]|\]\s*\Z)|\[[^\]\n,]*+,[^\]\n]*+\][ \t]*(?:\n|\Z))',
    "edgelist": _COMMENTS + rb"[^\s,;]+ [^\n,;{]+ \{(?:\}|'.*\})[ \t]*(?:\n|\Z)",
}
_GRAPHVIZ = (
    rb'(?:\s++|(?:#|//).*+|/\*(?s:.*?)\*/)*+(?i:strict\s+)?(?i:(?:di)?graph)\s*(?:\w+\s*|"[^"]*"\s*)?\{'
)
_EXPORT = "export it as GraphML or CSV"
_OTHER_TEXTS = {
    rb"(?i)\s*<(?:!doctype html|html)": "a web page, not a graph file; the download may have failed",
    rb"\s*<(?:\?xml|!--|\w+ xmlns)": "XML, but neither GraphML nor GEXF",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
    _GRAPHVIZ: f"a Graphviz DOT file; {_EXPORT}",
    rb"(?i)\s*nodedef>": f"a GDF file; {_EXPORT}",
    rb"(?i)\s*dl[\s,]+(?:(?:n[rcm]?|format)\s*=|n[ \t]+\d+[ \t]+format)": f"a UCINET DL file; {_EXPORT}",
    rb"(?:c\b.*\n)*+p [a-z]+ \d+ \d+\s": f"a DIMACS file; {_EXPORT}",
    rb"\{\\rtf": "rich text; save it as plain text",
}
# .net and .txt are missing on purpose: plain lists go by those names too.
_SUFFIXES = {
    ".mtx": "mtx",
    ".paj": "pajek",
    ".graphml": "graphml",
    ".gexf": "gexf",
    ".gml": "gml",
    ".json": "json",
    ".jsonl": "json",
    ".ndjson": "json",
    ".adjlist": "adjlist",
}
_OTHER_SUFFIXES = {
    ".sif": "SIF",
    ".lgl": "LGL",
    ".metis": "METIS",
    ".nt": "RDF",
    ".ttl": "RDF",
    ".tgf": "TGF",
}


def recognised(
    parts: list[File], options: ReadOptions, report: ReadReport
) -> tuple[str, list[File], ReadOptions]:
    """The format of some files, the files with their text in UTF-8, and the options for that format's reader.

    Among those options, `format` is left only if it names the shape of a table.
    """
    options = options.copy()
    format = None if options.get("format") in SHAPES else options.pop("format", None)
    binary = _binary_format(parts[0].content)
    if binary and format not in (None, binary):
        raise InputError(f"it is {binary.title()}, not {format}.")
    if (format := format or binary) not in _BINARY_FORMATS:
        parts = [replace(p, content=decoded(p.content, options.get("encoding"), report)) for p in parts]
    if not (parts := [part for part in parts if part.content and not part.content.isspace()]):
        raise InputError("it is empty.")
    if format is None and "format" in options and not re.match(_TEXT_FORMATS["json"], parts[0].content):
        format = "csv"
    elif format is None:
        format = _text_format(parts[0].content, parts[0].name, not options.keys().isdisjoint(TABLE_OPTIONS))
    if format in SHAPES:
        options["format"], format = format, "csv"
    elif format == "json" and len(parts) > 1 and b"\n" not in parts[0].content.strip():
        format = "jsonl"  # whose first part has one line
    return format, parts, options


def _binary_format(content: bytes) -> str | None:
    """The format if it is a binary one, and None for what may be text."""
    for magic, what in _OTHER_BINARIES.items():
        if re.match(magic, content):
            raise InputError(f"it is {what}.")
    return next((format for format, magic in _BINARY_FORMATS.items() if re.match(magic, content)), None)


def _text_format(content: bytes, name: str, is_table: bool) -> str:
    """The format of a text. `is_table` says that options describe it as a table, whatever it resembles."""
    top = content[:_TOP_BYTES]
    whole_lines = top if len(top) == len(content) else top[: top.rfind(b"\n") + 1]
    suffix = PurePosixPath(name).suffix.lower()
    format = next((format for format, start in _TEXT_FORMATS.items() if re.match(start, top)), None)
    if format in (None, "edgelist") and not is_table and is_multiline_adjlist(whole_lines):
        return "multiline-adjlist"
    if format is None:
        for start, what in _OTHER_TEXTS.items():
            if re.match(start, top) and not ("XML" in what and suffix in (".graphml", ".gexf")):
                raise InputError(f"it is {what}.")
        if re.search(rb"(?im)^\*vertices[ \t]+\d+[ \t\d]*$", top):
            return "pajek"
        if other := _OTHER_SUFFIXES.get(suffix) or (None if is_table else _lookalike(content, suffix)):
            raise InputError(
                f"it looks like {other}, which is not read here; {_EXPORT}. If it has one edge on each line,"
                " give the option format as csv, and the options source and target."
            )
        format = _SUFFIXES.get(suffix, "csv")
    return "jsonl" if format == "json" and _has_value_per_line(content) else format


def _lookalike(content: bytes, suffix: str) -> str | None:
    """Name a format whose lines would pass for the rows of a table, if the first lines are in one."""
    lines = content[:_TOP_BYTES].split(b"\n", _TOP_LINES)[:_TOP_LINES]
    rows = [line.split() for line in lines if line.strip() and not line.startswith(b"%")]
    if len(rows) < 2:
        return None
    if (len(set(map(len, rows))) > 1 or suffix == ".graph") and _is_metis(content, rows):
        return "METIS"
    return "LGL" if _is_lgl(rows) else None


def _is_metis(content: bytes, rows: list[list[bytes]]) -> bool:
    """Whether the first line counts vertices and edges, and a line of neighbours follows for each vertex."""
    if not 1 < len(rows[0]) < 5 or not all(cell.isdigit() and len(cell) < 19 for row in rows for cell in row):
        return False
    vertices, edges = map(int, rows[0][:2])
    if content.count(b"\n") > vertices + _TOP_LINES:
        return False
    _, *lists = (line for line in content.strip().split(b"\n") if not line.startswith(b"%"))
    weights = sum(len(line.split()) for line in lists) - 2 * edges
    is_whole = 0.9 * vertices <= len(lists) <= vertices  # the last vertices may have no neighbours
    return is_whole and weights in ((0, vertices, 2 * edges, vertices + 2 * edges) if rows[0][2:] else (0,))


def _is_lgl(rows: list[list[bytes]]) -> bool:
    """Whether lines such as '# ash' head lists of neighbours, each perhaps with a weight."""
    heads = [row[1] for row in rows if row[0] == b"#" and len(row) == 2]
    body = [row for row in rows if row[0] != b"#"]
    if rows[0][0] != b"#" or len(heads) < 2 or len(heads) + len(body) < len(rows) or not body:
        return False
    if all(len(row) == 1 and not re.search(rb"[,;|:]", row[0]) for row in body):
        return True
    names = {row[0] for row in body if not row[0].isdigit() or b"." in row[-1]}
    return not names.isdisjoint(heads) and all(
        re.fullmatch(rb"[-+.\de]*", b" ".join(row[1:])) for row in body
    )


def _has_value_per_line(content: bytes) -> bool:
    """Whether the first line is JSON by itself, and is followed by more or is one flat list."""
    first, _, rest = content.strip().partition(b"\n")
    if not rest:
        return re.match(rb'\[\s*["\d-]', first) is not None
    try:
        json.loads(first)
    except (ValueError, RecursionError):
        return False
    return True
