"""Setting up and looking into a test database, in plain Cypher."""

import time
from collections import Counter
from itertools import count

import condtruss
from condtruss import BusyError
from condtruss.database.writer import Writer
from tests import naive
from tests.graphs import pairs_of


def connect(settings):
    return condtruss.connect(settings.uri, username=settings.username, password=settings.password)


def environment(settings):
    return {
        "NEO4J_URI": settings.uri,
        "NEO4J_USERNAME": settings.username,
        "NEO4J_PASSWORD": settings.password,
    }


def rows(db, statement, **parameters):
    bookmarks = db.driver.execute_query_bookmark_manager
    with db.driver.session(notifications_min_severity="OFF", bookmark_manager=bookmarks) as session:
        return [tuple(row) for row in session.run(statement, parameters)]


def one(db, statement, **parameters):
    return rows(db, statement, **parameters)[0][0]


def wipe(db):
    rows(db, "MATCH ()-[r]->() CALL (r) { DELETE r } IN TRANSACTIONS")
    rows(db, "MATCH (n) CALL (n) { DELETE n } IN TRANSACTIONS")


def census(db):
    """How many nodes have each label, and how many relationships each type."""
    nodes = rows(db, "MATCH (n) RETURN coalesce(labels(n)[0], ''), count(*)")
    return Counter(dict(nodes + rows(db, "MATCH ()-[r]->() RETURN type(r), count(*)")))


def everything(db):
    nodes = rows(db, "MATCH (n) RETURN elementId(n), labels(n), properties(n)")
    return sorted(
        nodes + rows(db, "MATCH ()-[r]->() RETURN elementId(r), [type(r)], properties(r)"), key=repr
    )


def contents(db):
    """As `everything`, but by what nodes and relationships hold, and not by their identity."""

    def described(item):
        return sorted(getattr(item, "labels", None) or [item.type]), sorted(item.items(), key=str)

    found = rows(db, "MATCH (a) OPTIONAL MATCH (a)-[r]->(b) RETURN a, r, b")
    return sorted(repr([described(item) for item in row if item is not None]) for row in found)


def raw_pairs(db, label):
    return sorted(rows(db, f"MATCH (a:`{label}`)-->(b:`{label}`) RETURN a.id, b.id"))


def skylines_of(graph):
    found = {}
    for source, target, kc, kf in graph.skylines().itertuples(index=False):
        found.setdefault((source, target), []).append((kc, kf))
    return found


def staircase(skyline):
    return [max(kf for kc, kf in skyline if kc >= at) for at in range(skyline[-1][0] + 1)]


def assert_no_debris(db, graph):
    state, stored = graph.status(), census(db)
    assert stored["TrussWriter"] == stored["TrussLock"] == 0
    assert (stored["TrussVertex"], stored["Supernode"]) == (state.vertices, state.supernodes)
    assert (stored["SUPEREDGE"], stored["MemberBlock"]) == (state.superedges, stored["HAS_MEMBERS"])
    assert one(db, "MATCH ()-[members:HAS_MEMBERS]->() RETURN sum(members.arcs)") == state.points


def assert_index_of(graph, arcs):
    """The stored index gives what the definitions give for these arcs."""
    assert skylines_of(graph) == naive.skylines(arcs)
    for (kc, kf), truss in naive.trusses(arcs).items():
        vertex = min(naive.vertices(truss))
        assert pairs_of(graph.truss(vertex, kc, kf).edges) == naive.component(truss, [vertex])


def assert_checksums(db, graph, arcs):
    """Each live (:TrussVertex) has the checksums that their definition gives for these arcs."""
    statement = """MATCH (index:TrussIndex {graph: $graph}), (v:TrussVertex {build: index.build})
                   WHERE v.since <= index.revision < v.until
                   RETURN v.key, v.number, v.out_checksum, v.in_checksum"""
    stored = rows(db, statement, graph=graph.name)
    mixed = {key: ((number + 1) * 1103515245 % 2147483647) ** 2 % 2147483629 for key, number, *_ in stored}
    assert len(stored) == len(naive.vertices(arcs))
    assert {key: sums for key, _, *sums in stored} == {
        key: [sum(mixed[v] for u, v in arcs if u == key), sum(mixed[u] for u, v in arcs if v == key)]
        for key in naive.vertices(arcs)
    }


def fall_silent_after(monkeypatch, commits):
    """From then on the writer can do nothing, clearing up included, as if it had been killed."""
    made = count()

    def until_then(write):
        def write_or_not(*arguments, **journal):
            if next(made) >= commits:
                raise BusyError("silent")
            return write(*arguments, **journal)

        return write_or_not

    for name in ("commit", "close_journal"):
        monkeypatch.setattr(Writer, name, until_then(getattr(Writer, name)))


def stopped_short(monkeypatch, commits, work):
    with monkeypatch.context() as patch:
        fall_silent_after(patch, commits)
        try:
            work()
        except BusyError:
            return True
    return False


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


class Things:
    """A user's own graph, (:Thing {id})-[:TO]->(:Thing). It needs no schema change, so it is quick."""

    def __init__(self, db):
        self.db = db

    def link(self, pairs):
        statement = """UNWIND $pairs AS pair MERGE (a:Thing {id: pair[0]}) MERGE (b:Thing {id: pair[1]})
                       CREATE (a)-[:TO]->(b)"""
        rows(self.db, statement, pairs=[list(pair) for pair in sorted(pairs, key=repr)])

    def unlink(self, pairs):
        statement = "UNWIND $pairs AS pair MATCH (:Thing {id: pair[0]})-[r]->(:Thing {id: pair[1]}) DELETE r"
        rows(self.db, statement, pairs=[list(pair) for pair in pairs])

    def attach(self):
        return self.db.attach("things", label="Thing", type="TO", key="id")

    def built(self, pairs):
        self.link(pairs)
        graph = self.attach()
        graph.build()
        return graph

    def staircases(self):
        found = rows(self.db, "MATCH (a:Thing)-[r:TO]->(b:Thing) RETURN a.id, b.id, r.truss")
        return {(source, target): steps for source, target, steps in found}
