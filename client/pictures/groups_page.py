"""The picture of a graph's groups: the tightest ones, and the looser ones that hold them."""

import numpy as np
import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.pictures.page import Drawing, page, write_page
from condtruss.pictures.user_data import UserData
from condtruss.queries.arguments import checked_level
from condtruss.queries.level_text import level_text
from condtruss.queries.overview import Overview
from condtruss.queries.snapshot import Store

_USUAL_GROUPS, _MOST_GROUPS = 20, 200
_MOST_MEMBERS = 200


def draw_groups(
    store: Store, drawing: Drawing, kc: int | None, kf: int | None, min_size: int, limit: int | None
) -> None:
    """Write the page of a graph's groups. The last four arguments are those of `Graph.groups`."""
    level, most = checked_level(kc, kf), min(limit or _USUAL_GROUPS, _MOST_GROUPS)
    (tree, is_whole), undirected = store.read(
        lambda at: (Overview(at, with_vertices=True).nesting(level, min_size, most), at.undirected)
    )
    text = groups_page(
        title=f"Groups of {store.name}" + (f" at {level_text(level, undirected)}" if level else ""),
        tree=tree,
        is_whole=is_whole,
        user_data=UserData.of(store, drawing.label, drawing.properties),
        undirected=undirected,
    )
    write_page(drawing.path, text)


def groups_page(
    *, title: str, tree: pd.DataFrame, is_whole: bool, user_data: UserData, undirected: bool = False
) -> str:
    """Make a page that draws how groups nest, each with its first members.

    `tree` has the columns of `groups`, and in `parent` the row of the group that holds each one, or -1.
    `is_whole` is false if a limit has left some groups out.
    """
    tree = _without_repeated_roots(tree)
    if undirected:
        k = np.maximum(tree["kc"], tree["kf"])
        tree = tree.assign(kc=k, kf=k)
    positions: dict[Key, int] = {}
    groups = tree[["kc", "kf", "vertices", "arcs", "parent"]].to_dict("records")
    for group, members in zip(groups, tree["members"], strict=True):
        group["members"] = [positions.setdefault(key, len(positions)) for key in members[:_MOST_MEMBERS]]
    cut = f"There are more groups than these: --limit draws up to {_MOST_GROUPS}."
    note = "There is no such group." if tree.empty else "" if is_whole else cut
    data = {"groups": groups, "note": note, **user_data.about(list(positions))}
    return page("groups", title, data, undirected=undirected)


def _without_repeated_roots(tree: pd.DataFrame) -> pd.DataFrame:
    """Leave out each root whose only child has all its arcs: it is the same group, at a lower level."""
    parents, arcs = tree["parent"].to_numpy(np.intp), tree["arcs"].to_numpy()
    children = np.bincount(parents[parents >= 0], minlength=len(tree))
    repeats_root = (
        (parents >= 0) & (parents[parents] < 0) & (children[parents] == 1) & (arcs[parents] == arcs)
    )
    kept = np.isin(np.arange(len(tree)), parents[repeats_root], invert=True)
    new_rows = np.cumsum(kept) - 1
    return tree.assign(parent=np.where((parents < 0) | repeats_root, -1, new_rows[parents]))[kept]
