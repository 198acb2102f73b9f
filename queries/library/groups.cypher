// The groups at a level, largest first. Without a level, the tightest groups, each at its own.
// :param {graph: 'eat', kc: 0, kf: 7, min_size: 2, limit: null}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now, coalesce($kc, $kf) IS NULL AS tightest
MATCH (first:Supernode {build: build}) WHERE first.id IS NOT NULL AND first.since <= now < first.until
WITH now, tightest, first,
     CASE WHEN tightest THEN first.kc ELSE toInteger(ceil(coalesce($kc, 0))) END AS kc,
     CASE WHEN tightest THEN first.kf ELSE toInteger(ceil(coalesce($kf, 0))) END AS kf
WHERE first.kc >= kc AND first.kf >= kf
// A group is listed for its supernode with the least id. A tightest group has only one.
WITH now, first, kc, kf, COLLECT {
  MATCH (first)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
  WITH DISTINCT s
  WITH s WHERE s.id < first.id OR tightest AND s <> first
  RETURN s LIMIT 1
} AS rivals
WHERE rivals = []
CALL (now, first, kc, kf) {
  MATCH (first)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
  WITH DISTINCT s
  MATCH (s)-[block:HAS_MEMBERS]->() WHERE block.from_kc <= kc AND block.since <= now < block.until
  RETURN sum(block.arcs) AS arcs
}
CALL (now, first, kc, kf) {
  MATCH (first)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
  WITH DISTINCT s
  MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until
  WITH DISTINCT v.key AS key ORDER BY key IS :: STRING, key
  RETURN collect(key) AS members
}
WITH members[0] AS group, kc, kf, size(members) AS vertices, arcs, members WHERE vertices >= coalesce($min_size, 2)
RETURN group, kc, kf, vertices, arcs, members
ORDER BY kc + kf DESC, kc DESC, vertices DESC, arcs DESC, group IS :: STRING, group
LIMIT toInteger(coalesce($limit, 2147483647))
