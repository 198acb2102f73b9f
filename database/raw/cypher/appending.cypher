//: vertices
UNWIND range(0, size($ids) - 1) AS row
MERGE (n:`<label>` {id: $ids[row]})
SET n += coalesce($properties[row], {})

//: log_vertices
// Goes before `vertices`. Notes each node that is new, and the values that the others have now.
CALL () {
  UNWIND range(0, size($ids) - 1) AS row
  OPTIONAL MATCH (n:`<label>` {id: $ids[row]})
  WITH n, row WHERE n IS NULL OR $columns <> []
  CREATE (log:`<staged>` {key: $ids[row], position: $first + row, created: n IS NULL})
  FOREACH (name IN $columns | SET log['was ' + name] = n[name])
}

//: log_edges
// Follows the statement that adds relationships. An id may be used again, so the ends are noted beside it.
WITH collect(id(r)) AS ids, collect(toString(a.id)) AS sources, collect(toString(b.id)) AS targets
UNWIND range(0, size(ids) - 1, 100) AS first
CREATE (:`<staged>` {
  relationships: ids[first..first + 100], sources: sources[first..first + 100], targets: targets[first..first + 100]
})

//: undo_edges
MATCH (log:`<staged>`) WHERE log.relationships IS NOT NULL
WITH log LIMIT 1 + $limit / 100
CALL (log) {
  UNWIND range(0, size(log.relationships) - 1) AS at
  MATCH (a)-[r:LINKS_TO]->(b) WHERE id(r) = log.relationships[at]
  WITH r WHERE toStringOrNull(a.id) = log.sources[at] AND toStringOrNull(b.id) = log.targets[at]
  DELETE r
}
DELETE log
RETURN count(*)

//: undo_vertices
// The latest first, since a node may have taken a unique value that an earlier one gave up.
MATCH (log:`<staged>`) WITH log ORDER BY log.position DESC LIMIT $limit
CALL (log) {
  MATCH (n:`<label>` {id: log.key})
  FOREACH (name IN $columns | SET n[name] = log['was ' + name])
  WITH n WHERE log.created AND NOT EXISTS { (n)--() }
  DELETE n
}
DELETE log
RETURN count(*)

//: merge_edges
// Adds a staged relationship unless the graph has one with the same ends and properties.
MATCH (n:`<staged>`) WITH n LIMIT $limit
MATCH (n)-[new]-() WITH DISTINCT new LIMIT $limit
WITH new, startNode(new).id AS source, endNode(new).id AS target, properties(new) AS wanted
DELETE new
MERGE (a:`<label>` {id: source})
MERGE (b:`<label>` {id: target})
WITH a, b, wanted, EXISTS {
  (a)-[old:LINKS_TO]->(b)
  WHERE all(name IN keys(wanted) WHERE old[name] = wanted[name])
    AND all(name IN keys(old) WHERE name IN keys(wanted) OR name = $staircases)
} AS known
FOREACH (_ IN CASE WHEN known THEN [] ELSE [1] END | CREATE (a)-[r:LINKS_TO]->(b) SET r = wanted)
RETURN count(*)

//: merge_vertices
MATCH (n:`<staged>`) WITH n LIMIT $limit
WITH n WHERE NOT EXISTS { (n)--() }
MERGE (kept:`<label>` {id: n.id})
SET kept += properties(n)
DELETE n
RETURN count(*)
