"""A whole index as the tables of Neo4j's offline importer: the same rows that cypher/rows.cypher creates."""

import dataclasses
import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.database.schema import FIRST_FORMAT
from condtruss.index.store.metadata import FOREVER, IndexRecord
from condtruss.index.summary.tables import Layout, Payloads
from condtruss.runtime.arrays import Int64s


def import_tables(
    index: IndexRecord, layout: Layout, payloads: Payloads, keys: Sequence[Key | None], first_id: int
) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
    """Nodes by label, numbered from `first_id` on, and relationships by type."""
    supernodes, superedges, blocks, vertices = (table.columns for table in layout)
    visible, numbers = {"since": 0, "until": FOREVER}, vertices["number"]
    record = {"format": FIRST_FORMAT, "updated": datetime.datetime.now(datetime.UTC)}
    ends = payloads.block_ends(layout.every_row()["blocks"])
    nodes = {
        "TrussIndex": pd.DataFrame([dataclasses.asdict(index) | record]),
        "Supernode": pd.DataFrame({"build": index.build, **supernodes, **visible}),
        "MemberBlock": pd.DataFrame({"part": blocks["part"], "width": blocks["width"], "ends": ends}),
        "TrussVertex": pd.DataFrame(
            {"build": index.build, **vertices, **visible, "key": [keys[n] for n in numbers.tolist()]}
        ),
    }
    firsts = {}
    for label, frame in nodes.items():
        frame[":ID"] = np.arange(first_id, first_id + len(frame))
        firsts[label], first_id = first_id, first_id + len(frame)

    def node_of(ids: Int64s) -> Int64s:
        return np.asarray(firsts["Supernode"] + pd.Index(supernodes["id"]).get_indexer(pd.Index(ids)))

    def between(starts: Int64s, ends: Int64s, **properties: object) -> pd.DataFrame:
        return pd.DataFrame({":START_ID": starts, ":END_ID": ends, **properties})

    first, second = map(node_of, superedges.values())
    lower = {
        k: np.minimum(*(supernodes[k][end - firsts["Supernode"]] for end in (first, second)))
        for k in ("kc", "kf")
    }
    members = {"from_kc": blocks["from_kc"], "arcs": blocks["arcs"], **visible}
    entering, entered = payloads.entries
    return nodes, {
        "SUPEREDGE": between(first, second, **lower, **visible),
        "HAS_MEMBERS": between(
            node_of(blocks["id"]), firsts["MemberBlock"] + np.arange(len(ends)), **members
        ),
        "ENTERS": between(firsts["TrussVertex"] + numbers.searchsorted(entering), node_of(entered)),
    }
