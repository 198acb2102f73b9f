"""Small databases in the shapes that Neo4j's users give them, each with the arcs that it stands for."""

import random
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

from tests.databases import rows
from tests.graphs import clique, clustered

ARCS = sorted(clustered(11, vertices=14, groups=3))
NEW_YEAR = datetime(2026, 1, 1, tzinfo=UTC)


class Model(NamedTuple):
    options: dict  # for `attach`
    arcs: set


def pay(db, transfers):
    """Each is (source, target, amount, time)."""
    statement = """UNWIND $transfers AS row MERGE (a:Account {iban: row[0]}) MERGE (b:Account {iban: row[1]})
                   CREATE (a)-[:SENT]->(:Tx {amount: row[2], at: row[3]})-[:TO]->(b)"""
    rows(db, statement, transfers=[list(transfer) for transfer in transfers])


def payments(db):
    rng = random.Random(1)
    transfers = [
        (f"DE{u}", f"DE{v}", rng.choice([50, 500, 900]), NEW_YEAR + timedelta(days=rng.choice([-9, 3, 4, 5])))
        for u, v in [*ARCS, *ARCS, (1, 1)]
    ]
    pay(db, transfers)
    pattern = (
        "(source)-[:SENT]->(a:Tx)-[:TO]->(target) WHERE a.amount > $kc AND a.at >= $since // it's '$graph'"
    )
    return Model(
        {"label": "Account", "key": "iban", "pattern": pattern, "parameters": {"kc": 100, "since": NEW_YEAR}},
        {(u, v) for u, v, amount, at in transfers if u != v and amount > 100 and at >= NEW_YEAR},
    )


def co_actors(db):
    casts = [[1, 2, 3, 4], [3, 4, 5], [5, 6], [4, 5, 7], [8], [9, 10, 11]]
    statement = """UNWIND $casts AS cast CREATE (film:Film {title: 'Film ' + cast[0]})
                   FOREACH (n IN cast | MERGE (actor:Actor {no: n}) CREATE (actor)-[:PLAYS_IN]->(film))"""
    rows(db, statement, casts=casts)
    pattern = (
        "(source)-[:PLAYS_IN]->(film), (film)<-[:PLAYS_IN]-(target) WHERE NOT (source)-[:SHUNS]->(target)"
    )
    return Model({"label": "Actor", "key": "no", "pattern": pattern}, set().union(*map(clique, casts)))


def questions_and_answers(db):
    statement = """UNWIND $arcs AS arc MERGE (a:User {uuid: arc[0]}) MERGE (b:User {uuid: arc[1]})
                   CREATE (a)-[:PROVIDED]->(:Answer)-[:ANSWERED]->(:Question)<-[:ASKED]-(b)"""
    rows(db, statement, arcs=[list(arc) for arc in ARCS])
    pattern = "MATCH p = (source)-[:PROVIDED]->()-[:ANSWERED]->()<-[:ASKED]-(target)"
    options = {"label": "User", "key": "uuid", "pattern": pattern, "undirected": True}
    return Model(options, {*ARCS, *(arc[::-1] for arc in ARCS)})


def one_way_friends(db):
    friends = {tuple(sorted(arc)) for arc in ARCS}
    statement = """UNWIND $friends AS pair MERGE (a:Resident {no: pair[0]}) MERGE (b:Resident {no: pair[1]})
                   CREATE (a)-[:KNOWS]->(b)"""
    rows(db, statement, friends=[list(pair) for pair in friends])
    rows(db, "CREATE (n:Resident) WITH n MATCH (m:Resident) WHERE m.no < 3 CREATE (n)-[:KNOWS]->(m)")
    options = {"label": "Resident", "type": "KNOWS", "key": "no", "undirected": True, "missing_keys": "skip"}
    return Model(options, friends | {pair[::-1] for pair in friends})


def owners_and_firms(db):
    def name(number):
        return f"firm {number}" if number % 3 else number

    for vertex in {end for arc in ARCS for end in arc}:
        node = "(:Firm {register: $name, passport: $decoy})" if vertex % 3 else "(:Owner {passport: $name})"
        rows(db, f"CREATE {node}", name=name(vertex), decoy=0)
    statement = """UNWIND $arcs AS arc MATCH (a:Firm|Owner), (b:Firm|Owner)
                   WHERE [coalesce(a.register, a.passport), coalesce(b.register, b.passport)] = arc
                   CREATE (a)-[:OWNS]->(b)"""
    rows(db, statement, arcs=[[name(u), name(v)] for u, v in ARCS])
    options = {"label": ["Owner", "Firm"], "type": "OWNS", "key": {"Firm": "register", "Owner": "passport"}}
    return Model(options, {(name(u), name(v)) for u, v in ARCS})


def bought_together(db):
    """Its type is that of our saved answers, which must not count as orders."""
    orders = [["a", "b", "c"], ["c", "d"], ["d", "e", "f"]]
    statement = """UNWIND $orders AS items CREATE (order:Order)
                   FOREACH (sku IN items | MERGE (item:Item {sku: sku}) CREATE (order)-[:INCLUDES]->(item))"""
    rows(db, statement, orders=orders)
    options = {"label": "Item", "key": "sku", "pattern": "(source)<-[:INCLUDES]-()-[:INCLUDES]->(target)"}
    return Model(options, set().union(*map(clique, orders)))


def parts_of_parts(db):
    statement = """UNWIND $arcs AS arc MERGE (a:Part {no: arc[0]}) MERGE (b:Part {no: arc[1]})
                   CREATE (a)-[:INCLUDES]->(b)"""
    rows(db, statement, arcs=[list(arc) for arc in ARCS])
    return Model({"label": "Part", "type": "INCLUDES", "key": "no"}, {*ARCS})


MODELS = [
    payments,
    co_actors,
    questions_and_answers,
    one_way_friends,
    owners_and_firms,
    bought_together,
    parts_of_parts,
]
