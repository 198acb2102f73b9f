// The community's arcs and query distance, or else one row with the reason why there are none.
// Set the parameters $vertices, $kc, $kf.
WITH head(COLLECT {
  CALL () {
    MATCH (graph:TrussGraph {name: 'things'}), (index:TrussIndex {graph: 'things'})
    CALL () { MATCH (:`Thing`) RETURN count(*) AS nodes }
    CALL () { MATCH (:`Thing`)-[:`TO`]->() RETURN count(*) AS outgoing }
    CALL () { MATCH ()-[:`TO`]->(:`Thing`) RETURN count(*) AS incoming }
    RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
           index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
           index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max
  }
  RETURN {stale: stale, revision: revision, updated: updated}
}) AS before
OPTIONAL MATCH (index:TrussIndex {graph: 'things'}) WHERE NOT before.stale
WITH before, index.build AS build, index.revision AS now, 500 AS most,
     COLLECT { UNWIND $vertices AS key RETURN DISTINCT key } AS keys

// 1. The query's own nodes, and the supernodes that each of its vertices enters.
WITH *, COLLECT {
  MATCH (n:`Thing`) WHERE n.`id` IN keys
  RETURN n
} AS query, COLLECT {
  UNWIND keys AS key
  RETURN COLLECT { MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(s) WHERE v.since <= now < v.until RETURN s }
} AS entries

// 2. The level, and the supernodes of the query's group there. Without kc and kf, try the highest levels first.
WITH *, CASE WHEN coalesce($kc, $kf) IS NOT NULL THEN [[coalesce($kc, 0), coalesce($kf, 0)]] ELSE COLLECT {
  UNWIND entries[0] AS top
  UNWIND range(0, top.kc) AS kc
  UNWIND range(0, top.kf) AS kf
  WITH DISTINCT kc, kf ORDER BY kc + kf DESC, kc DESC
  RETURN [kc, kf]
} END AS levels
OPTIONAL CALL (levels, entries, now) {
  UNWIND levels AS level
  WITH level[0] AS kc, level[1] AS kf
  WITH kc, kf, [entered IN entries | head([s IN entered WHERE s.kc >= kc AND s.kf >= kf])] AS starts
  WHERE all(start IN starts WHERE start IS NOT NULL)
  WITH kc, kf, starts, COLLECT {
    UNWIND starts[..1] AS start
    MATCH (start)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
    RETURN DISTINCT s
  } AS reached
  WHERE starts <> [] AND all(start IN starts WHERE start IN reached)
  RETURN kc, kf, reached LIMIT 1
}

