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


def assert_groups_and_scores(graph, arcs):
    scores = sorted(naive.scores(arcs).items(), key=lambda item: naive.key_order(item[0]))
    scores = [(vertex, *figures) for vertex, figures in scores]
    assert tuples(graph.scores()) == scores
    tightest = listed(naive.tightest_groups(arcs))
    assert tuples(graph.groups()) == tightest
    few, options = [group for group in tightest if group[3] >= 5][:2], {"min_size": 5, "limit": 2}
    assert tuples(graph.groups(**options)) == few
    for level in LEVELS:
        wanted = listed([(least, *level, part) for least, part in naive.groups(arcs, *level).items()])
        assert tuples(graph.groups(*level)) == wanted
        names = {member: group[0] for group in wanted for member in group[-1]}
        assert tuples(graph.scores(*level)) == [(*row, names.get(row[0])) for row in scores]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1])
def test_groups_and_scores_before_and_after_an_update(built, monkeypatch, seed):
    monkeypatch.setattr("condtruss.index.store.summary_graph._VERTICES_PER_STATEMENT", 16)
    arcs = scattered(seed)
    graph = built(arcs)
    assert_groups_and_scores(graph, arcs)
    gone, new = {arc for arc in arcs if 1 in arc}, clique([2, -3, "v4", "new"]) - arcs
    graph.update(add=sorted(new, key=repr), remove=sorted(gone, key=repr))
    assert_groups_and_scores(graph, arcs - gone | new)


@pytest.mark.slow
def test_the_cypher_library_lists_the_same_before_and_after_an_update(db, things):
    graph = things.built(scattered(0))
    for _ in range(2):
        scores = rows(db, graph.cypher("scores"))
        assert sorted(scores, key=lambda row: naive.key_order(row[0])) == tuples(graph.scores())
        for options in ({}, {"min_size": 5, "limit": 2}, *({"kc": kc, "kf": kf} for kc, kf in LEVELS)):
            assert rows(db, graph.cypher("groups", **options)) == tuples(graph.groups(**options))
        graph.update(add=sorted(clique([2, -3, "v4", "new"]), key=repr), remove=[(0, "v0")])


def test_a_giant_group_is_pointed_out_with_the_level_at_which_it_falls_apart(built):
    # The triangle breaks off first, which is not yet falling apart.
    graph = built(
        clique(range(6)) | clique(range(10, 15)) | clique([5, 7, 10]) | clique([20, 21, 22]) | {(0, 20)}
    )
    assert graph.groups(0, 0).attrs["note"] == (
        "One group holds most of the vertices (15 of 15). "
        "The lowest level at which it falls apart is (0, 2): into 2 groups, the largest of 6 vertices."
    )
    assert graph.groups(0, 2)["vertices"].tolist() == [6, 5]
    assert "(12 of 15)" in graph.groups(1, limit=1).attrs["note"]
    assert graph.groups(0, 2).attrs == graph.groups(9).attrs == graph.groups().attrs == {}
    graph.update(remove=sorted(clique(range(10, 15)) | clique([20, 21, 22])))
    assert "holds most of them at every level" in graph.groups(0).attrs["note"]
    graph.update(add=[(0, leaf) for leaf in range(30, 33)])
    assert graph.groups(0).attrs["note"].endswith("has half or less is (0, 2), with 6 vertices.")


def test_large_keys_stay_whole_and_bad_options_are_refused(built):
    least = 2**62 + 1
    graph = built(clique(range(least, least + 3)) | {(5, least)})
    assert graph.scores(kf=1)["group"].tolist() == [pd.NA, least, least, least]
    assert list(graph.scores().columns) == ["vertex", "kc_max", "kf_max", "kc", "kf"]
    assert list(graph.groups(9).columns) == ["group", "kc", "kf", "vertices", "arcs", "members"]
    for options in ({"kc": -1}, {"min_size": 1.5}, {"limit": 0}):
        with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
            graph.groups(**options)


def test_an_index_without_arcs(built):
    graph = built({("loop", "loop")})
    assert [len(frame) for frame in (graph.groups(), graph.groups(0), graph.scores(), graph.scores(0))] == [
        0
    ] * 4
