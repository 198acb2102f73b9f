"""An undirected graph has one number for a level, and it is NetworkX's k less two."""

import networkx
import pytest

import condtruss
from condtruss.queries.level_text import ONE_AXIS
from tests.graphs import clique, pairs_of


@pytest.mark.parametrize(
    "make",
    [
        networkx.karate_club_graph,
        networkx.les_miserables_graph,
        lambda: networkx.gnp_random_graph(40, 0.3, 1),
    ],
)
def test_k_is_networkxs_k_truss_of_k_plus_two(make):
    undirected = make()
    graph = condtruss.build(undirected)
    everyone, highest = list(undirected), graph.status().kc_max
    assert highest >= 2
    for k in range(highest + 2):
        wanted = set(networkx.k_truss(undirected, k + 2).to_directed().edges)
        assert bool(wanted) == (k <= highest)
        for level in ((k, k), (k, 0), (k // 2, k)):
            found = graph.truss(everyone, *level, match="any")
            assert pairs_of(found.edges) == wanted
            assert f" at k = {k}" in repr(found)


def test_messages_show_one_axis_for_as_long_as_every_arc_has_its_reverse(built):
    graph = built(clique("abc") | clique("cd") | clique("def"))
    found = graph.community("a")
    assert repr(found) == "<community of 'a' at k = 1, NetworkX's k_truss(k + 2): 3 vertices, 6 arcs>"
    assert (found.kc, found.kf, graph._undirected()) == (1, 1, True)
    assert graph.truss("a", kf=2).reason == (
        f"'a' is in no truss at k = 2. The nearest levels with an answer: k = 1. {ONE_AXIS}"
    )
    assert found.explain("d").attrs["reason"].endswith(f"with the query is k = 0. {ONE_AXIS}")
    assert "falls apart is k = 1: into 2 groups" in graph.groups(0).attrs["note"]
    assert "Highest level: k = 1. The graph is undirected" in graph._repr_html_()
    assert list(graph.levels("a").columns[:2]) == ["kc", "kf"]
    with pytest.warns(
        UserWarning, match="default level is k = 0: no triangles hold it together. The graph is"
    ):
        graph.truss(["a", "f"])

    graph.update(add=[("a", "f")])
    assert repr(graph.community("b")) == "<community of 'b' at (1, 1): 3 vertices, 6 arcs>"
    assert not graph._undirected()