// 3. Try each radius in turn. A community of that query distance lies in the ball around any query vertex.
WITH *, reduce(search = {balls: [n IN query | [n]], over: reached IS NULL}, radius IN range(1, most) |
  CASE WHEN search.over THEN search ELSE head(COLLECT {

    // Widen each ball by one hop within the group, give up those past the limit, and take the smallest.
    WITH COLLECT {
      UNWIND search.balls AS narrower
      WITH narrower + COLLECT {
        CALL (narrower) {
          UNWIND narrower AS a
          MATCH (a)-[r:`TO`]->(b:`Thing`)
          RETURN b
          UNION
          UNWIND narrower AS a
          MATCH (a)<-[r:`TO`]-(b:`Thing`)
          RETURN b
        }
        WITH b, b.`id` AS key WHERE NOT b IN narrower
        MATCH (v:TrussVertex {build: build, key: key}) WHERE v.since <= now < v.until
        WITH b, [(v)-[:ENTERS]->(s) | s] AS entered WHERE any(s IN entered WHERE s IN reached)
        RETURN b LIMIT 500
      } AS wider
      WHERE size(wider) <= most
      RETURN wider
    } AS balls
    WITH balls, reduce(least = [], next IN balls | CASE WHEN 0 < size(least) <= size(next) THEN least ELSE next END) AS ball

    WITH balls, ball, COLLECT {
      // From here a vertex is its place in the ball, and arc[u][v] says whether u points at v.
      WITH range(0, size(ball) - 1) AS places
      WITH places, [u IN places WHERE ball[u] IN query] AS asked WHERE size(asked) = size(keys)
      WITH places, asked, COLLECT {
        UNWIND ball AS a
        WITH a, COLLECT {
          MATCH (a)-[r:`TO`]->(b:`Thing`)
          WITH b WHERE b <> a AND b IN ball
          RETURN b
        } AS targets
        RETURN [b IN ball | b IN targets]
      } AS whole

      // A round drops the arcs that are too far from a query vertex, or lack cycle or flow support.
      // Since w is a neighbour of u, it makes a flow triangle with u -> v whenever it points at v.
      // head([name IN [value] | ...]) only names a value: Neo4j loses variables in a subquery this deep.
      WITH places, reduce(peel = {arc: whole, over: false}, round IN range(0, size(ball) * size(ball)) |
        CASE WHEN peel.over THEN peel ELSE
          head([arc IN [peel.arc] |
          head([neighbours IN [[u IN places | [w IN places WHERE arc[u][w] OR arc[w][u]]]] |
          head([reaches IN [[q IN asked | reduce(near = [u IN places | u = q], hop IN range(1, radius) |
            [u IN places | near[u] OR any(w IN neighbours[u] WHERE near[w])])]] |
          head([kept IN [[u IN places | [v IN places | CASE
            WHEN NOT arc[u][v] THEN false
            WHEN NOT all(near IN reaches WHERE near[u] AND near[v]) THEN false
            WHEN size([w IN neighbours[u] WHERE arc[v][w] AND arc[w][u]]) < kc THEN false
            ELSE size([w IN neighbours[u] WHERE arc[w][v] OR arc[v][w] AND arc[u][w]]) >= kf
          END]]] |
          {arc: kept, over: kept = arc}])])])])
        END).arc AS arc
      UNWIND places AS u
      UNWIND [v IN places WHERE arc[u][v]] AS v
      WITH ball[u] AS a, ball[v] AS b
      RETURN [a.`id`, b.`id`]
    } AS arcs
    RETURN {balls: balls, radius: radius, arcs: arcs, over: arcs <> [] OR radius >= size(ball)}
  }) END) AS search

// 4. The answer stands only if the index was current throughout.
WITH *, head(COLLECT {
  CALL () {
    MATCH (graph:TrussGraph {name: 'things'}), (index:TrussIndex {graph: 'things'})
    CALL () { MATCH (:`Thing`) RETURN count(*) AS nodes }
    CALL () { MATCH (:`Thing`)-[:`TO`]->() RETURN count(*) AS outgoing }
    CALL () { MATCH ()-[:`TO`]->(:`Thing`) RETURN count(*) AS incoming }
    RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
           index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
           index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max
  }
  RETURN {stale: stale, revision: revision, updated: updated}
}) AS after
WITH search, CASE
  WHEN before IS NULL THEN 'The graph has no index: build it.'
  WHEN before.stale THEN 'The graph has changed since its index was made: refresh it.'
  WHEN after IS NULL OR after <> before THEN 'The graph or its index changed during the query: ask again.'
  WHEN keys = [] THEN 'Give at least one query vertex.'
  WHEN [] IN entries THEN 'A query vertex has no arcs in the index: check its key, and whether that is text or an integer.'
  WHEN reached IS NULL THEN 'No truss of this level holds all the query vertices: lower kc or kf, or ask for fewer vertices.'
  WHEN size(query) = size(keys) AND search.balls = [] THEN
    'More than ' + most + ' vertices lie within ' + search.radius + CASE search.radius WHEN 1 THEN ' hop' ELSE ' hops' END +
    ' of the query: raise kc, kf or the limit, or ask `condtruss community` or a job, which have no limit.'
  WHEN search.arcs = [] THEN 'The graph differs from its index: refresh it.'
