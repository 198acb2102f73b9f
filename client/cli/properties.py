"""The option `--show`: the user's own properties as further columns of a result."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from condtruss.runtime.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

    from condtruss import Answer
    from condtruss.graph_queries import GraphQueries


def with_answer_properties(rows: "pd.DataFrame", found: "Answer", show: str) -> "pd.DataFrame":
    """Add properties to an answer's vertices or arcs. An arc gets a node's property for both its ends."""
    ends = list(rows.columns)
    nodes = _by_vertex(found.nodes())
    relationships = found.relationships() if len(ends) == 2 else rows
    of_arcs = set(relationships.columns).difference(ends)
    owners = "node or relationship" if len(ends) == 2 else "node"
    names = _checked_names(show, of_arcs.union(nodes.columns), f"{owners} of the answer")
    if on_arcs := [name for name in names if name in of_arcs]:
        rows = relationships[[*ends, *on_arcs]]
    for name in (name for name in names if name in nodes):
        for end in ends:
            column = name if len(ends) == 1 else f"{end}.{name}"
            rows = rows.assign(**{column: nodes[name].reindex(rows[end]).to_numpy()})
    return rows


def with_node_properties(rows: "pd.DataFrame", graph: "GraphQueries", show: str | None) -> "pd.DataFrame":
    """Add properties to a result that has a row for each `vertex`."""
    from condtruss.queries.property_rows import free_name

    if not show or rows.empty:
        return rows
    nodes = _by_vertex(graph.nodes(rows["vertex"].tolist()))
    for name in _checked_names(show, nodes.columns, "listed node"):
        rows = rows.assign(**{free_name(name, rows.columns): nodes[name].reindex(rows["vertex"]).to_numpy()})
    return rows


def with_member_properties(groups: "pd.DataFrame", graph: "GraphQueries", show: str | None) -> "pd.DataFrame":
    """Add properties to a result that has lists of `members`: a list for each, in the members' order."""
    import pandas as pd

    if not show or groups.empty:
        return groups
    nodes = _by_vertex(graph.nodes(list({key: None for members in groups["members"] for key in members})))
    for name in _checked_names(show, nodes.columns, "member"):
        values = nodes[name].dropna().to_dict()
        lists = [list(map(values.get, members)) for members in groups["members"]]
        groups = groups.assign(**{f"members.{name}": pd.Series(lists, groups.index, object)})
    return groups


def _by_vertex(nodes: "pd.DataFrame") -> "pd.DataFrame":
    return nodes.drop_duplicates("vertex").set_index("vertex").astype(object)


def _checked_names(show: str, known: Collection[str], owners: str) -> list[str]:
    names = list(dict.fromkeys(name.strip() for name in show.split(",")))
    for name in names:
        if name not in known:
            raise InputError(f"No {owners} has the property {name!r}{suggestion(name, known)}")
    return names
