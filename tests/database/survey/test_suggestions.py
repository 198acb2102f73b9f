"""The useful graph is suggested first, and the printed commands work."""

import json
import random
import shlex
from itertools import combinations, permutations

import pytest

from condtruss.database.survey import routes, suggestions, triangles
from tests import models
from tests.databases import rows, skylines_of
from tests.graphs import as_frame, clique

RING = [(0, 1), (1, 2), (2, 0)]
SHIPMENTS = "(source)<-[:CONSIGNEE]-(:Parcel)-[:SHIPPER]->(target)"


@pytest.fixture(autouse=True)
def time_enough(monkeypatch):
    """A busy machine must not cut the survey short."""
    monkeypatch.setattr(suggestions, "_SECONDS_FOR_ESTIMATES", 600)


def pasted(db, command, line):
    """Run a printed command, and return the arcs of the index that it leaves."""
    words = shlex.split(line)
    assert command(*words[1:]).returncode == 0
    return set(skylines_of(db.graph(words[2])))


def commands_in(printed):
    return [line for line in printed.splitlines() if line.startswith("condtruss attach")]


def relate(db, type, arcs):
    statement = f"""UNWIND range(0, $last) AS no CREATE (n:Chemist {{no: no}}) WITH collect(n) AS nodes
                    UNWIND $arcs AS arc WITH nodes[arc[0]] AS a, nodes[arc[1]] AS b
                    CREATE (a)-[:{type}]->(b)"""
    rows(db, statement, last=max(map(max, arcs)), arcs=[list(arc) for arc in arcs])


def freight(db):
    """Firms ship parcels to each other. Their ports and auditors make far more triangles than parcels do."""
    rng = random.Random(0)
    arcs = {*RING, *((firm, firm + 1) for firm in range(2, 40))}
    statement = """UNWIND $rows AS row MERGE (a:Firm {vat: row[0]}) MERGE (b:Firm {vat: row[1]})
                   CREATE (a)<-[:SHIPPER]-(:Parcel {code: row[2]})-[:CONSIGNEE]->(b)"""
    rows(db, statement, rows=[[*arc, f"p{number}"] for number, arc in enumerate(sorted(arcs) * 3)])
    statement = """MATCH (firm:Firm) MERGE (port:Port {name: firm.vat % 2}) CREATE (firm)-[:BASED_AT]->(port)
                   FOREACH (n IN $auditors[firm.vat] |
                     MERGE (auditor:Auditor {licence: n}) CREATE (auditor)-[:AUDITS]->(firm))
                   CREATE (firm)-[:FILED]->(:Form {no: firm.vat})-[:AMENDS]->(:Form {no: 100 + firm.vat})"""
    rows(db, statement, auditors=[rng.sample(range(12), 2) for _ in range(41)])
    return arcs


@pytest.mark.slow
def test_the_useful_graph_comes_first_and_one_pasted_line_indexes_it(db, command):
    arcs = freight(db)
    best, every = command("suggest"), command("suggest", "--all")
    assert commands_in(best.stdout) == commands_in(every.stdout)[:5] != commands_in(every.stdout)
    assert "--all" in best.stderr
    *comments, first = best.stdout.split("\n\n")[0].splitlines()
    assert comments[:2] == [
        "# (:Firm)<-[:CONSIGNEE]-(:Parcel)-[:SHIPPER]->(:Firm): about 41 arcs. Candidate keys: vat.",
        "# About 1 triangle, 1 with a cycle.",
    ]
    assert "cannot tell which end is the source" in comments[-2]
    assert pasted(db, command, comments[-1].removeprefix("# ")) == arcs

    built = command(*shlex.split(first)[1:])
    assert set(skylines_of(db.graph(first.split()[2]))) == {arc[::-1] for arc in arcs}
    next_command = built.stderr[built.stderr.index("condtruss community") :]
    assert "3 vertices" in command(*shlex.split(next_command)[1:]).stdout


@pytest.mark.slow
def test_the_table_gives_arguments_for_attach(db):
    arcs = freight(db)
    found = db.suggest()
    assert list(found) == ["pattern", "label", "key", "arcs", "triangles", "note", "command"]
    best = found.iloc[0]
    assert (best.pattern, best.label, best.key, best.arcs, best.triangles) == (
        SHIPMENTS,
        "Firm",
        "vat",
        41,
        1,
    )
    graph = db.attach("g", label=best.label, key=best.key, pattern=best.pattern, build=True)
    assert graph.status().arcs == len(arcs)

    places = {pattern: place for place, pattern in enumerate(found["pattern"])}
    shared_auditor = places["(source)<-[:AUDITS]-(:Auditor)-[:AUDITS]->(target)"]
    shared_port = places["(source)-[:BASED_AT]->(:Port)<-[:BASED_AT]-(target)"]
    amendments = places["(source)-[:AMENDS]->(target)"]
    assert shared_auditor < shared_port < amendments
    assert found["note"][shared_port] == "Each (:Port) joins about 21 nodes, which alone makes triangles."
    assert "no triangles" in found["note"][amendments]