END AS reason
UNWIND CASE WHEN reason IS NULL THEN search.arcs ELSE [[]] END AS arc
RETURN arc[0] AS source, arc[1] AS target, CASE WHEN reason IS NULL THEN search.radius END AS query_distance, reason;

// The real nodes and relationships of the community, which Browser draws.
// Set the parameters $vertices, $kc, $kf.
CALL () {
  WITH head(COLLECT {
    CALL () {
      MATCH (graph:TrussGraph {name: 'things'}), (index:TrussIndex {graph: 'things'})
      CALL () { MATCH (:`Thing`) RETURN count(*) AS nodes }
      CALL () { MATCH (:`Thing`)-[:`TO`]->() RETURN count(*) AS outgoing }
      CALL () { MATCH ()-[:`TO`]->(:`Thing`) RETURN count(*) AS incoming }
      RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
             index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
             index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max
    }
    RETURN {stale: stale, revision: revision, updated: updated}
  }) AS before
  OPTIONAL MATCH (index:TrussIndex {graph: 'things'}) WHERE NOT before.stale
  WITH before, index.build AS build, index.revision AS now, 500 AS most,
       COLLECT { UNWIND $vertices AS key RETURN DISTINCT key } AS keys

  // 1. The query's own nodes, and the supernodes that each of its vertices enters.
  WITH *, COLLECT {
    MATCH (n:`Thing`) WHERE n.`id` IN keys
    RETURN n
  } AS query, COLLECT {
    UNWIND keys AS key
    RETURN COLLECT { MATCH (v:TrussVertex {build: build, key: key})-[:ENTERS]->(s) WHERE v.since <= now < v.until RETURN s }
  } AS entries

  // 2. The level, and the supernodes of the query's group there. Without kc and kf, try the highest levels first.
  WITH *, CASE WHEN coalesce($kc, $kf) IS NOT NULL THEN [[coalesce($kc, 0), coalesce($kf, 0)]] ELSE COLLECT {
    UNWIND entries[0] AS top
    UNWIND range(0, top.kc) AS kc
    UNWIND range(0, top.kf) AS kf
    WITH DISTINCT kc, kf ORDER BY kc + kf DESC, kc DESC
    RETURN [kc, kf]
  } END AS levels
  OPTIONAL CALL (levels, entries, now) {
    UNWIND levels AS level
    WITH level[0] AS kc, level[1] AS kf
    WITH kc, kf, [entered IN entries | head([s IN entered WHERE s.kc >= kc AND s.kf >= kf])] AS starts
    WHERE all(start IN starts WHERE start IS NOT NULL)
    WITH kc, kf, starts, COLLECT {
      UNWIND starts[..1] AS start
      MATCH (start)-[r:SUPEREDGE WHERE r.kc >= kc AND r.kf >= kf AND r.since <= now < r.until]-{0,}(s)
      RETURN DISTINCT s
    } AS reached
    WHERE starts <> [] AND all(start IN starts WHERE start IN reached)
    RETURN kc, kf, reached LIMIT 1
  }

  // 3. Try each radius in turn. A community of that query distance lies in the ball around any query vertex.
  WITH *, reduce(search = {balls: [n IN query | [n]], over: reached IS NULL}, radius IN range(1, most) |
    CASE WHEN search.over THEN search ELSE head(COLLECT {

      // Widen each ball by one hop within the group, give up those past the limit, and take the smallest.
      WITH COLLECT {
        UNWIND search.balls AS narrower
        WITH narrower + COLLECT {
          CALL (narrower) {
            UNWIND narrower AS a
            MATCH (a)-[r:`TO`]->(b:`Thing`)
            RETURN b
            UNION
            UNWIND narrower AS a
            MATCH (a)<-[r:`TO`]-(b:`Thing`)
            RETURN b
          }
          WITH b, b.`id` AS key WHERE NOT b IN narrower
          MATCH (v:TrussVertex {build: build, key: key}) WHERE v.since <= now < v.until
          WITH b, [(v)-[:ENTERS]->(s) | s] AS entered WHERE any(s IN entered WHERE s IN reached)
          RETURN b LIMIT 500
        } AS wider
        WHERE size(wider) <= most
        RETURN wider
      } AS balls
      WITH balls, reduce(least = [], next IN balls | CASE WHEN 0 < size(least) <= size(next) THEN least ELSE next END) AS ball

      WITH balls, ball, COLLECT {
        // From here a vertex is its place in the ball, and arc[u][v] says whether u points at v.
        WITH range(0, size(ball) - 1) AS places
        WITH places, [u IN places WHERE ball[u] IN query] AS asked WHERE size(asked) = size(keys)
        WITH places, asked, COLLECT {
          UNWIND ball AS a
          WITH a, COLLECT {
            MATCH (a)-[r:`TO`]->(b:`Thing`)
            WITH b WHERE b <> a AND b IN ball
            RETURN b
          } AS targets
          RETURN [b IN ball | b IN targets]
        } AS whole

        // A round drops the arcs that are too far from a query vertex, or lack cycle or flow support.
        // Since w is a neighbour of u, it makes a flow triangle with u -> v whenever it points at v.
        // head([name IN [value] | ...]) only names a value: Neo4j loses variables in a subquery this deep.
        WITH places, reduce(peel = {arc: whole, over: false}, round IN range(0, size(ball) * size(ball)) |
          CASE WHEN peel.over THEN peel ELSE
            head([arc IN [peel.arc] |
            head([neighbours IN [[u IN places | [w IN places WHERE arc[u][w] OR arc[w][u]]]] |
            head([reaches IN [[q IN asked | reduce(near = [u IN places | u = q], hop IN range(1, radius) |
              [u IN places | near[u] OR any(w IN neighbours[u] WHERE near[w])])]] |
            head([kept IN [[u IN places | [v IN places | CASE
              WHEN NOT arc[u][v] THEN false
              WHEN NOT all(near IN reaches WHERE near[u] AND near[v]) THEN false
              WHEN size([w IN neighbours[u] WHERE arc[v][w] AND arc[w][u]]) < kc THEN false
              ELSE size([w IN neighbours[u] WHERE arc[w][v] OR arc[v][w] AND arc[u][w]]) >= kf
            END]]] |
            {arc: kept, over: kept = arc}])])])])
          END).arc AS arc
        UNWIND places AS u
        UNWIND [v IN places WHERE arc[u][v]] AS v
        WITH ball[u] AS a, ball[v] AS b
        RETURN [a.`id`, b.`id`]
      } AS arcs
      RETURN {balls: balls, radius: radius, arcs: arcs, over: arcs <> [] OR radius >= size(ball)}
    }) END) AS search

  // 4. The answer stands only if the index was current throughout.
  WITH *, head(COLLECT {
    CALL () {
      MATCH (graph:TrussGraph {name: 'things'}), (index:TrussIndex {graph: 'things'})
      CALL () { MATCH (:`Thing`) RETURN count(*) AS nodes }
      CALL () { MATCH (:`Thing`)-[:`TO`]->() RETURN count(*) AS outgoing }
      CALL () { MATCH ()-[:`TO`]->(:`Thing`) RETURN count(*) AS incoming }
      RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
             index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
             index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max
    }
    RETURN {stale: stale, revision: revision, updated: updated}
  }) AS after
  WITH search, CASE
    WHEN before IS NULL THEN 'The graph has no index: build it.'
    WHEN before.stale THEN 'The graph has changed since its index was made: refresh it.'
    WHEN after IS NULL OR after <> before THEN 'The graph or its index changed during the query: ask again.'
    WHEN keys = [] THEN 'Give at least one query vertex.'
    WHEN [] IN entries THEN 'A query vertex has no arcs in the index: check its key, and whether that is text or an integer.'
    WHEN reached IS NULL THEN 'No truss of this level holds all the query vertices: lower kc or kf, or ask for fewer vertices.'
    WHEN size(query) = size(keys) AND search.balls = [] THEN
      'More than ' + most + ' vertices lie within ' + search.radius + CASE search.radius WHEN 1 THEN ' hop' ELSE ' hops' END +
      ' of the query: raise kc, kf or the limit, or ask `condtruss community` or a job, which have no limit.'
    WHEN search.arcs = [] THEN 'The graph differs from its index: refresh it.'
  END AS reason
  UNWIND CASE WHEN reason IS NULL THEN search.arcs ELSE [[]] END AS arc
  RETURN arc[0] AS source, arc[1] AS target, CASE WHEN reason IS NULL THEN search.radius END AS query_distance, reason
}
WITH source AS key, collect(target) AS targets, query_distance, reason
OPTIONAL CALL (key, targets) {
  MATCH (a:`Thing`) WHERE a.`id` = key
  MATCH (a)-[r:`TO`]->(b:`Thing`)
  WITH a, r, b WHERE b.`id` IN targets
  RETURN a, r, b
}
RETURN a AS source, r AS relationship, b AS target, query_distance, reason;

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
WITH u.key AS key, collect(v.key) AS targets
MATCH (a:`Thing`) WHERE a.`id` = key
MATCH (a)-[r:`TO`]->(b:`Thing`)
WITH a, r, b WHERE b.`id` IN targets
RETURN a AS source, r AS relationship, b AS target;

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

