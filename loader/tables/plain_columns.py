"""Parse regular delimited text with pandas' C parser, a block per thread.

It gives the cells that tokenizer.py gives, or None where the two might differ, as on any bad row.
"""

import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import numpy as np
import pandas as pd

from condtruss.loader.content.parsed import Column, as_text, objects
from condtruss.loader.tables.tokenizer import SPACES
from condtruss.runtime.threads import thread_count

BLOCK_BYTES = 2**21
COMMENT_LINE = re.compile(rb"(?m)^ *[#%].*")

_MAX_THREADS = 8
# What pandas takes for a space around a number, or drops from the start of a block.
_MISREAD = (b"\r", b"\x0b", b"\x0c", b"\xef\xbb\xbf")


def plain_columns(
    content: bytes, start: int, delimiter: str, width: int, comments: bool = True, quote: bool = True
) -> list[Column] | None:
    """The columns of the rows from `start` on: int64 where every cell is a plain integer, else text."""
    cuts = [start]
    while cuts[-1] < len(content):
        cuts.append(content.find(b"\n", cuts[-1] + BLOCK_BYTES) + 1 or len(content))

    def parse(span: tuple[int, int]) -> list[Column] | None:
        return _block_columns(content[span[0] : span[1]], delimiter, width, comments, quote)

    blocks = []
    pool = ThreadPoolExecutor(min(thread_count(None), _MAX_THREADS))
    try:
        for block in pool.map(parse, pairwise(cuts)):
            if block is None:
                return None
            blocks.append(block)
    finally:
        pool.shutdown(cancel_futures=True)
    return [_joined([block[i] for block in blocks if block]) for i in range(width)]


def _joined(parts: list[Column]) -> Column:
    if any(part.dtype == object for part in parts):
        parts = [as_text(part) for part in parts]
    return np.concatenate(parts) if parts else np.empty(0, np.int64)


def _block_columns(
    block: bytes, delimiter: str, width: int, comments: bool, quote: bool
) -> list[Column] | None:
    """The columns of one block of lines, or None if pandas might misread it."""
    if comments and (b"#" in block or b"%" in block):
        block = COMMENT_LINE.sub(b"", block)
    if quote and b'"' in block:
        if not _has_only_needless_quotes(block, delimiter):
            return None
        block = block.replace(b'"', b"")
    if any(mark[:1] in block and mark in block for mark in _MISREAD):
        return None
    if not block or block.isspace():
        return []
    try:
        columns = _parsed(block, delimiter, _integer_columns(block, delimiter, width), width)
    except ValueError:
        return None
    if len(columns) != width:
        return None
    if columns[-1].dtype == object and (columns[-1] == "").any():
        # pandas fills a short row with empty cells, and keeps a row that has nothing else.
        if delimiter == " " or block.count(delimiter.encode()) != len(columns[-1]) * (width - 1):
            return None
        if np.logical_and.reduce([column == "" for column in columns]).any():
            return None
    return columns


def _has_only_needless_quotes(block: bytes, delimiter: str) -> bool:
    """Whether each pair of quotes is around a whole cell that would read the same without them."""
    stops = re.escape(b" \t" if delimiter == " " else delimiter.encode()) + rb"\n"
    cell = rb'(?<![^%b])"(?![ \t]|\xc2\xa0)[^"%b]++(?<![ \t])(?<!\xc2\xa0)"(?![^%b])' % (stops, stops, stops)
    return re.fullmatch(rb'(?:[^"]*+%b)*+[^"]*+' % cell, block) is not None


def _integer_columns(block: bytes, delimiter: str, width: int) -> set[int]:
    """The columns to try as integers: none if a cell is like 007, +7 or -0, whose spelling would be lost."""
    text = np.frombuffer(b"".join((b"\n", block, b"\n\n")), np.uint8)
    before, first, second, third = text[:-3], text[1:-2], text[2:-1], text[3:]
    odd = first == ord("0")
    odd &= second >= ord("0")
    if delimiter > "9":
        odd &= second != ord(delimiter)
    if b"+" in block or b"-" in block:
        odd |= (first == ord("+")) | ((first == ord("-")) & (second == ord("0")) & (third != ord(".")))
    odd &= before <= ord(" ") if delimiter <= " " else (before <= ord(" ")) | (before == ord(delimiter))
    if odd.any():
        return set()
    line = block[:4096].lstrip(b"\n").partition(b"\n")[0]
    cells = line.split(None if delimiter == " " else delimiter.encode())
    return {i for i, cell in enumerate(cells[:width]) if cell.strip().removeprefix(b"-").isdigit()}


def _parsed(block: bytes, delimiter: str, integers: set[int], width: int) -> list[Column]:
    frame = pd.read_csv(
        io.BytesIO(block),
        sep=r"\s+" if delimiter == " " else delimiter,
        header=None,
        dtype={i: object for i in range(width) if i not in integers} or None,
        na_filter=False,
        quoting=csv.QUOTE_NONE,
        low_memory=False,
        engine="c",
    )
    columns = [values.to_numpy() for _, values in frame.items()]
    # Integers are inferred, never asked for: asked, pandas would take 1.0 and 1e3 too.
    if failed := {i for i in integers if i < len(columns) and columns[i].dtype != np.int64}:
        return _parsed(block, delimiter, integers - failed, width)
    if any(space.encode()[-1] in block for space in SPACES if space != delimiter):
        return [_stripped(column) if column.dtype == object else column for column in columns]
    return columns


def _stripped(column: Column) -> Column:
    return objects([cell.strip(SPACES) for cell in column.tolist()])