def test_a_small_graph_is_counted_exactly(db):
    rng = random.Random(0)
    arcs = {(u, v) for u in range(20) for v in rng.sample(range(20), 5) if u != v}
    relate(db, "CITES", [*arcs, *sorted(arcs)[:9], (3, 3)])
    closed = [t for t in combinations(range(20), 3) if all({p, p[::-1]} & arcs for p in combinations(t, 2))]
    cyclic = [t for t in closed if any({(a, b), (b, c), (c, a)} <= arcs for a, b, c in permutations(t))]
    [found] = suggestions.suggestions(db._connection)
    assert (found.arcs, found.triangles, found.cycles) == (len(arcs), len(closed), len(cyclic))
    assert found.note == ""


@pytest.mark.newest_server_only
def test_cycles_decide_between_as_many_triangles(db):
    rows(db, "CREATE (a:A {no: 1})-[:ABOVE]->(:A {no: 2})-[:ABOVE]->(:A {no: 3})<-[:ABOVE]-(a)")
    rows(db, "CREATE (a:B {no: 1})-[:BEATS]->(:B {no: 2})-[:BEATS]->(:B {no: 3})-[:BEATS]->(a)")
    assert db.suggest()[["label", "triangles"]].to_numpy().tolist() == [["B", 1], ["A", 1]]


@pytest.mark.newest_server_only
def test_a_relation_that_is_stored_one_way_is_offered_undirected(db, command):
    relate(db, "WROTE_WITH", list(combinations(range(4), 2)))
    printed = command("suggest").stdout
    assert "stored one way. If it means both, add --undirected." in printed
    assert pasted(db, command, f"{commands_in(printed)[0]} --undirected") == clique(range(4))


@pytest.mark.newest_server_only
def test_it_says_when_there_are_no_triangles_or_no_graphs(db, command):
    assert db.suggest().shape == (0, 7)
    assert "No relationships lead" in command("suggest").stderr
    relate(db, "TAUGHT", [(0, 1), (1, 2)])
    printed = command("suggest", "--database", "neo4j")
    assert "no triangles in any graph" in printed.stderr
    assert commands_in(printed.stdout)[0].endswith("--build --database neo4j")


@pytest.mark.slow
def test_triangles_are_found_late_in_a_large_sparse_graph_beside_a_hub(db, monkeypatch):
    rng, size, rings = random.Random(0), 30_000, 1_000
    arcs = [(u, rng.randrange(size)) for u in range(size) for _ in range(2)]
    arcs += [(size + 3 * ring + u, size + 3 * ring + v) for ring in range(rings) for u, v in RING]
    relate(db, "CITES", arcs)
    rows(db, "CREATE (hub:Guild) WITH hub MATCH (n:Chemist) CREATE (n)-[:JOINED]->(hub)")
    fetch, readers = triangles._RouteReader.fetch, set()
    monkeypatch.setattr(
        triangles._RouteReader, "fetch", lambda self, node_ids: readers.add(self) or fetch(self, node_ids)
    )
    cites, guild = suggestions.suggestions(db._connection)
    assert cites.arcs == pytest.approx(len(arcs), rel=0.05)
    assert cites.cycles == pytest.approx(rings, rel=0.3)
    assert "far higher" in guild.note
    assert max(reader.fetched for reader in readers) < 2 * triangles._NEIGHBOURS_PER_ROUTE


@pytest.mark.newest_server_only
def test_the_survey_is_cut_short_by_its_limits(db, monkeypatch):
    relate(db, "CITES", [(u, u + 1) for u in range(50)])
    monkeypatch.setattr(routes, "_MOST_SCANNED", 10)
    [hop] = routes.sample_hops(db._connection)
    assert (len(hop.sample), hop.relationships) == (10, 50)
    monkeypatch.setattr(suggestions, "_SECONDS_FOR_ESTIMATES", -1)
    with pytest.warns(UserWarning, match="left out the least promising 1 pattern"):
        assert db.suggest().empty


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The graph .* has no (cycle )?triangle:UserWarning")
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
        assert len(pasted(db, command, found[shape]["command"])) == arcs
        assert abs(found[shape]["arcs"] - arcs) <= slack
    assert "--undirected" in found["(:Resident)-[:KNOWS]->(:Resident)"]["hint"]
    assert not [shape for shape in found if "loaded" in shape or "Truss" in shape or "Supernode" in shape]

    keyless = found["(:Tx)-[:TO]->(:Account)-[:SENT]->(:Tx)"]
    assert keyless["prepare"] in keyless["note"]
    rows(db, keyless["prepare"])
    assert len(pasted(db, command, keyless["command"])) == 12
