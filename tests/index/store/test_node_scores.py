"""Scores as node properties follow every change, and touch nothing else."""

import pandas as pd
import pytest

from condtruss import InputError
from condtruss.index.store import node_scores
from tests import naive
from tests.databases import everything, one, rows, stopped_short
from tests.graphs import as_frame, clique, clustered

ARCS = clustered(11, vertices=14, groups=3) | clique(range(20, 24))


def expected(arcs, level=None):
    levels = {}
    for arc, skyline in naive.skylines(arcs).items():
        for end in arc:
            levels.setdefault(end, []).extend(skyline)
    scores = {}
    for vertex, found in levels.items():
        kc, kf = max(found, key=lambda level: (sum(level), level[0]))
        highest = {"truss_kc_max": max(found)[0], "truss_kf_max": max(kf for _, kf in found)}
        scores[vertex] = {"id": vertex, "truss_kc": kc, "truss_kf": kf, **highest}
        if level and (truss := naive.maximal_truss(arcs, [vertex], *level)):
            scores[vertex]["truss_group"] = min(naive.vertices(truss))
    return scores


def stored(db, label="Thing"):
    return dict(rows(db, f"MATCH (n:{label}) WHERE size(keys(n)) > 1 RETURN n.id, properties(n)"))


def test_scores_follow_updates_and_refreshes_and_go_with_the_index(db, things, monkeypatch):
    graph, written, write = things.built(ARCS), [], node_scores.write_rows
    graph.write_scores(kc=1, kf=1)
    assert stored(db) == expected(ARCS, (1, 1))

    monkeypatch.setattr(
        node_scores, "write_rows", lambda *steps: written.append(steps[1].length) or write(*steps)
    )
    arcs = {arc for arc in ARCS if 20 not in arc}
    graph.update(remove=ARCS - arcs)
    assert (stored(db), written) == (expected(arcs, (1, 1)), [4])
    db._cache.forget()
    graph.update(add=[(21, 30)])
    arcs |= {(21, 30)}
    assert (stored(db), written) == (expected(arcs, (1, 1)), [4, 1])

    things.link([(30, 22), (22, 30)])
    graph.refresh()
    arcs |= {(30, 22), (22, 30)}
    assert stored(db) == expected(arcs, (1, 1))
    graph.write_scores()
    assert stored(db) == expected(arcs)
    graph.drop()
    assert stored(db) == {}


def test_a_property_in_use_is_refused(db, things):
    graph = things.built(clique("abc"))
    rows(db, "MATCH (n:Thing {id: 'a'}) SET n.truss_kf = 'mine'")
    before = everything(db)
    with pytest.raises(InputError, match="'truss_kf' is in use"):
        graph.write_scores()
    assert everything(db) == before
    graph.write_scores(kf=1, prefix="my ")
    assert one(db, "MATCH (n:Thing {id: 'a'}) RETURN [n.`my group`, n.truss_kf]") == ["a", "mine"]
    again = db.attach("again", label="Thing", type="TO", key="id")
    again.build()
    for step in (lambda: again.write_scores(prefix="my "), lambda: graph.write_scores(prefix="other_")):
        with pytest.raises(InputError, match="prefix"):
            step()


@pytest.mark.slow
def test_scores_of_a_loaded_graph_survive_a_replace_and_a_fault(db, monkeypatch):
    graph = db.load(as_frame(ARCS | {(0, 40)}), "g", build=True)
    graph.write_scores(kf=1)
    assert graph.update(remove=[(0, 40)]).nodes_deleted == 1
    assert "lack" not in db.load(as_frame(ARCS), "g", replace=True).load_report[-1]
    graph.refresh()
    assert stored(db, "g") == expected(ARCS, (0, 1))
    assert stopped_short(
        monkeypatch, 3, lambda: graph.update(remove=pd.DataFrame({"source": [20], "target": [21]}))
    )
    assert graph.status(verify=True).stale
    graph.refresh()
    assert stored(db, "g") == expected(ARCS - {(20, 21)}, (0, 1))
    assert not graph.status(verify=True).stale


def test_scores_are_written_by_a_command_and_by_a_job(db, things, command):
    things.built(ARCS)
    assert command("scores", "things", "--kf", 1, "--write").returncode == 0
    assert stored(db) == expected(ARCS, (0, 1))
    rows(db, "CREATE (:TrussJob {graph: 'things', task: 'refresh', write_scores: true, kc: 1})")
    command("worker", "--once")
    assert rows(db, "MATCH (job:TrussJob) RETURN job.status, job.warning") == [("done", None)]
    assert stored(db) == expected(ARCS, (1, 0))
