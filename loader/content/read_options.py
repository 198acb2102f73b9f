"""The options of reading. Each overrides a guess."""

import codecs
from collections.abc import Mapping
from typing import Literal, TypeAlias, TypedDict, get_args

from condtruss.runtime.errors import InputError, suggestion

SHAPES = ("matrix", "adjlist")  # of a table in any form
FORMATS = (
    "csv",
    "pajek",
    "mtx",
    "graphml",
    "gexf",
    "gml",
    "json",
    "jsonl",
    "edgelist",
    "parquet",
    "excel",
    *SHAPES,
)
Repeats: TypeAlias = Literal["merge", "keep"]


class ReadOptions(TypedDict, total=False):
    """The options of `read_edges` and `load`. None stands for one that is not given."""

    format: str | None
    """One of FORMATS; 'csv' is any delimited text."""
    encoding: str | None
    """The text encoding, such as cp1251."""
    delimiter: str | None
    """One character, 'tab', or 'space' for any run of spaces and tabs."""
    header: bool | None
    """Whether the first row names the columns."""
    skip: int | None
    """How many lines to pass over at the top of a table."""
    comments: bool | None
    """Whether a line that begins with # or % is a comment."""
    source: str | int | None
    """The column where edges start: its name, or its position from 1."""
    target: str | int | None
    """The column where edges end: its name, or its position from 1."""
    sheet: str | int | None
    """The Excel sheet: its name, or its position from 1."""
    undirected: bool | None
    """True makes both arcs of every edge; False keeps each as written, whatever the input declares."""
    key: str | None
    """The vertex attribute that names the vertices."""
    repeats: Repeats | None
    """'merge' makes one edge of rows that are wholly equal, and 'keep' an edge of each."""


_COLUMN = ((str, int), "a name or a position from 1")
_KINDS: dict[str, tuple[tuple[type, ...], str]] = {
    "format": ((str,), "text"),
    "encoding": ((str,), "text"),
    "delimiter": ((str,), "text"),
    "header": ((bool,), "True or False"),
    "skip": ((int,), "a number of lines"),
    "comments": ((bool,), "True or False"),
    "source": _COLUMN,
    "target": _COLUMN,
    "sheet": _COLUMN,
    "undirected": ((bool,), "True or False"),
    "key": ((str,), "text"),
    "repeats": ((str,), "'merge' or 'keep'"),
}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


def checked_options(options: Mapping[str, object]) -> ReadOptions:
    """The options that are given, each in its one spelling."""
    given = ReadOptions()
    for name, value in options.items():
        if name not in _KINDS:
            raise InputError(f"There is no reading option {name!r}{suggestion(name, _KINDS)}")
        if value is None:
            continue
        kinds, wanted = _KINDS[name]
        if not isinstance(value, kinds) or (isinstance(value, bool) and bool not in kinds):
            raise InputError(f"The option {name} must be {wanted}, not {value!r}.")
        given[name] = value  # type: ignore[literal-required]
    if (format := given.get("format")) is not None:
        if format.lower() not in FORMATS:
            raise InputError(f"The format must be one of {', '.join(FORMATS)}, not {format!r}.")
        given["format"] = format.lower()
    if (encoding := given.get("encoding")) is not None:
        given["encoding"] = codec_name(encoding)
    if (delimiter := given.get("delimiter")) is not None:
        given["delimiter"] = character = _DELIMITER_NAMES.get(delimiter.lower(), delimiter)
        if len(character) != 1 or not character.isascii() or character.isalnum() or character in '"\r\n\0':
            raise InputError(f"The delimiter must be one ASCII mark, 'tab' or 'space', not {delimiter!r}.")
    if given.get("repeats", "merge") not in get_args(Repeats):
        raise InputError(f"The option repeats must be 'merge' or 'keep', not {given['repeats']!r:.60}.")
    if (given.get("skip") or 0) < 0:
        raise InputError("The option skip cannot be negative.")
    return given


def codec_name(encoding: str) -> str:
    """Python's own name for a text encoding."""
    try:
        "".encode(encoding)  # unlike a look-up, this refuses codecs such as base64
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known text encoding.") from None
