"""An index is stale when its arcs may have changed, also by our writes to another graph, and only then."""

import pandas as pd
import pytest

from condtruss import InputError
from tests.databases import assert_index_of, one, rows
from tests.graphs import as_frame, clique

pytestmark = pytest.mark.filterwarnings("ignore:The graph .* has no (triangle|arcs)")

RING = {(0, 1), (1, 2), (2, 3), (3, 0)}
OTHER_RING = {(0, 2), (2, 1), (1, 3), (3, 0)}  # with the same counts
# The test of the `status` that releases 0.1 and 0.2 printed, for a graph on (:Thing)-[:TO]->(:Thing).
RELEASED_STATUS = """MATCH (graph:TrussGraph {name: $graph}), (index:TrussIndex {graph: $graph})
RETURN NOT index.settled OR index.raw_counts <> [
  COUNT { (:Thing) }, COUNT { (:Thing)-[:TO]->() }, COUNT { ()-[:TO]->(:Thing) }, graph.loads
]"""


def built(db, name, **definition):
    graph = db.attach(name, **{"key": "id"} | definition)
    graph.build()
    return graph


def stale(graphs):
    return {graph.name for graph in graphs if graph.status().stale}


def test_an_update_marks_the_graphs_that_share_its_relationships(db, things):
    graph = things.built(RING)
    rows(db, "MATCH (n:Thing) SET n:Vip")
    rows(
        db,
        "MATCH (a:Thing)-[:TO]->(b) CREATE (a)-[:KNOWS]->(b), (:Else {id: a.id})-[:TO]->(:Else {id: b.id+9})",
    )
    graphs = [
        graph,
        twin := built(db, "twin", label="Thing", type="TO"),
        built(db, "other label", label="Vip", type="TO"),
        built(db, "pattern", label="Thing", pattern="(source)-[:TO]->()-[:TO]->(target)"),
        built(db, "other type", label="Thing", type="KNOWS"),
        built(db, "other nodes", label="Else", type="TO"),
    ]
    graph.update(add=[(0, 1)], remove=[(1, 0)])
    assert not stale(graphs)
    graph.update(add=OTHER_RING - RING, remove=RING - OTHER_RING)
    assert stale(graphs) == {"twin", "other label", "pattern"}
    assert [one(db, RELEASED_STATUS, graph=name) for name in ("things", "twin")] == [False, True]
    assert not twin.refresh().stale
    assert_index_of(twin, OTHER_RING)
    assert not graph.status().stale


@pytest.mark.parametrize("large", [False, True])
@pytest.mark.slow
def test_loads_and_drops_mark_the_graphs_on_their_nodes(db, in_steps, large):
    loaded, apart = (db.load(as_frame(RING), name, build=True) for name in ("g", "apart"))
    rows(db, "MATCH (n:g) SET n:Vip CREATE (n)-[:OWNS]->(:Pet {id: n.id})")
    graphs = [
        apart,
        built(db, "twin", label="g", type="LINKS_TO"),
        built(db, "other label", label="Vip", type="LINKS_TO"),
        built(db, "through", label="Pet", pattern="(source)<-[:OWNS]-()-->()-[:OWNS]->(target)"),
    ]
    if large:
        in_steps()
    for write in (lambda: db.load(as_frame(OTHER_RING), "g", replace=True), lambda: loaded.drop(data=True)):
        write()
        assert stale(graphs) == {"twin", "other label", "through"}
        for graph in graphs:
            graph.refresh()


@pytest.mark.slow
def test_writing_a_property_marks_the_patterns_that_read_it(db):
    loaded = db.load(as_frame(clique(range(4))), "g", build=True)
    arc = "(source)-[r:LINKS_TO]->(target)"
    graphs = [
        built(db, "plain", label="g", pattern=arc),
        built(db, "scores", label="g", pattern=f"{arc} WHERE source.truss_kc IS NULL"),
        built(db, "staircases", label="g", pattern=f"{arc} WHERE r.truss IS NULL"),
    ]
    loaded.write_scores()
    assert stale(graphs) == {"scores"}
    loaded.write_skylines()
    assert stale(graphs) == {"scores", "staircases"}
    for graph in graphs:
        graph.refresh()
    db.load(pd.DataFrame({"source": [0], "target": [1]}), "g", append=True)
    assert stale(graphs) == {"plain", "scores", "staircases"}


@pytest.mark.parametrize("undirected", [False, True])
def test_an_update_at_a_node_with_two_labels_leaves_the_index_current(db, things, undirected):
    things.link(RING)
    rows(db, "MATCH (n:Thing {id: 0}) SET n:Vip")
    graph = built(db, "both", label=["Thing", "Vip"], type="TO", undirected=undirected)
    for change in ({"add": [(0, 2)]}, {"remove": [(3, 0)]}, {"remove": [(1, 0), (0, 2)]}):
        report = graph.update(**change)
        assert (report.stale, report.verified) == (False, False)
    assert not graph.status(verify=True).stale


def test_a_node_without_relationships_leaves_the_index_current(db, things):
    graph = things.built(clique(range(4)))
    rows(db, "CREATE (:Thing {id: 9})")
    assert not graph.status().stale
    assert not graph.truss(0).stale
    report = graph.update(add=[(9, 0)])
    assert (report.stale, report.verified, one(db, RELEASED_STATUS, graph="things")) == (False, False, False)
    rows(db, "CREATE (:Thing {id: 9})")
    with pytest.raises(InputError, match="share theirs"):
        graph.update(add=[(9, 1)])
