"""Parse Excel workbooks. Cells become the text that they show, and follow the rules of any other table."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from condtruss.loader.content.decompression import DAMAGE, File, check_size
from condtruss.loader.content.limits import check_column_count
from condtruss.loader.content.parsed import ParsedGraph, listed, shown
from condtruss.loader.content.read_options import ReadOptions
from condtruss.loader.content.read_report import ReadReport
from condtruss.loader.tables.adjacency_lists import adjacency_list_graph
from condtruss.loader.tables.header import SAMPLE_ROWS, naming_row, table_top
from condtruss.loader.tables.rows import gathered, text_table
from condtruss.loader.tables.table import Table, joined_by_name
from condtruss.loader.tables.tokenizer import SPACES, Row, is_comment
from condtruss.runtime.errors import InputError, import_extra, suggestion

# What openpyxl lets through from a broken workbook. XML errors are SyntaxErrors.
_BROKEN = (*DAMAGE, LookupError, SyntaxError, TypeError, RuntimeError, AttributeError)


def read(parts: list[File], options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    return joined_by_name([(part.name, _table(part.content, options, report)) for part in parts])


def _table(content: bytes, options: ReadOptions, report: ReadReport) -> Table | ParsedGraph:
    openpyxl = import_extra("openpyxl", extra="excel", purpose="Reading Excel workbooks")
    try:
        _check_parts(content)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            workbook = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheet = _chosen_sheet(workbook.worksheets, options)
            rows = list(_rows(sheet, options))
    except InputError:
        raise
    except _BROKEN as error:
        raise InputError(f"it is not a sound .xlsx workbook ({shown(error)}).") from None
    if len(workbook.worksheets) > 1:
        report.notes.append(f"Read the sheet {shown(sheet.title)}.")
    if not rows:
        raise InputError(f"the sheet {shown(sheet.title)} is empty.")
    if graph := adjacency_list_graph(rows[:SAMPLE_ROWS], rows, options, report):
        return graph
    width = max(len(row.cells) for row in rows)
    check_column_count(width)
    rows = [Row(line, cells + [""] * (width - len(cells))) for line, cells in rows]
    top = table_top(rows[:SAMPLE_ROWS], options, report.notes, "row")
    if not top.rows:
        raise InputError(f"the sheet {shown(sheet.title)} has a header but no edges.")
    body = (row for row in rows if row.line >= top.rows[0].line)
    columns, lines = gathered(body, top, True, report.notes)
    return text_table(top.header, columns, lambda row: f"row {lines[row]}", report.notes)


def _check_parts(content: bytes) -> None:
    """Refuse a workbook that unpacks too far or declares an XML entity, before openpyxl sees it."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_size(sum(part.file_size for part in archive.infolist()), len(content))
        for part in archive.infolist():
            if b"<!ENTITY" in archive.read(part).replace(b"\0", b"") and not part.filename.startswith(
                "xl/media/"
            ):
                raise InputError("the workbook declares an XML entity, and those are never loaded.")


def _chosen_sheet(sheets: list[Any], options: ReadOptions) -> Any:
    """The sheet that the option names, or else the only one that names the ends or holds a table."""
    titles = [sheet.title for sheet in sheets]
    if (wanted := options.get("sheet")) is not None:
        by_name = {str(position): sheet for position, sheet in enumerate(sheets, 1)}
        if isinstance(wanted, str):
            by_name |= {sheet.title.casefold(): sheet for sheet in sheets}
        if str(wanted).casefold() not in by_name:
            raise InputError(
                f"it has no sheet {shown(wanted)} among {listed(titles)}{suggestion(wanted, titles)}"
            )
        return by_name[str(wanted).casefold()]
    tops = [(sheet, list(islice(_rows(sheet, options), SAMPLE_ROWS))) for sheet in sheets]
    tables = [sheet for sheet, top in tops if any(sum(map(bool, row.cells)) > 1 for row in top)]
    candidates = (
        [sheet for sheet, top in tops if naming_row(top, options) is not None] or tables or sheets[:1]
    )
    if len(candidates) > 1:
        raise InputError(
            f"the edges could be on any of {listed([s.title for s in candidates])}; give the option sheet."
        )
    return candidates[0]


def _rows(sheet: Any, options: ReadOptions) -> Iterator[Row]:
    sheet.reset_dimensions()  # some writers record a wrong size, which would cut the table short
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_text(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        is_remark = len(cells) == 1 and is_comment(cells[0]) and options.get("comments") is not False
        if cells and number > (options.get("skip") or 0) and not is_remark:
            yield Row(number, cells)


def _text(cell: Any) -> str:
    """The text that a cell shows. An error such as #N/A is a gap."""
    value = cell.value
    if value is None or cell.data_type == "e":
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    if isinstance(value, int) and re.fullmatch("0+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return str(value).strip(SPACES)
