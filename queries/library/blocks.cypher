// The member arcs of the maximal truss, still packed: the quickest form for a program.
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
UNWIND reached AS s
MATCH (s)-[members:HAS_MEMBERS]->(block)
WHERE members.from_kc <= $kc AND members.since <= now < members.until
WITH collect(members) AS opened
UNWIND range(0, size(opened) - 1, 500) AS first
WITH opened[first..first + 500] AS page
RETURN [members IN page | endNode(members).ends] AS ends, [members IN page | endNode(members).width] AS widths,
       [members IN page | startNode(members).kf] AS kf
