"""Print results as a table, CSV or JSON, so that no terminal or spreadsheet acts on users' text."""

import dataclasses
import json
import re
import sys
from collections.abc import Container, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from condtruss.queries.level_text import ONE_AXIS
from condtruss.runtime.terminal import note, printable

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Report

_FIRST_ROWS = 20
_ROWS_PER_WRITE = 100_000
_FORMULA = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r]")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_IDENTIFIER = re.compile(r"(^|[ _])(p?id|port|revision|build|format)$")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^[\s#%]|\s$|^$')


class Output(NamedTuple):
    """How to print results: the options `--format`, `--exact` and `--all`, and the kind of graph."""

    format: str = "table"
    exact: bool = False
    all_rows: bool = False
    undirected: bool = False  # then kc and kf are one number, and a table shows it as k

    def rows(self, frame: "pd.DataFrame", *, verbatim: Container[str] = ()) -> None:
        """Print a frame. A table rounds fractions, except in the `verbatim` columns of users' data."""
        if self.format == "json":
            self.json(records(frame))
        elif self.format == "csv":
            self._csv(frame)
        else:
            self._table(frame, verbatim)

    def facts(self, facts: Mapping[str, Any]) -> None:
        """Print one record. A table has a line for each field. Only JSON keeps nested fields nested."""
        import pandas as pd

        if self.format == "json":
            return self.json(facts)
        flat = pd.json_normalize(dict(facts), sep=" ").astype(object)
        if self.format == "csv":
            return self._csv(flat)
        flat = _on_one_axis(flat) if self.undirected else flat
        width = max(map(len, flat.columns))
        for name, value in records(flat)[0].items():
            if value is not None:
                is_count = type(value) is int and not _IDENTIFIER.search(name)
                print(f"{name:<{width}}  {_as_text(f'{value:,}' if is_count else value)}")
        return None

    def json(self, value: object) -> None:
        print(json.dumps(value, default=str))

    def _table(self, frame: "pd.DataFrame", verbatim: Container[str]) -> None:
        from rich.cells import cell_len

        shown = frame if self.all_rows else frame.head(_FIRST_ROWS)
        shown = _on_one_axis(shown) if self.undirected else shown
        rows = [tuple(shown.columns), *zip(*_columns(shown), strict=True)]
        rounded = [name not in verbatim for name in shown.columns]
        lines = [list(map(_as_text, row, rounded)) for row in rows]
        widths = [max(cell_len(line[column]) for line in lines) for column in range(shown.shape[1])]
        for line in lines:
            cells = (cell + " " * (width - cell_len(cell)) for cell, width in zip(line, widths, strict=True))
            print("  ".join(cells).rstrip())
        if len(shown) < len(frame):
            sys.stdout.flush()
            note(f"The first {len(shown)} of {len(frame):,} rows: --all or --format csv gives them all.")

    def _csv(self, frame: "pd.DataFrame") -> None:
        # The csv module leaves a lone carriage return and surrounding spaces unquoted.
        on_terminal = sys.stdout.isatty()

        def cell(value: Any) -> str:
            if isinstance(value, list | tuple):
                value = json.dumps(value, ensure_ascii=False, default=str)
            if not isinstance(value, str):
                return "" if value is None else str(value)
            is_formula = _FORMULA.match(value) and not _NUMBER.fullmatch(value)
            text = f"'{value}" if is_formula and not self.exact else value
            text = printable(text) if on_terminal else text
            return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text

        print(",".join(map(cell, frame.columns)))
        for start in range(0, len(frame), _ROWS_PER_WRITE):
            columns = _columns(frame.iloc[start : start + _ROWS_PER_WRITE])
            print("\n".join(map(",".join, zip(*(map(cell, column) for column in columns), strict=True))))


def print_report(report: "Report", format: str) -> None:
    """Print what a build, an update or a refresh did."""
    if format == "table":
        print(report.headline(), end="\n\n")
    Output(format).facts(dataclasses.asdict(report))
    if report.stale:
        note("The graph changed meanwhile, so the index is stale already: refresh it.")


def records(frame: "pd.DataFrame") -> list[dict[str, Any]]:
    """Convert a frame to rows of plain Python values, with None for a missing one."""
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in zip(*_columns(frame), strict=True)]


def listed(vertices: list[Any], most: int) -> str:
    """Name the first `most` vertices, and say how many more there are."""
    more = f" and {len(vertices) - most:,} more" if len(vertices) > most else ""
    return _as_text(vertices[:most], rounded=False) + more


def _on_one_axis(frame: "pd.DataFrame") -> "pd.DataFrame":
    """Replace an undirected graph's kc and kf, or its kc_max and kf_max, by one column, and explain it."""
    present = [name for name in ("kc_max", "kf_max", "kc", "kf") if name in frame]
    if not present:
        return frame
    note(ONE_AXIS)
    merged = frame.drop(columns=present)
    name, k = "k" if "kc" in present else "k_max", frame[present].astype("Int64").max(axis="columns")
    merged.insert(list(frame.columns).index(present[0]), name, k, allow_duplicates=True)
    return merged


def _columns(frame: "pd.DataFrame") -> list[list[Any]]:
    return [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]


def _as_text(value: Any, rounded: bool = True) -> str:
    """Write a value as a table shows it."""
    if isinstance(value, list | tuple):
        return ", ".join(_as_text(item, rounded) for item in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float) and rounded:
        return f"{value:.3g}" if abs(value) < 100 else f"{value:,.0f}"
    return "" if value is None else printable(value) or '""'
