"""Each query of the Cypher library, pasted into a bare session, against the Python answer."""

from itertools import product

import pytest

from condtruss.queries.cypher_library import LIBRARY, library_query
from tests import naive
from tests.databases import one, rows
from tests.graphs import clique, clustered, pairs_of

WALKS = ("vertices", "arcs", "subgraph", "size", "share", "blocks")
# Over 256 vertices, so that blocks have two widths and bytes of both signs.
ARCS = clustered(3, vertices=20, groups=5) | clique(range(50, 54)) | {(0, leaf) for leaf in range(100, 400)}


def operators(plan):
    yield plan["operatorType"].split("@")[0]
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.mark.slow
def test_the_walks_give_the_python_answer(db, things):
    graph = things.built(ARCS)
    things.link([(50, 51)])
    graph.refresh()
    levels = [(0, 0), (1, 1), (0, 3), (2, 2), (9, 9)]
    for query, (kc, kf), match in product([[0], [0, 3], [3, 50], [50, 399]], levels, ["all", "any"]):
        found = graph.truss(query, kc, kf, match=match)
        arcs = list(found.edges.itertuples(index=False))
        values = {"graph": "things", "vertices": query, "kc": kc, "kf": kf, "match": match}
        assert sorted(rows(db, library_query("vertices"), **values)) == [
            (vertex,) for vertex in found.vertices
        ]
        assert sorted(rows(db, library_query("arcs"), **values)) == arcs
        assert rows(db, library_query("size"), **values) == [(len(found.vertices), len(arcs))]
        assert one(db, library_query("share"), **values) is bool(found)
        real = rows(db, graph.cypher("subgraph", match=match), **values)
        assert sorted((a["id"], b["id"]) for a, _, b in real) == sorted(
            arcs + [(50, 51)] * ((50, 51) in arcs)
        )
        assert all((r.start_node, r.type, r.end_node) == (a, "TO", b) for a, r, b in real)


def test_levels_tightest_summary_and_status(db, things):
    graph, trusses = things.built(ARCS), naive.trusses(ARCS)
    state = graph.status()
    assert rows(db, graph.cypher("levels", 3)) == [(3, kc, kf) for kc, kf, *_ in graph.levels(3).to_numpy()]

    tightest = rows(db, graph.cypher("tightest"))
    wanted = {
        (kc, kf, frozenset(naive.vertices(part)), len(part))
        for (kc, kf), truss in trusses.items()
        for part in (naive.component(truss, [vertex]) for vertex in naive.vertices(truss) if vertex < 101)
        if not part & (trusses.get((kc + 1, kf), set()) | trusses.get((kc, kf + 1), set()))
    }
    assert {(kc, kf, frozenset(vertices), arcs) for kc, kf, vertices, arcs in tightest} == wanted
    assert [kc + kf for kc, kf, *_ in tightest] == sorted((kc + kf for kc, kf, *_ in wanted), reverse=True)

    summary = rows(db, graph.cypher("summary"))
    assert len({supernode for supernode, *_ in summary}) == state.supernodes
    assert sum(superedge is not None for _, superedge, _ in summary) == state.superedges

    stale, revision, _, *figures = rows(db, graph.cypher("status"))[0]
    assert (stale, revision) == (False, state.revision)
    assert figures == [
        state.vertices,
        state.arcs,
        state.supernodes,
        state.superedges,
        state.kc_max,
        state.kf_max,
    ]
    things.link([(1, 399)])
    assert one(db, graph.cypher("status")) is True


def test_printed_queries_keep_names_and_vertices_as_text(db):
    names = ["it's", "back\\u0027slash", 'say "hi"\n\U000e0001', "$kc", "`<label>`", "'}) DETACH DELETE v //"]
    statement = """UNWIND $pairs AS pair MERGE (a:`Web $kf Page` {`my <key>`: pair[0]})
                   MERGE (b:`Web $kf Page` {`my <key>`: pair[1]}) CREATE (a)-[:`LINKS-TO`]->(b)"""
    rows(db, statement, pairs=[list(pair) for pair in clique(names)])
    graph = db.attach("Bob's $kc", label="Web $kf Page", type="LINKS-TO", key="my <key>")
    graph.build()
    assert (
        set(rows(db, graph.cypher("arcs", names, 4, 4)))
        == clique(names)
        == pairs_of(graph.truss(names).edges)
    )
    assert len(rows(db, graph.cypher("subgraph", names, 4, 4))) == 30
    assert "// Set the parameters $vertices, $kc, $kf." in graph.cypher("size")


@pytest.mark.parametrize("name", WALKS)
def test_the_walk_is_a_pruning_search_that_scans_nothing(db, things, name):
    statement = things.built(clique(range(4))).cypher(name)
    values = {"graph": "things", "vertices": [0], "kc": 1, "kf": 1, "match": "all"}
    with db.driver.session(notifications_min_severity="OFF") as session:
        plan = list(operators(session.run(f"EXPLAIN {statement}", values).consume().plan))
    walks = [operator for operator in plan if operator.startswith(("VarLength", "Repeat"))]
    assert len(walks) == 1
    assert walks[0].startswith("VarLengthExpand(Pruning,BFS")
    # Only the TrussIndex nodes are scanned, and the user's label where its key has no index.
    assert sum("Scan" in operator for operator in plan) <= (3 if name == "subgraph" else 1)


def test_the_walks_are_one_text():
    """Each file repeats it, so that it can be pasted alone."""
    assert len({"".join(library_query(name).splitlines(keepends=True)[1:15]) for name in WALKS}) == 1
    assert set(WALKS) < set(LIBRARY)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("community", 1), ("groups", 3)])
def test_no_other_walk_lists_every_path(db, things, name, count):
    """Neo4j prunes no walk that it plans apart, inside an expression, and the plan does not show it."""
    statement = things.built(clique(range(4))).cypher(name, 0, 1, 1)
    with db.driver.session(notifications_min_severity="OFF") as session:
        plan = list(operators(session.run(f"EXPLAIN {statement}").consume().plan))
    assert statement.count("{0,}") == count
    assert sum(operator.startswith("VarLengthExpand(Pruning,BFS") for operator in plan) == count
