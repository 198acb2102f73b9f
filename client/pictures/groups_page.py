"""The picture of a graph's groups: a tree of how they nest."""

import pandas as pd

from condtruss.database.raw.lookup import Key
from condtruss.pictures.page import page
from condtruss.pictures.user_data import UserData

USUAL_GROUPS, MOST_GROUPS = 20, 200
_MOST_MEMBERS = 200


def groups_page(*, title: str, tree: pd.DataFrame, is_whole: bool, user_data: UserData) -> str:
    """A page that draws the groups of `Overview.nesting`, each with its first members."""
    places: dict[Key, int] = {}
    groups = tree[["kc", "kf", "vertices", "arcs", "parent"]].to_dict("records")
    for group, members in zip(groups, tree["members"], strict=True):
        group["members"] = [places.setdefault(key, len(places)) for key in members[:_MOST_MEMBERS]]
    cut = f"There are more groups than these: --limit draws up to {MOST_GROUPS}."
    note = "There is no such group." if tree.empty else "" if is_whole else cut
    return page("groups", title, {"groups": groups, "note": note, **user_data.about(list(places))})
