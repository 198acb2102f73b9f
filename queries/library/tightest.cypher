// The ten tightest trusses in the graph: those that hold no truss of a higher level, by kc + kf.
// :param {graph: 'eat'}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now
MATCH (s:Supernode {build: build}) WHERE s.id IS NOT NULL AND s.since <= now < s.until
  AND NOT EXISTS { (s)-[r:SUPEREDGE]-() WHERE r.kc = s.kc AND r.kf = s.kf AND r.since <= now < r.until }
WITH now, s ORDER BY s.kc + s.kf DESC, s.kc DESC, s.id LIMIT 10
MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.since <= now < members.until
WITH now, s, sum(members.arcs) AS arcs
RETURN s.kc AS kc, s.kf AS kf,
  COLLECT { MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until RETURN v.key ORDER BY v.key } AS vertices, arcs
ORDER BY kc + kf DESC, kc DESC
