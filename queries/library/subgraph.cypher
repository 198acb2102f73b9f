// The real nodes and relationships of the maximal truss, which Browser draws.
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
// A block lists vertex numbers in pairs, each number in `width` big-endian bytes, which Cypher sees as signed.
WITH build, now, block.ends AS ends, block.width AS width
UNWIND range(0, size(ends) - 1, 2 * width) AS at
WITH build, now, [first IN [at, at + width] |
  reduce(number = 0, i IN range(first, first + width - 1) | 256 * number + (ends[i] + 256) % 256)] AS pair
MATCH (u:TrussVertex {build: build, number: pair[0]}) WHERE u.since <= now < u.until
MATCH (v:TrussVertex {build: build, number: pair[1]}) WHERE v.since <= now < v.until
WITH u.key AS key, collect(v.key) AS targets
MATCH (a:`<label>`) WHERE a.`<key>` = key
MATCH (a)-[r:`<types>`]->(b:`<label>`)
WITH a, r, b WHERE b.`<key>` IN targets
RETURN a AS source, r AS relationship, b AS target