// The groups at a level, largest first. Without a level, the tightest groups, each at its own.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now, coalesce(null, null) IS NULL AS tightest
MATCH (first:Supernode {build: build}) WHERE first.id IS NOT NULL AND first.since <= now < first.until
WITH now, tightest, first,
     CASE WHEN tightest THEN first.kc ELSE coalesce(null, 0) END AS kc,
     CASE WHEN tightest THEN first.kf ELSE coalesce(null, 0) END AS kf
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
WITH members[0] AS group, kc, kf, size(members) AS vertices, arcs, members WHERE vertices >= 2
RETURN group, kc, kf, vertices, arcs, members
ORDER BY kc + kf DESC, kc DESC, vertices DESC, arcs DESC, group IS :: STRING, group
LIMIT coalesce(null, 2147483647);

// Every vertex's highest kc and kf, and its default level.
MATCH (index:TrussIndex {graph: 'things'})
WITH index.build AS build, index.revision AS now
MATCH (v:TrussVertex {build: build}) WHERE v.number IS NOT NULL AND v.since <= now < v.until
CALL (v) {
  MATCH (v)-[:ENTERS]->(s)
  RETURN max(s.kc) AS kc_max, max(s.kf) AS kf_max, max([s.kc + s.kf, s.kc, s.kf]) AS best
}
RETURN v.key AS vertex, kc_max, kf_max, best[1] AS kc, best[2] AS kf;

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
CALL () { MATCH (:`Thing`) RETURN count(*) AS nodes }
CALL () { MATCH (:`Thing`)-[:`TO`]->() RETURN count(*) AS outgoing }
CALL () { MATCH ()-[:`TO`]->(:`Thing`) RETURN count(*) AS incoming }
RETURN NOT index.settled OR index.raw_counts <> [nodes, outgoing, incoming, graph.loads] AS stale,
       index.revision AS revision, index.updated AS updated, index.vertices AS vertices, index.arcs AS arcs,
       index.supernodes AS supernodes, index.superedges AS superedges, index.kc_max AS kc_max, index.kf_max AS kf_max;

// The saved answers, by name.
MATCH (answer:TrussAnswer {graph: 'things'}) WHERE answer.name IS NOT NULL
RETURN answer.name AS name, answer.kind AS kind, answer.kc AS kc, answer.kf AS kf, answer.vertices AS vertices,
       answer.arcs AS arcs, answer.members IS NULL AS linked, answer.revision AS revision, answer.saved AS saved
ORDER BY name;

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
