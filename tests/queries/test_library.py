"""Each query of the Cypher library, pasted into a bare session, against the Python answer."""

import re
from itertools import product
from pathlib import Path

import neo4j
import pytest
from neo4j.exceptions import CypherSyntaxError

from condtruss.database.raw.catalog import RawGraph
from condtruss.queries.cypher_library import LIBRARY, library_query, purpose
from tests import naive
from tests.databases import one, rows
from tests.graphs import clique, clustered, pairs_of
from tests.servers import HAS_CYPHER_25

WALKS = ("vertices", "arcs", "subgraph", "size", "share", "blocks")
# Over 256 vertices, so that blocks have two widths and bytes of both signs.
ARCS = clustered(3, vertices=20, groups=5) | clique(range(50, 54)) | {(0, leaf) for leaf in range(100, 400)}
SMALL = clique(range(4)) | clique([3, 4, 5]) | {(5, 6), (7, 8)}
QUESTION = {"vertices": [3], "kc": 1, "kf": 1}


def unordered(found):
    return sorted(repr([getattr(value, "element_id", value) for value in row]) for row in found)


def operators(plan):
    yield plan["operatorType"].split("@")[0]
    for child in plan.get("children", []):
        yield from operators(child)


@pytest.mark.slow
def test_the_walks_give_the_python_answer(db, things):
    graph = things.built(ARCS)
    things.link([(50, 51)])
    graph.refresh()
    levels = [(0, 0), (1, 1.0), (None, 3), (2.0, None), (9, 9), (None, None)]
    for query, (kc, kf), match in product([[0], [0, 3], [3, 50], [50, 399]], levels, ["all", "any"]):
        found = graph.truss(query, kc and int(kc), kf and int(kf), match=match)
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
    rows(db, "CREATE (:Thing {id: 'without arcs'})")
    assert one(db, graph.cypher("status")) is False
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


@pytest.mark.slow
@pytest.mark.parametrize(("name", "count"), [("community", 1), ("groups", 3)])
def test_no_other_walk_lists_every_path(db, things, name, count):
    """Neo4j prunes no walk that it plans apart, inside an expression, and the plan does not show it."""
    statement = things.built(clique(range(4))).cypher(name, 0, 1, 1)
    with db.driver.session(notifications_min_severity="OFF") as session:
        plan = list(operators(session.run(f"EXPLAIN {statement}").consume().plan))
    assert statement.count("{0,}") == count
    assert sum(operator.startswith("VarLengthExpand(Pruning,BFS") for operator in plan) == count


@pytest.mark.slow
@pytest.mark.parametrize("name", LIBRARY)
def test_no_variable_of_a_users_query_changes_a_statement(db, things, name):
    """Each word of the statement is also the name of a variable around it, but for those of its columns."""
    graph = things.built(SMALL)
    graph.truss(0, 1, 1).save("core")
    statement, columns = graph.cypher(name), LIBRARY[name]
    wanted = rows(db, statement, **QUESTION)
    assert wanted

    words = {*re.findall(r"\b[a-z]\w*", re.sub("//.*", "", statement))} - {"condtruss_arguments"}
    names = [f"`{word}`" for word in sorted(words - {*columns.split(", ")})]
    start = f"MATCH (theirs:Thing {{id: 3}}) WITH theirs, {', '.join(f'theirs AS {each}' for each in names)}"
    inner = statement.replace("$vertices", f"[{names[0]}.id]")
    as_list = f"{inner.removesuffix(f'RETURN {columns}{chr(10)}')} RETURN [{columns}]"
    assert unordered(rows(db, f"{start}\n{inner}", **QUESTION)) == unordered(wanted)
    assert unordered(rows(db, f"{start} CALL (*) {{\n{inner}}} RETURN {columns}", **QUESTION)) == unordered(
        wanted
    )
    collecting = f"{start} RETURN COLLECT {{\n{as_list}}}"
    if HAS_CYPHER_25 or name in ("levels", "groups", "tightest", "summary", "answers"):
        assert unordered(one(db, collecting, **QUESTION)) == unordered(wanted)
    else:  # there 5.26 refuses every taken name that a nested subquery returns, which is no wrong answer
        with pytest.raises(CypherSyntaxError, match="is shadowing a variable"):
            one(db, collecting, **QUESTION)


def test_a_pasted_community_answers_each_row_of_a_users_query(db, things):
    statement = things.built(SMALL).cypher("community", None, 1, 1).replace("$vertices", "[s.id]")
    found = rows(db, f"MATCH (s:Thing) CALL (s) {{\n{statement}}} RETURN s.id, collect([source, target])")
    assert {vertex: {*map(tuple, arcs)} for vertex, arcs in found} == {
        vertex: naive.community(SMALL, [vertex], 1, 1)[0] or {(None, None)} for vertex in range(9)
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", LIBRARY)
def test_a_statement_draws_no_performance_notice_in_either_cypher(db, things, declare, name):
    declare("INDEX thing_key FOR (n:Thing) ON (n.id)")
    graph, results = things.built(SMALL), []
    graph.truss(0, 1, 1).save("core")
    given = {"graph": "things", "match": "all", "min_size": 2.0, "limit": 50.0, **QUESTION, "kc": 1.0}
    for text in (
        f"CYPHER {25 if HAS_CYPHER_25 else 5} {graph.cypher(name, kc=1, kf=1)}",
        f"CYPHER 5 {as_run(name)}",
    ):
        with db.driver.session(notifications_min_severity="INFORMATION") as session:
            result = session.run(text, given)
            assert result.keys() == LIBRARY[name].split(", ")
            results.append(unordered(result))
            notices = result.consume().gql_status_objects
        unwanted = (
            neo4j.NotificationClassification.PERFORMANCE,
            neo4j.NotificationClassification.DEPRECATION,
        )
        assert [notice.status_description for notice in notices if notice.classification in unwanted] == []
    assert results[0] == results[1] != []


def as_run(name):
    """The statement as Python and the procedures run it, with parameters and in no subquery."""
    return RawGraph("things", ("Thing",), types=("TO",)).fill(library_query(name))


def test_groups_take_whole_floats(db, things):
    things.built(SMALL)
    values = {"graph": "things", "kc": 1.0, "kf": None, "min_size": None, "limit": 1.0}
    assert repr(rows(db, library_query("groups"), **values)) == "[(0, 1, 0, 6, 18, [0, 1, 2, 3, 4, 5])]"


@pytest.mark.slow
@pytest.mark.parametrize(("release", "count"), [("cbdddc7", 10), ("77b62e7", 15)])
def test_what_a_release_printed_still_gives_todays_answers(db, things, release, count):
    """The files in printed/ are the whole library as those releases printed it. They are never edited."""
    graph = things.built(SMALL | {(0, 7)})
    graph.update(remove=[(0, 7)])
    graph.truss(0, 1, 1).save("core")
    printed = (Path(__file__).with_name("printed") / f"{release}.cypher").read_text().split(";\n\n")
    names = {f"// {purpose(name)}": name for name in LIBRARY}
    assert len(printed) == count
    for statement in printed:
        today = rows(db, graph.cypher(names[statement.splitlines()[0]]), **QUESTION)
        assert unordered(rows(db, statement, **QUESTION)) == unordered(today) != []
