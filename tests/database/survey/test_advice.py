"""No empty graph in silence, and suggested commands that work."""

import json
import shlex

import pytest

from tests import models
from tests.databases import rows, skylines_of
from tests.graphs import as_frame, clique


def built_by(db, command, line):
    words = shlex.split(line)
    assert command(*words[1:]).returncode == 0
    db.graph(words[2]).build()
    return set(skylines_of(db.graph(words[2])))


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
    found = built_by(db, command, message[message.index("condtruss attach") :])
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


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_suggested_commands_work(db, command):
    for make in (
        models.co_actors,
        models.questions_and_answers,
        models.one_way_friends,
        models.owners_and_firms,
    ):
        make(db)
    models.pay(db, [(u, v, 1, None) for u, v in clique("abc")])
    db.load(as_frame(clique("abc")), "loaded", build=True).truss("a").save("ours")
    found = {each["shape"]: each for each in json.loads(command("suggest", "--format", "json").stdout)}
    for shape, arcs, slack in (
        ("(:Account)-[:SENT]->(:Tx)-[:TO]->(:Account)", 6, 0),
        ("(:Actor)-[:PLAYS_IN]->(:Film)<-[:PLAYS_IN]-(:Actor)", 28, 0),
        ("(:User)-[:PROVIDED]->(:Answer)-[:ANSWERED]->(:Question)<-[:ASKED]-(:User)", len(models.ARCS), 0),
        ("(:Resident)-[:KNOWS]->(:Resident)", len({frozenset(arc) for arc in models.ARCS}), 3),
        ("(:Firm|Owner)-[:OWNS]->(:Firm|Owner)", len(models.ARCS), 0),
    ):
        assert len(built_by(db, command, found[shape]["command"])) == arcs
        assert abs(found[shape]["arcs"] - arcs) <= slack
    assert "--undirected" in found["(:Resident)-[:KNOWS]->(:Resident)"]["hint"]
    assert not [shape for shape in found if "loaded" in shape or "Truss" in shape or "Supernode" in shape]

    keyless = found["(:Tx)-[:TO]->(:Account)-[:SENT]->(:Tx)"]
    rows(db, keyless["prepare"])
    assert len(built_by(db, command, keyless["command"])) == 12
    assert (
        "# (:Account)-[:SENT]->(:Tx)-[:TO]->(:Account): about 6 arcs. Candidate keys: iban."
        in command("suggest").stdout
    )
