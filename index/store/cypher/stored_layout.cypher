//: supernodes
// Each statement returns columns as lists. Unlike collect(), a comprehension keeps the null of a missing property.
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL AND s.since <= $revision AND s.until = $forever
WITH s SKIP $first LIMIT $count
WITH collect(s) AS page
RETURN [s IN page | s.id], [s IN page | s.kc], [s IN page | s.kf]

//: superedges
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[r:SUPEREDGE]->() WHERE r.since <= $revision AND r.until = $forever
WITH r SKIP $first LIMIT $count
WITH collect(r) AS page
RETURN [r IN page | startNode(r).id], [r IN page | endNode(r).id], [r IN page | r.kc], [r IN page | r.kf]

//: blocks
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[r:HAS_MEMBERS]->() WHERE r.since <= $revision AND r.until = $forever
WITH r SKIP $first LIMIT $count
WITH collect(r) AS page
RETURN [r IN page | startNode(r).id], [r IN page | r.from_kc], [r IN page | endNode(r).part], [r IN page | r.arcs],
       [r IN page | endNode(r).width], [r IN page | endNode(r).ends]

//: vertices
MATCH (v:TrussVertex {build: $build}) WHERE $first <= v.number <= $last AND v.since <= $revision AND v.until = $forever
WITH v ORDER BY v.number
WITH collect(v) AS page
RETURN [v IN page | v.number], [v IN page | v.key], [v IN page | [(v)-[:ENTERS]->(s) | s.id]],
       [v IN page | v.out_checksum], [v IN page | v.in_checksum]
