//: supernodes
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL AND s.since <= $revision < s.until
RETURN collect(s.id) AS ids, collect(s.kc) AS kc, collect(s.kf) AS kf,
       collect([(s)-[r:SUPEREDGE]->(other) WHERE r.since <= $revision < r.until | other.id]) AS neighbours

//: vertices
MATCH (v:TrussVertex {build: $build}) WHERE $first <= v.number < $last AND v.since <= $revision < v.until
RETURN collect(v.key) AS keys, collect([(v)-[:ENTERS]->(s) | s.id]) AS entries
