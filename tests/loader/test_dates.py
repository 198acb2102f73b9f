"""The first and the last date, which warehouses write for 'open', are read, stored and read back."""

import datetime
import io
from zoneinfo import ZoneInfo

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from condtruss.loader.reading import read_edges

LIMITS = [datetime.datetime.min, datetime.datetime(9999, 12, 31), datetime.datetime.max]
ZONED = [moment.replace(tzinfo=datetime.UTC) for moment in LIMITS]
ENDS = {"source": [1, 2, 3], "target": [2, 3, 1]}
needs_wide_times = pytest.mark.skipif(pd.__version__ < "3", reason="pandas 2 keeps these dates as text")


def text(*cells):
    return io.StringIO(pd.DataFrame(ENDS | {"until": cells}).to_csv(index=False))


def parquet(values, **options):
    pq.write_table(pa.table(ENDS | {"until": values}), file := io.BytesIO(), **options)
    return io.BytesIO(file.getvalue())


def workbook(values):
    pd.DataFrame(ENDS | {"until": pd.Series(values, dtype=object)}).to_excel(
        file := io.BytesIO(), index=False
    )
    return io.BytesIO(file.getvalue())


INPUTS = {
    "text": lambda: (text(*map(str, LIMITS)), LIMITS),
    "text in UTC": lambda: (text(*map(str, ZONED)), ZONED),
    "objects": lambda: (pd.DataFrame(ENDS | {"until": pd.Series(LIMITS, dtype=object)}), LIMITS),
    "NumPy": lambda: (pd.DataFrame(ENDS | {"until": np.array(LIMITS, "datetime64[us]")}), LIMITS),
    "workbook": lambda: (workbook([*LIMITS[:2], LIMITS[1]]), [*LIMITS[:2], LIMITS[1]]),
    "Spark": lambda: (parquet(LIMITS, use_deprecated_int96_timestamps=True), LIMITS),
    "east": lambda: (parquet(pa.array(ZONED).cast(pa.timestamp("us", "Europe/Berlin"))), ZONED),
    "west": lambda: (parquet(pa.array(ZONED).cast(pa.timestamp("us", "America/New_York"))), ZONED),
}


@needs_wide_times
@pytest.mark.parametrize("name", INPUTS)
def test_the_limits_are_read_as_times(name):
    data, expected = INPUTS[name]()
    assert [moment.to_pydatetime() for moment in read_edges(data)["until"]] == expected


@pytest.mark.parametrize(
    ("data", "first"),
    [
        (lambda: text(*["9999-12-31T23:59:59-05:00"] * 3), "9999-12-31T23:59:59-05:00"),
        (lambda: text(*["0001-01-01T00:00:00+01:00"] * 3), "0001-01-01T00:00:00+01:00"),
        (lambda: text(*["9999-12-31 23:59:59.9999999"] * 3), "9999-12-31 23:59:59.9999999"),
        (
            lambda: pd.DataFrame(
                ENDS
                | {"until": pd.Series([LIMITS[2].replace(tzinfo=ZoneInfo("America/Lima"))] * 3, dtype=object)}
            ),
            "9999-12-31T23:59:59.999999-05:00",
        ),
        (
            lambda: pd.DataFrame(ENDS | {"until": np.array(["10000-01-01", "2020", "NaT"], "datetime64[s]")}),
            "10000-01-01T00:00:00",
        ),
        (
            lambda: duckdb.sql(
                "SELECT 1 AS source, 1 AS target, DATE '12000-01-01' AS until UNION ALL SELECT 1, 2, NULL"
            ),
            "12000-01-01T00:00:00.000",
        ),
    ],
)
def test_a_time_that_python_cannot_hold_is_kept_as_text(data, first):
    edges = read_edges(data())
    assert edges["until"][0] == first
    assert any("'until'" in note and "text" in note for note in edges.attrs["report"]["notes"])


@needs_wide_times
@pytest.mark.newest_server_only
@pytest.mark.parametrize("name", ["text", "east"])
def test_the_limits_are_stored_and_read_back(db, name):
    data, expected = INPUTS[name]()
    graph = db.load(data, "periods", build=True)
    stored = graph.truss(1, kc=1).relationships().sort_values("source")
    assert stored["until"].tolist() == expected
    assert graph.update(add=INPUTS[name]()[0]).rows_not_stored == 3
