"""Unpack stored blocks into arcs. This is plain NumPy, so that a query needs no compiler."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np


def unpack_blocks(pages: Sequence[Mapping[str, Any]], *columns: str) -> list[Any]:
    """Return the arcs' sources and targets by vertex number, then each named column with a value per arc.

    A page holds lists with an entry per block: `ends`, `widths` and the columns, which are levels. The arcs
    come block by block, the narrower blocks first.
    """
    ends, widths, *levels = (
        [entry for page in pages for entry in page[name]] for name in ("ends", "widths", *columns)
    )
    width_of = np.array(widths, np.int32)
    numbers = np.concatenate(
        [_numbers(b"".join(compress(ends, (width_of == width).tolist())), width) for width in (1, 2, 3, 4)],
        dtype=np.int32,
    )
    order = np.argsort(width_of, kind="stable")
    counts = (np.fromiter(map(len, ends), np.int32) // (2 * width_of))[order]
    return [
        numbers[0::2],
        numbers[1::2],
        *(np.array(level, np.int16)[order].repeat(counts) for level in levels),
    ]


def _numbers(packed: bytes, width: int) -> Any:
    if width != 3:
        return np.frombuffer(packed, f">u{width}")
    split = np.frombuffer(packed, [("high", "u1"), ("low", ">u2")])
    return split["high"].astype(np.int32) << 16 | split["low"]
