"""What the database should hold, what each write makes of that, and what it does hold."""

import dataclasses
from collections import Counter
from typing import NamedTuple

import networkx as nx
import pandas as pd

from condtruss import NotFoundError
from tests import naive
from tests.databases import rows, skylines_of
from tests.graphs import clique, clustered

CONSTRAINTS = (
    "CREATE CONSTRAINT one_email FOR (n:g) REQUIRE n.email IS UNIQUE",
    "CREATE CONSTRAINT one_vip FOR (n:VIP) REQUIRE n.email IS UNIQUE",
    "CREATE CONSTRAINT one_ref FOR ()-[r:LINKS_TO]-() REQUIRE r.ref IS UNIQUE",
)
CORE = clique(["0", "1", "2"])  # in every graph, so that readers have a vertex to ask for


@dataclasses.dataclass(frozen=True)
class State:
    """Vertices go by their spelling. An edge is (source, target, ref), where ref may be None."""

    emails: dict = dataclasses.field(default_factory=dict)
    edges: Counter = dataclasses.field(default_factory=Counter)
    vips: frozenset = frozenset()  # each has the user's label, and a relationship from the user's own node
    members: frozenset = frozenset()  # of the saved answer, as (vertex, whether it was the query)
    skylines: dict | None = None  # of the index

    @property
    def arcs(self):
        return naive.simple(edge[:2] for edge in self.edges)

    @property
    def answer(self):
        return (
            None if self.skylines is None else frozenset(naive.maximal_truss(set(self.skylines), ["0"], 1, 0))
        )

    def is_allowed(self):
        emails = [email for email in self.emails.values() if email]
        refs = [ref for _, _, ref in self.edges.elements() if ref]
        return len(set(emails)) == len(emails) and len(set(refs)) == len(refs)


class Write(NamedTuple):
    kind: str
    emails: dict = {}  # noqa: RUF012 - never changed
    edges: tuple = ()
    removed: tuple = ()
    repeats: str = "merge"

    def perform(self, db):
        if self.kind in ("replace", "append"):
            data = nx.MultiDiGraph()
            data.add_nodes_from((vertex, {"email": email}) for vertex, email in self.emails.items())
            data.add_edges_from((u, v, {"ref": ref}) for u, v, ref in self.edges)
            return db.load(data, "g", repeats=self.repeats, **{self.kind: True})
        graph = db.graph("g")
        if self.kind == "update":
            added = pd.DataFrame(list(self.edges), columns=["source", "target", "ref"])
            return graph.update(add=added, remove=list(self.removed), repeats=self.repeats)
        if self.kind.startswith("drop"):
            return graph.drop(data=self.kind == "drop data")
        return getattr(graph, self.kind)()

    def after(self, old):
        """The state that it leads to, which the constraints may not allow."""
        given = Counter(self.edges if self.repeats == "keep" else set(self.edges))
        if self.kind == "replace":
            members = frozenset(member for member in old.members if member[0] in self.emails)
            return State(self.emails, given, old.vips & {*self.emails}, members, old.skylines)
        if self.kind == "append":
            edges = old.edges + given if self.repeats == "keep" else old.edges | given
            return dataclasses.replace(old, emails=old.emails | self.emails, edges=edges)
        if self.kind == "drop data":
            return State()
        if self.kind == "drop":
            return dataclasses.replace(old, members=frozenset(), skylines=None)
        new = self._updated(old, given) if self.kind == "update" else old
        return dataclasses.replace(new, skylines=naive.skylines(new.arcs))

    def _updated(self, old, given):
        edges = Counter({edge: times for edge, times in old.edges.items() if edge[:2] not in self.removed})
        known = {*edges, *((u, v, None) for u, v, _ in edges)} if self.repeats == "merge" else ()
        edges += Counter({edge: times for edge, times in given.items() if edge not in known})
        ends = naive.vertices(edge[:2] for edge in edges)
        held = {*ends, *old.vips, *(vertex for vertex, _ in old.members)}
        bare = naive.vertices(edge[:2] for edge in old.edges if edge[:2] in self.removed) - held
        emails = {vertex: email for vertex, email in old.emails.items() if email or vertex not in bare}
        return dataclasses.replace(old, emails=dict.fromkeys(ends) | emails, edges=edges)


