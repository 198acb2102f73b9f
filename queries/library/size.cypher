// How many vertices and arcs the maximal truss has. Opens no block of arcs.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, match: 'all'}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE $match WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE $match = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
WITH COUNT {
  UNWIND reached AS s
  MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until
  RETURN DISTINCT v
} AS vertices, COLLECT {
  UNWIND reached AS s
  MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.from_kc <= $kc AND members.since <= now < members.until
  RETURN members.arcs
} AS blocks
WITH vertices, reduce(total = 0, arcs IN blocks | total + arcs) AS arcs
RETURN sum(vertices) AS vertices, sum(arcs) AS arcs
