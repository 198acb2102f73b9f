// From build, now, keys and separately (match is 'any'), binds `entries`: the supernodes that each key enters,
// the level kc and kf, and the supernodes `reached` there. The last three are null if no truss holds the query.
WITH *, COLLECT {
  UNWIND keys AS key
  RETURN COLLECT { MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(s) WHERE v.since <= now < v.until RETURN s }
} AS entries
// With only one of kc and kf, the other is 0. Without both, try the highest levels first.
WITH *, CASE WHEN coalesce($kc, $kf) IS NOT NULL THEN [[k IN [$kc, $kf] | toInteger(ceil(coalesce(k, 0)))]] ELSE COLLECT {
  UNWIND CASE WHEN separately THEN entries ELSE entries[..1] END AS entered
  UNWIND entered AS top
  UNWIND range(CASE WHEN separately OR size(entries) = 1 THEN top.kc ELSE 0 END, top.kc) AS kc
  UNWIND range(CASE WHEN separately OR size(entries) = 1 THEN top.kf ELSE 0 END, top.kf) AS kf
  RETURN DISTINCT [kc, kf] AS level ORDER BY level[0] + level[1] DESC, level[0] DESC
} END AS levels
OPTIONAL CALL (levels, entries, separately, now) {
  UNWIND levels AS level
  WITH level[0] AS kc, level[1] AS kf
  WITH kc, kf, [entered IN entries | head([s IN entered WHERE s.kc >= kc AND s.kf >= kf])] AS firsts
  WITH kc, kf, [s IN firsts WHERE s IS NOT NULL] AS starts
  WHERE starts <> [] AND (separately OR size(starts) = size(entries))
  WITH kc, kf, starts, COLLECT {
    UNWIND CASE WHEN separately THEN starts ELSE starts[..1] END AS start
    MATCH (start)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
    RETURN DISTINCT s
  } AS reached
  WHERE separately OR all(start IN starts WHERE start IN reached)
  RETURN kc, kf, reached LIMIT 1
}
