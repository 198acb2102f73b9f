"""All the groups and every vertex's scores, against the definitions."""

import pandas as pd
import pytest

from condtruss import InputError
from tests import naive
from tests.databases import rows
from tests.graphs import clique, clustered

LEVELS = [(0, 0), (0, 2), (1, 0), (1, 1), (2, 3), (40, 0)]


def scattered(seed):
    """Several pieces, with keys of both types."""
    return {
        (name(u), name(v))
        for piece, name in enumerate([int, lambda number: -1 - number, "v{}".format])
        for u, v in clustered(3 * seed + piece, vertices=18, groups=4)
    } | {(0, "v0")}


def listed(groups):
    """Naive groups as the rows of `Graph.groups`, in its order."""
    members = [sorted(naive.vertices(part), key=naive.key_order) for *_, part in groups]
    found = [
        (*group[:3], len(keys), len(group[3]), keys) for group, keys in zip(groups, members, strict=True)
    ]
    return sorted(found, key=lambda g: (-g[1] - g[2], -g[1], -g[3], -g[4], naive.key_order(g[0])))


def tuples(frame):
    return [tuple(row) for row in frame.astype(object).where(frame.notna(), None).to_numpy().tolist()]


def assert_groups_and_scores(db, graph, arcs):
    scores = sorted(naive.scores(arcs).items(), key=lambda item: naive.key_order(item[0]))
    scores = [(vertex, *figures) for vertex, figures in scores]
    assert tuples(graph.scores()) == scores
    assert sorted(rows(db, graph.cypher("scores")), key=lambda row: naive.key_order(row[0])) == scores
    tightest = listed(naive.tightest_groups(arcs))
    assert tuples(graph.groups()) == rows(db, graph.cypher("groups")) == tightest
    few, options = [group for group in tightest if group[3] >= 5][:2], {"min_size": 5, "limit": 2}
    assert tuples(graph.groups(**options)) == rows(db, graph.cypher("groups", **options)) == few
    for level in LEVELS:
        wanted = listed([(least, *level, part) for least, part in naive.groups(arcs, *level).items()])
        assert tuples(graph.groups(*level)) == rows(db, graph.cypher("groups", None, *level)) == wanted
        names = {member: group[0] for group in wanted for member in group[-1]}
        assert tuples(graph.scores(*level)) == [(*row, names.get(row[0])) for row in scores]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_groups_and_scores_before_and_after_an_update(db, things, monkeypatch, seed):
    monkeypatch.setattr("condtruss.index.store.summary_graph._VERTICES_PER_STATEMENT", 16)
    arcs = scattered(seed)
    graph = things.built(arcs)
    assert_groups_and_scores(db, graph, arcs)
    gone, new = {arc for arc in arcs if 1 in arc}, clique([2, -3, "v4", "new"]) - arcs
    things.unlink(gone)
    things.link(new)
    graph.refresh()
    assert_groups_and_scores(db, graph, arcs - gone | new)


def test_large_keys_stay_whole_and_bad_options_are_refused(things):
    least = 2**62 + 1
    graph = things.built(clique(range(least, least + 3)) | {(5, least)})
    assert graph.scores(kf=1)["group"].tolist() == [pd.NA, least, least, least]
    assert list(graph.scores().columns) == ["vertex", "kc_max", "kf_max", "kc", "kf"]
    assert list(graph.groups(9).columns) == ["group", "kc", "kf", "vertices", "arcs", "members"]
    for options in ({"kc": -1}, {"min_size": 1.5}, {"limit": 0}):
        with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
            graph.groups(**options)


def test_an_index_without_arcs(things):
    graph = things.built({("loop", "loop")})
    assert [len(frame) for frame in (graph.groups(), graph.groups(0), graph.scores(), graph.scores(0))] == [
        0
    ] * 4
