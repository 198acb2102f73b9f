"""Saved answers, with links and without, and their listing and deleting."""

import pytest

from condtruss import InputError, NotFoundError
from tests.databases import census, everything, rows
from tests.graphs import clique

STORED = "MATCH (a:TrussAnswer {name: $name}) RETURN a.members, a.query, COUNT { (a)--() }"


def test_an_answer_without_links_lists_its_keys_and_replaces_one_with_links(db, things):
    graph = things.built(clique([1, 2, 3]) | {(3, "x")})
    graph.truss(1).save("core")
    assert rows(db, STORED, name="core") == [(None, None, 3)]
    graph.truss(1).save("core", link=False)
    assert rows(db, STORED, name="core") == [([1, 2, 3], [1], 0)]
    graph.truss("x", 0, 0).save("core", link=False)
    assert rows(db, STORED, name="core") == [(["1", "2", "3", "x"], ["x"], 0)]
    graph.truss(1).save("core")
    assert rows(db, STORED, name="core") == [(None, None, 3)]
    graph.truss(1, 9).save("empty", link=False)
    assert rows(db, STORED, name="empty") == [([], [1], 0)]
    graph.drop()
    assert set(census(db)) == {"Thing", "TO"}


def test_listing_and_deleting_touch_only_the_named_answers_of_one_graph(db, things):
    graph, other = things.built(clique("abc")), db.attach("other", label="Thing", type="TO", key="id")
    other.build()
    other.truss("a").save("core")
    before = everything(db)
    graph.community("a").save("core")
    graph.truss("a", 0, 0).save("wide", link=False)
    assert graph.answers().drop(columns="saved").to_numpy().tolist() == [
        ["core", "community", 1, 1, 3, 6, True, 1],
        ["wide", "truss", 0, 0, 3, 6, False, 1],
    ]
    assert graph.answers()["saved"].is_monotonic_increasing
    assert [row[0] for row in rows(db, graph.cypher("answers"))] == ["core", "wide"]
    with pytest.raises(NotFoundError, match="no saved answer 'wode'; did you mean 'wide'"):
        graph.delete_answers(["core", "wode"])
    with pytest.raises(InputError, match="must be text"):
        graph.delete_answers(None)
    graph.delete_answers("wide")
    assert graph.answers()["name"].tolist() == ["core"]
    graph.delete_answers(graph.answers()["name"])
    assert everything(db) == before
