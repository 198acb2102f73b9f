"""Why a vertex is in an answer or left out, against the definitions."""

import random

import pytest

from condtruss import InputError, NotFoundError
from tests import naive
from tests.graphs import clique, clustered, pairs_of


def assert_explanations(graph, arcs, rng):
    """Returns the causes that occurred."""
    trusses, everyone, causes = naive.trusses(arcs), sorted(naive.vertices(arcs)), set()
    for level, size, match in [((0, 1), 1, None), ((1, 1), 2, "all"), ((1, 2), 2, "any"), ((0, 0), 2, None)]:
        query, truss = rng.sample(sorted(naive.vertices(trusses[level])), size), trusses[level]
        found = graph.truss(query, *level, match=match) if match else graph.community(query, *level)
        answer = pairs_of(found.edges)
        for vertex in everyone:
            explained = found.explain(vertex)
            wanted = [(*arc, *naive.triangles(answer, *arc)) for arc in sorted(answer) if vertex in arc]
            assert list(explained.itertuples(index=False)) == wanted
            joined = [
                at
                for at, whole in trusses.items()
                if vertex in naive.vertices(naive.component(whole, query, match or "all"))
            ]
            cause = (
                ("too far" if level in joined else "in another group" if answer else "no answer")
                if vertex in naive.vertices(truss)
                else "below the level"
            )
            told = explained.attrs["cause"], explained.attrs["level"]
            assert told == ((None, None) if wanted else (cause, naive.default_level(joined)))
            causes.add(told[0])
    return causes


@pytest.mark.slow
def test_every_vertex_before_and_after_an_update(built):
    rng, arcs = random.Random(1), clustered(3, vertices=20, groups=5) | clique(range(50, 54)) | {(60, 61)}
    graph = built(arcs)
    causes = assert_explanations(graph, arcs, rng)
    gone, new = set(rng.sample(sorted(arcs), 6)), {(50, 3), (3, 60)}
    graph.update(add=sorted(new), remove=sorted(gone))
    causes |= assert_explanations(graph, arcs - gone | new, rng)
    assert causes >= {None, "too far", "in another group", "below the level"}


def test_the_reasons_in_words(built):
    graph = built(clique([1, 2, 3]) | clique([3, 4, 5]) | clique([6, 7, "<b>"]) | {(5, 6), (8, 8)})
    found, highest = graph.community(1), "The highest level at which it shares a truss with the query is"
    assert repr(found.explain("4")) == (
        "4 is left out: it is in the query's group, but in no (1, 1)-truss within 1 hop of the query. "
        f"{highest} (1, 1)."
    )
    assert found.explain("<b>").attrs["reason"] == (
        f"'<b>' is left out: it lies in another group of the largest (1, 1)-truss. {highest} (0, 0)."
    )
    assert "<b>" not in found.explain("<b>")._repr_html_()
    assert str(found.explain(8)) == "8 is left out: it is in no (1, 1)-truss. No level joins it to the query."
    assert graph.truss([1, 6], 1, 1).explain(1).attrs["cause"] == "no answer"
    with pytest.raises(NotFoundError, match="no vertex 9"):
        found.explain(9)
    with pytest.raises(InputError, match="integer or text"):
        found.explain([1, 2])

    graph.update(add=[(7, 8)])
    assert len(found.explain("2")) == 4
    with pytest.raises(NotFoundError, match="changed since this answer"):
        found.explain(4)
