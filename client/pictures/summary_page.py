"""The picture of a summary graph: its supernodes placed by level, beside a heat map of all of them."""

from pathlib import Path

import numpy as np
import pandas as pd

from condtruss.pictures.page import page, write_page
from condtruss.queries.overview import Overview
from condtruss.queries.snapshot import Store

_MOST_SUPERNODES = 2500


def draw_summary(store: Store, path: Path) -> None:
    """Write the page of the summary graph of a graph's index."""
    (supernodes, superedges), undirected = store.read(
        lambda at: (Overview(at, with_vertices=False).summary_graph(), at.undirected)
    )
    title = f"Summary of {store.name}"
    write_page(
        path, summary_page(title=title, supernodes=supernodes, superedges=superedges, undirected=undirected)
    )


def summary_page(
    *, title: str, supernodes: pd.DataFrame, superedges: pd.DataFrame, undirected: bool = False
) -> str:
    """Make a page that draws a summary graph, or the largest supernodes of each level when it is large.

    `supernodes` has the columns id, kc, kf and arcs. `superedges` has source and target (ids), kc and kf.
    """
    supernodes = supernodes.reindex(columns=["id", "kc", "kf", "arcs"]).astype(np.int64)
    superedges = superedges.reindex(columns=["source", "target", "kc", "kf"]).astype(np.int64)
    drawn = _largest_of_each_level(supernodes)
    ids = pd.Index(drawn["id"])
    placed = superedges.assign(
        source=ids.get_indexer(pd.Index(superedges["source"])),
        target=ids.get_indexer(pd.Index(superedges["target"])),
    )
    levels = supernodes.groupby(["kc", "kf"])["arcs"].agg(["sum", "size"]).reset_index()
    data = {
        "total": {"supernodes": len(supernodes), "superedges": len(superedges)},
        # Ids go as text because a script's numbers hold only 53 bits.
        "supernodes": drawn.astype({"id": str}).to_numpy(object).tolist(),
        "superedges": sorted(placed[(placed["source"] >= 0) & (placed["target"] >= 0)].to_numpy().tolist()),
        "levels": levels.to_numpy().tolist(),
    }
    return page("summary", title, data, undirected=undirected)


def _largest_of_each_level(supernodes: pd.DataFrame) -> pd.DataFrame:
    """Take each level's largest supernode, then its second, and so on, to keep the small, high levels."""
    largest_first = supernodes.sort_values(["arcs", "id"], ascending=[False, True])
    place_in_level = largest_first.groupby(["kc", "kf"]).cumcount().to_numpy()
    return largest_first.iloc[np.argsort(place_in_level, kind="stable")[:_MOST_SUPERNODES]]
