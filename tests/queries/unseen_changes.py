"""Changes in Cypher that keep a graph's counts of relationships, and that a search from 0 at kc 1 meets."""

TWO_CYCLES = {(0, 1), (1, 2), (2, 0), (0, 3), (3, 4), (4, 0), (0, 5), (5, 1), (6, 7), (7, 8)}
WITHOUT_CHECKSUMS = """MATCH (n:TrussVertex|TrussIndex)
                       REMOVE n.out_checksum, n.in_checksum, n.layout_with_checksums"""


def _moved(old, new, before=""):
    return f"""{before} MATCH (:Thing {{id: {old[0]}}})-[r]->(:Thing {{id: {old[1]}}}) DELETE r WITH r
               MATCH (a:Thing {{id: {new[0]}}}) MATCH (b:Thing {{id: {new[1]}}}) CREATE (a)-[:TO]->(b)"""


CHANGES = {
    "at the query": _moved((4, 0), (1, 0)),
    "only into the query": _moved((4, 0), (4, 6)),
    "among its neighbours": _moved((7, 8), (2, 3)),
    "to a new vertex": _moved((1, 2), (1, 99), "CREATE (:Thing {id: 99}) WITH 1 AS one"),
    "a key": "MATCH (n:Thing {id: 2}) SET n.id = 98",
    "two keys swapped": "MATCH (n:Thing) WHERE n.id IN [1, 4] SET n.id = 5 - n.id",
}
