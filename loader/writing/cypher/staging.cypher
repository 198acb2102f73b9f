//: vertices
UNWIND range(0, size($ids) - 1) AS row
CREATE (n:`<staged>` {id: $ids[row]})
SET n += coalesce($properties[row], {})

//: node_ids
MATCH (n:`<staged>`) WITH n SKIP $first LIMIT $count
RETURN collect(n.id) AS keys, collect(id(n)) AS node_ids

//: edges
// Finds each of the batch's nodes once, and without an index: creating one has the server plan all its
// statements anew. An id could have passed to another node, but not to a staged one.
WITH COLLECT {
  UNWIND $node_ids AS node_id
  MATCH (n) WHERE id(n) = node_id AND n:`<staged>`
  RETURN n ORDER BY node_id
} AS nodes
WITH nodes WHERE size(nodes) = size($node_ids)
UNWIND range(0, size($sources) - 1) AS row
WITH nodes[$sources[row]] AS a, nodes[$targets[row]] AS b, row
CREATE (a)-[r:LINKS_TO]->(b)
SET r += coalesce($properties[row], {})

//: count
MATCH (:`<staged>`)-[r:LINKS_TO]->() RETURN count(r)
