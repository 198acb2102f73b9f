"""Check the ids, and bring them to one type: int64 if every id is a plain integer, else text."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from condtruss.database.raw.ids import MAX_ID_BYTES, integer_id
from condtruss.loader.content.parsed import Column, ParsedGraph, Place, objects, shown
from condtruss.loader.values.from_objects import is_storable
from condtruss.loader.values.numerals import NUMBER
from condtruss.runtime.errors import InputError
from condtruss.runtime.spelling import id_text

_ROUNDED_BY_A_SPREADSHEET = re.compile(r"\d[.,]\d+[Ee]\+\d\d")


class Ids(NamedTuple):
    """A graph's ids as int64. If they are text, the integers are positions in `names`."""

    declared: Column
    sources: Column
    targets: Column
    names: Column | None


def id_texts(values: Column, role: str, place: Place) -> Column:
    """The ids as text. `role` is what an error calls one of them."""
    if values.dtype.kind in "iu":
        codes, distinct = pd.factorize(values)
        return objects(list(map(str, distinct.tolist())))[codes]
    if pd.api.types.infer_dtype(values, skipna=False) != "string":
        if (missing := pd.isna(values)).any():
            raise InputError(f"{place(int(missing.argmax()))} has no {role}.")
        texts: list[str] = []
        try:
            for value in values:
                texts.append(id_text(value))
        except ValueError as error:
            is_list = role in ("source", "target") and isinstance(value, list | set | np.ndarray)
            advice = " For an edge to each of its ids, give the option split as ','." * is_list
            raise InputError(f"the {role} on {place(len(texts))} {error}.{advice}") from None
        values = objects(texts)
    if not is_storable("".join(values.tolist())):
        row = next(row for row, text in enumerate(values) if not is_storable(text))
        raise InputError(f"the {role} on {place(row)} has a character that is not text.")
    return values


def unified_ids(graph: ParsedGraph, notes: list[str]) -> Ids:
    """Make all ids integers if each is a plain one, and otherwise number their texts."""
    columns = [_narrowed(column) for column in (graph.vertices, graph.sources, graph.targets)]
    if all(column.dtype == np.int64 for column in columns):
        return Ids(columns[0], columns[1], columns[2], None)
    roles = [("id", graph.vertex_place), ("source", graph.place), ("target", graph.place)]
    texts = [id_texts(column, *role) for column, role in zip(columns, roles, strict=True)]
    codes, names = pd.factorize(np.concatenate(texts))
    columns = np.split(codes.astype(np.int64, copy=False), np.cumsum([len(texts[0]), len(texts[1])]))

    def place_of(code: int) -> str:
        column, place = next((c, p) for c, (_, p) in zip(columns, roles, strict=True) if code in c)
        return place(int((column == code).argmax()))

    integers = list(map(integer_id, names))
    if None not in integers:
        numbers = np.array(integers, dtype=np.int64)
        return Ids(numbers[columns[0]], numbers[columns[1]], numbers[columns[2]], None)
    for code, name in enumerate(names):
        if len(name) > MAX_ID_BYTES // 4 and (size := len(name.encode())) > MAX_ID_BYTES:
            raise InputError(
                f"an id on {place_of(code)} takes {size:,} bytes; the limit is {MAX_ID_BYTES:,}."
            )
    code = integers.index(None)
    if integers.count(None) * 2 <= len(integers) or NUMBER.fullmatch(names[code]):
        notes.append(
            f"All ids are text, because {shown(names[code])} on {place_of(code)} is no plain integer."
        )
    if "" in names:
        notes.append(f"An empty id on {place_of(int((names == '').argmax()))} counts as a vertex.")
    if rounded := next(filter(_ROUNDED_BY_A_SPREADSHEET.fullmatch, names), None):
        notes.append(f"The id {shown(rounded)} looks rounded by a spreadsheet, which can merge vertices.")
    return Ids(columns[0], columns[1], columns[2], names)


def _narrowed(column: Column) -> Column:
    """Numbers as int64 where that is exact, which saves spelling each of them."""
    kind = column.dtype.kind
    if kind == "O" and pd.api.types.infer_dtype(column, skipna=False) == "integer":
        kind = "u"
    if not len(column) or kind == "i" or (kind == "u" and -(2**63) <= column.min() <= column.max() < 2**63):
        return column.astype(np.int64, copy=False)
    if kind == "f" and (np.abs(column) < 2 ** (np.finfo(column.dtype).nmant + 1)).all():
        whole = column.astype(np.int64)
        return whole if (whole == column).all() else column
    return column