def random_write(rng, state):
    kinds = {"replace": 5, "append": 5}
    if state.emails:
        kinds |= {"build": 2, "refresh": 3, "drop": 1, "drop data": 1}
    if state.skylines is not None:
        kinds |= {"update": 5}
    [kind] = rng.choices(list(kinds), list(kinds.values()))
    if kind not in ("replace", "append", "update"):
        return Write(kind)

    arcs = sorted((str(u), str(v)) for u, v in clustered(rng.randrange(10**6), vertices=14, groups=2))
    arcs = rng.sample(arcs, min(len(arcs), 5)) if kind == "update" else sorted({*arcs, *CORE})
    arcs += [("0", "x")] * (rng.random() < 0.3)  # with which a load's ids are text
    repeats = rng.choice(["merge", "merge", "keep"])
    edges = [(u, v, f"{u}>{v}" if repeats == "merge" and rng.random() < 0.7 else None) for u, v in arcs]
    edges += rng.sample([edge for edge in edges if not edge[2]] or edges, 1)
    emails = {
        vertex: f"{vertex}@{rng.randrange(10**6) if kind == 'append' else 0}"
        for vertex in sorted(naive.vertices(arcs))
    }
    if kind == "replace" and rng.random() < 0.5:  # unique values change hands
        emails = dict(zip(emails, rng.sample(list(emails.values()), len(emails)), strict=True))
    if (clash := rng.random()) < 0.15:
        emails[max(emails)] = emails[min(emails)]
    elif clash < 0.25:
        edges += [("0", "1", "twice"), ("1", "0", "twice")]
    spare = sorted(state.arcs - CORE - {edge[:2] for edge in edges}) if kind == "update" else []
    return Write(kind, emails, tuple(edges), tuple(rng.sample(spare, min(len(spare), 4))), repeats)


def decorate(db, rng, state):
    """Add what a user might: a label, a relationship and a saved answer. Returns the state after that."""
    vip = rng.choice(sorted(state.emails))
    marking = """MATCH (n:g) WHERE toString(n.id) = $vip
                 MERGE (bank:Bank) SET n:VIP MERGE (bank)-[:SERVES {customer: $vip}]->(n)"""
    rows(db, marking, vip=vip)
    state = dataclasses.replace(state, vips=state.vips | {vip})
    if state.skylines is None or db.graph("g").status().stale:
        return state
    db.graph("g").truss("0", 1, 0).save("kept")
    return dataclasses.replace(state, members=frozenset((v, v == "0") for v in naive.vertices(state.answer)))


def observed(db):
    assert not rows(db, "MATCH (n:g) WHERE size(keys(n)) > 2 RETURN n")
    nodes = rows(db, "MATCH (n:g) RETURN toString(n.id), n.email, n:VIP, [(n)<-[r:SERVES]-() | r.customer]")
    edges = rows(db, "MATCH (a:g)-[r:LINKS_TO]->(b:g) RETURN toString(a.id), toString(b.id), properties(r)")
    members = rows(db, "MATCH (:TrussAnswer)-[link:INCLUDES]->(n:g) RETURN toString(n.id), link.query")
    try:
        skylines = {(str(u), str(v)): points for (u, v), points in skylines_of(db.graph("g")).items()}
    except NotFoundError:
        skylines = None
    # Whatever is amiss makes a value that no model holds.
    return State(
        {vertex: email for vertex, email, *_ in nodes}
        if len({node[0] for node in nodes}) == len(nodes)
        else nodes,
        Counter((u, v, more.pop("ref", None), *sorted(more)) for u, v, more in edges),
        frozenset(v if vip and served == [v] else "?" for v, _, vip, served in nodes if vip or served),
        frozenset(members) if len(set(members)) == len(members) else members,
        skylines,
    )
