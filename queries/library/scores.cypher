// Every vertex's highest kc and kf, and its default level.
// :param {graph: 'eat'}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now
MATCH (v:TrussVertex {build: build}) WHERE v.number IS NOT NULL AND v.since <= now < v.until
CALL (v) {
  MATCH (v)-[:ENTERS]->(s)
  WITH max(s.kc) AS kc_max, max(s.kf) AS kf_max, max([s.kc + s.kf, s.kc, s.kf]) AS best
  RETURN kc_max, kf_max, best
}
RETURN v.key AS vertex, kc_max, kf_max, best[1] AS kc, best[2] AS kf
