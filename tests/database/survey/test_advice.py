"""An attached graph that is empty or has no triangles draws a warning, whose advice works."""

import shlex

import pytest

from tests import models
from tests.databases import skylines_of
from tests.graphs import as_frame, clique


@pytest.mark.slow
@pytest.mark.parametrize(
    ("make", "mistaken", "fact"),
    [
        (
            models.payments,
            {"label": "Account", "type": "SENT", "key": "iban"},
            "SENT goes from Account to Tx",
        ),
        (models.co_actors, {"label": "Actor", "type": "PLAYS_IN", "key": "no"}, "from Actor to Film"),
        (models.questions_and_answers, {"label": "User", "type": "ASKED", "key": "uuid"}, "to Question"),
        (
            models.owners_and_firms,
            {"label": "Owner", "type": "OWNS", "key": "passport"},
            "from Owner to Firm",
        ),
        (
            models.payments,
            {"label": "Account", "key": "iban", "pattern": "(source)<-[:SENT]-(target)"},
            "to Tx",
        ),
        (
            models.payments,
            {"label": "Account", "key": "iban", "pattern": "(source)-[:SEND]->(target)"},
            "mean 'SENT'",
        ),
    ],
)
def test_a_hollow_graph_is_told_where_its_relationships_lead(db, command, make, mistaken, fact):
    arcs = make(db).arcs
    with pytest.warns(UserWarning, match=fact):
        graph = db.attach("g", **mistaken)
    with pytest.warns(UserWarning, match="The graph 'g'") as warned:
        graph.build()
    message = str(warned[0].message)
    assert fact in message
    words = shlex.split(message[message.index("condtruss attach") :])
    assert command(*words[1:]).returncode == 0
    found = set(skylines_of(db.graph(words[2])))
    assert arcs <= found | {arc[::-1] for arc in found}


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_graph_without_triangles_or_cycles_is_told_so(db, things):
    graph = things.built(clique("abc") | {("c", "d")})
    assert graph.community("a")
    with pytest.warns(UserWarning, match=r"default level .*\(0, 0\).*undirected"):
        graph.community("d")
    assert graph.truss("d", 0, 0)
    things.unlink([("b", "a"), ("c", "a"), ("c", "b")])
    with pytest.warns(UserWarning, match="no cycle triangle.*attach it with undirected=True"):
        graph.build()
    with pytest.warns(UserWarning, match="no triangle.*load it with undirected=True"):
        db.load(as_frame({(1, 2), (2, 3)}), "path", build=True)
