// The vertices of the maximal truss. Opens no block of arcs.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
UNWIND reached AS s
MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until
WITH DISTINCT v
RETURN v.key AS vertex;

// The member arcs of the maximal truss, each once. Does not visit the raw graph.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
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
RETURN u.key AS source, v.key AS target;

// The real nodes and relationships of the maximal truss, which Browser draws.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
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
MATCH (source:`Thing` {`id`: u.key})
MATCH (target:`Thing` {`id`: v.key})
UNWIND [(source)-[r:`TO`]->(target) | r] AS relationship
RETURN source, relationship, target;

// How many vertices and arcs the maximal truss has. Opens no block of arcs.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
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
RETURN sum(vertices) AS vertices, sum(arcs) AS arcs;

// Each vertex's highest levels. It is in a truss at these and at every level below one of them.
// Set the parameters $vertices.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(s) WHERE v.since <= now < v.until
RETURN DISTINCT v.key AS vertex, s.kc AS kc, s.kf AS kf ORDER BY vertex, kc;

// Whether the vertices share a truss at this level.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
RETURN count(*) > 0 AND sum(size(entries)) > 0 AS shared;

// The ten tightest trusses in the graph: those that hold no truss of a higher level, by kc + kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
MATCH (s:Supernode {build: build}) WHERE s.id IS NOT NULL AND s.since <= now < s.until
  AND NOT EXISTS { (s)-[r:SUPEREDGE]-() WHERE r.kc = s.kc AND r.kf = s.kf AND r.since <= now < r.until }
WITH now, s ORDER BY s.kc + s.kf DESC, s.kc DESC, s.id LIMIT 10
MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.since <= now < members.until
WITH now, s, sum(members.arcs) AS arcs
RETURN s.kc AS kc, s.kf AS kf,
  COLLECT { MATCH (s)<-[:ENTERS]-(v) WHERE v.since <= now < v.until RETURN v.key ORDER BY v.key } AS vertices, arcs
ORDER BY kc + kf DESC, kc DESC;

// The summary graph itself, which Browser draws: each supernode with its superedges.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
MATCH (supernode:Supernode {build: build})
WHERE supernode.id IS NOT NULL AND supernode.since <= now < supernode.until
OPTIONAL MATCH (supernode)-[superedge:SUPEREDGE]->(neighbour) WHERE superedge.since <= now < superedge.until
RETURN supernode, superedge, neighbour;

// The index's figures, and whether the graph's counts have changed since. No row means no index.
MATCH (graph:TrussGraph {name: 'things'}), (index:TrussIndex {graph: 'things'})
CALL () { MATCH (n:`Thing`) RETURN count(n) AS nodes }
CALL () { MATCH (:`Thing`)-[r:`TO`]->() RETURN count(r) AS outgoing }
CALL () { MATCH ()-[r:`TO`]->(:`Thing`) RETURN count(r) AS incoming }
RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
       index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
       index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max;

// The member arcs of the maximal truss, still packed: the quickest form for a program.
// Set the parameters $vertices, $kc, $kf.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
UNWIND $vertices AS key
OPTIONAL MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(entry)
WHERE v.since <= now < v.until AND entry.kc >= $kc AND entry.kf >= $kf
WITH build, now, key, head(collect(entry)) AS entry
WITH build, now, collect(entry) AS entries, count(*) AS asked
WITH build, now, entries, asked, COLLECT {
  UNWIND CASE 'all' WHEN 'any' THEN entries ELSE entries[..1] END AS entry
  MATCH (entry)-[r:SUPEREDGE WHERE r.kc >= $kc AND r.kf >= $kf AND r.since <= now < r.until]-{0,}(s)
  RETURN DISTINCT s
} AS reached
WHERE 'all' = 'any' OR size([entry IN entries WHERE entry IN reached]) = asked
UNWIND reached AS s
MATCH (s)-[members:HAS_MEMBERS]->(block)
WHERE members.from_kc <= $kc AND members.since <= now < members.until
WITH collect(members) AS opened
UNWIND range(0, size(opened) - 1, 500) AS first
WITH opened[first..first + 500] AS page
RETURN [members IN page | endNode(members).ends] AS ends, [members IN page | endNode(members).width] AS widths,
       [members IN page | startNode(members).kf] AS kf
