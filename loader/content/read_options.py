"""The options of reading, and their checks. The docstring of `read_edges` says what each means."""

import codecs
from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Literal, TypeAlias, TypedDict, cast

from condtruss.runtime.errors import InputError, suggestion
from condtruss.runtime.whole_numbers import whole_number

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
    "multiline-adjlist",
    "parquet",
    "excel",
    *SHAPES,
)
TABLE_OPTIONS = ("delimiter", "quote", "header", "skip", "comments", "source", "target")
Repeats: TypeAlias = Literal["merge", "keep"]


class ReadOptions(TypedDict, total=False):
    """The options of `read_edges` and `load`. None stands for one that is not given."""

    format: str | None
    encoding: str | None
    delimiter: str | None
    quote: bool | None
    header: bool | None
    skip: int | None
    comments: bool | None
    sheet: str | int | None
    path: str | None
    source: str | int | None
    target: str | int | None
    split: str | None
    na: str | int | Collection[str | int] | None
    missing: Literal["error", "skip"] | None
    key: str | None
    undirected: bool | None
    repeats: Repeats | None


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
    "quote": ((bool,), "True or False"),
    "path": ((str,), "text such as 'data.relations'"),
    "split": ((str,), "a mark such as ';'"),
    "na": ((str, int, list, tuple, set, frozenset), "a list of ids"),
    "missing": ((str,), "'error' or 'skip'"),
}
_CHOICES = {"repeats": ("merge", "keep"), "missing": ("error", "skip")}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


def checked_options(options: Mapping[str, object]) -> ReadOptions:
    """Check the options, and return those that are given, each in one standard spelling."""
    given = ReadOptions()
    for name, value in options.items():
        if name not in _KINDS:
            raise InputError(f"There is no reading option {name!r}{suggestion(name, _KINDS)}")
        if value is None:
            continue
        value = whole_number(value)
        kinds, wanted = _KINDS[name]
        is_of_kind = isinstance(value, kinds) and (bool in kinds or not isinstance(value, bool))
        if not is_of_kind or value not in _CHOICES.get(name, (value,)) or (name, value) == ("split", ""):
            raise InputError(f"The option {name} must be {wanted}, not {value!r:.60}.")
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
    if split := given.get("split"):
        given["split"] = _DELIMITER_NAMES.get(split.lower(), "\n" if split == "\\n" else split)
    if (na := given.get("na")) is not None:
        ids = [na] if isinstance(na, str | int) else list(na)
        if not all(isinstance(id, str | Integral) for id in ids):
            raise InputError(f"The option na must be a list of ids, not {na!r:.60}.")
        given["na"] = list(map(str, ids))
    if (given.get("skip") or 0) < 0:
        raise InputError("The option skip cannot be negative.")
    return given


def na_ids(options: ReadOptions) -> list[str]:
    """The ids that checked options list as standing for an unknown end."""
    return cast("list[str]", options.get("na") or [])


def codec_name(encoding: str) -> str:
    """Python's own name for a text encoding."""
    try:
        "".encode(encoding)  # unlike a look-up, this refuses codecs such as base64
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise InputError(f"{encoding!r} is not a known text encoding.") from None
