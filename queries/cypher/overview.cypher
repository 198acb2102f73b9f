//: supernodes
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL AND s.since <= $revision < s.until
RETURN collect([
  s.id, s.kc, s.kf,
  [(s)-[m:HAS_MEMBERS]->() WHERE m.since <= $revision < m.until | [m.from_kc, m.arcs]],
  [(s)-[r:SUPEREDGE]->(other) WHERE r.since <= $revision < r.until | other.id],
  [(s)<-[:ENTERS]-(v) WHERE $with_vertices AND v.since <= $revision < v.until | v.number]
]) AS supernodes

//: entries
UNWIND $keys AS key
MATCH (v:TrussVertex {build: $build, key: key})-[:ENTERS]->(s) WHERE v.since <= $revision < v.until
RETURN key, collect(s.id) AS ids
