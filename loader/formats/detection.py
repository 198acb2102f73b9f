"""Which format some content is in. The content decides; the name helps where it does not."""

import json
import re
from pathlib import PurePosixPath

from condtruss.runtime.errors import InputError

_TOP_BYTES = 2**18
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
    "json": rb'\s*(?:\{\s*["}]|\[\s*(?:[\[{]|\]\s*\Z)|\[[^\]\n,]*+,[^\]\n]*+\][ \t]*(?:\n|\Z))',
    "edgelist": _COMMENTS + rb"[^\s,;]+ [^\n,;{]+ \{(?:\}|'.*\})[ \t]*(?:\n|\Z)",
}
_GRAPHVIZ = rb'(?:\s++|(?:#|//).*+)*+(?:strict\s+)?(?:di)?graph\s*(?:\w+\s*|"[^"]*"\s*)?\{'
_EXPORT = "export it as GraphML or CSV"
_OTHER_TEXTS = {
    rb"(?i)\s*<(?:!doctype html|html)": "a web page, not a graph file; the download may have failed",
    rb"\s*<(?:\?xml|!--|\w+ xmlns)": "XML, but neither GraphML nor GEXF",
    rb"version https://git-lfs": "a Git LFS pointer; fetch the file itself with git lfs pull",
    _GRAPHVIZ: f"a Graphviz file; {_EXPORT}",
    rb"(?i)\s*nodedef>": f"a GDF file; {_EXPORT}",
    rb"(?i)\s*dl[\s,]+n\s*=": f"a UCINET file; {_EXPORT}",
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
}
_OTHER_SUFFIXES = {".sif": "SIF", ".adjlist": "an adjacency list", ".nt": "RDF", ".ttl": "RDF", ".tgf": "TGF"}


def binary_format(content: bytes) -> str | None:
    """The format if it is a binary one, and None for what may be text."""
    for magic, what in _OTHER_BINARIES.items():
        if re.match(magic, content):
            raise InputError(f"it is {what}.")
    return next((format for format, magic in _BINARY_FORMATS.items() if re.match(magic, content)), None)


def text_format(content: bytes, name: str) -> str:
    top = content[:_TOP_BYTES]
    suffix = PurePosixPath(name).suffix.lower()
    format = next((format for format, start in _TEXT_FORMATS.items() if re.match(start, top)), None)
    if format is None:
        for start, what in _OTHER_TEXTS.items():
            if re.match(start, top) and not ("XML" in what and suffix in (".graphml", ".gexf")):
                raise InputError(f"it is {what}.")
        if re.search(rb"(?im)^\*vertices[ \t]+\d+[ \t\d]*$", top):
            return "pajek"
        if suffix in _OTHER_SUFFIXES:
            raise InputError(
                f"its name says {_OTHER_SUFFIXES[suffix]}, which is not read here. If it has one edge on each"
                " line, give the options format (as csv), source and target."
            )
        format = _SUFFIXES.get(suffix, "csv")
    return "jsonl" if format == "json" and _has_value_per_line(content) else format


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
