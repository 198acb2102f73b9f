"""Read a graph from a file or a frame."""

import dataclasses
import gzip
import io
import re
from pathlib import Path
from typing import Unpack

import pandas as pd

from condtruss.database.errors import InputError
from condtruss.loader.edge_list import EdgeList, ReadReport
from condtruss.loader.ids import integer_id
from condtruss.loader.read_options import ReadOptions, checked_options


def read_edges(data: object, /, **options: Unpack[ReadOptions]) -> pd.DataFrame:
    """The edges of a graph: `source`, `target` and any other columns."""
    read = read_edge_list(data, **options)
    read.edges.attrs["report"] = dataclasses.asdict(read.report)
    return read.edges


def read_edge_list(data: object, /, **options: Unpack[ReadOptions]) -> EdgeList:
    """The edges and vertices of a graph, with a report of how they were read."""
    checked_options(options)
    declared: list[str] = []
    if isinstance(data, pd.DataFrame):
        rows, format = data, "DataFrame"
    else:
        try:
            content = Path(str(data)).read_bytes()
        except OSError as error:
            raise InputError(f"{data}: {error.strerror}.") from None
        text = (gzip.decompress(content) if content[:2] == b"\x1f\x8b" else content).decode("utf-8-sig")
        if re.search(r"(?im)^\*vertices", text):
            labels = dict(re.findall(r'(?m)^(\d+) "(.*)"', text))
            arcs = re.findall(r"(?m)^(\d+) +(\d+)", text)
            rows, format = pd.DataFrame([(labels[u], labels[v]) for u, v in arcs]), "Pajek"
            declared = list(labels.values())
        else:
            text = re.sub(r"(?m)^[#%].*", "", text)
            first = text.lstrip().partition("\n")[0]
            header = 0 if "source" in first.lower() else None
            separator = "," if "," in first else r"\s+"
            rows = pd.read_csv(io.StringIO(text), sep=separator, header=header, dtype=str, na_filter=False)
            format = "delimited text"
    if not {"source", "target"} <= set(rows.columns):
        others = [f"column_{n}" for n in range(3, rows.shape[1] + 1)]
        rows = rows.set_axis(["source", "target", *others], axis=1)
    edges = rows.drop_duplicates(ignore_index=True).astype({"source": str, "target": str})
    ids = pd.concat([edges["source"], edges["target"], pd.Series(declared, dtype=str)]).drop_duplicates()
    if all(integer_id(name) is not None for name in ids):
        edges, ids = edges.astype({"source": "int64", "target": "int64"}), ids.astype("int64")
    report = ReadReport(format, rows=len(rows), repeats=len(rows) - len(edges), edges=len(edges))
    report.loops, report.vertices = int((edges["source"] == edges["target"]).sum()), len(ids)
    return EdgeList(edges, pd.DataFrame({"id": ids.reset_index(drop=True)}), report)
