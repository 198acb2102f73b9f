"""The result of reading: edges and vertices that are ready to be stored, and the report."""

from dataclasses import dataclass

import pandas as pd

from condtruss.loader.content.read_report import ReadReport


@dataclass
class EdgeList:
    """A graph as it was read.

    `edges` has `source`, `target` and properties; `vertices` has `id` and properties. Ids are all int64 or
    all text. Self-loops are kept, wholly equal rows are merged, and an undirected edge is there as both arcs.
    """

    edges: pd.DataFrame
    vertices: pd.DataFrame
    report: ReadReport
