//: vertices
UNWIND range(0, size($ids) - 1) AS row
CREATE (n:`<staged>` {id: $ids[row]})
SET n += coalesce($properties[row], {})

//: edges
// Rows come sorted by source, so each source is looked up once.
UNWIND range(0, size($sources) - 1) AS run
MATCH (a:`<staged>` {id: $sources[run]})
UNWIND range($starts[run], $starts[run + 1] - 1) AS row
MATCH (b:`<staged>` {id: $targets[row]})
CREATE (a)-[r:LINKS_TO]->(b)
SET r += coalesce($properties[row], {})
