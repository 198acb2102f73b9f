// The community's arcs and query distance, or else one row with the reason why there are none.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, limit: 500}
WITH head(COLLECT {
  CALL () {
    //: include status
  }
  RETURN {stale: stale, revision: revision, updated: updated}
}) AS before
OPTIONAL MATCH (index:TrussIndex {graph: $graph}) WHERE NOT before.stale
WITH before, index.build AS build, index.revision AS now, $limit AS most,
     COLLECT { UNWIND $vertices AS key RETURN DISTINCT key } AS keys

// 1. The query's own nodes, and the supernodes that each of its vertices enters.
WITH *, COLLECT {
  MATCH (n:`<label>`) WHERE n.`<key>` IN keys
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
          MATCH (a)-[r:`<types>`]->(b:`<label>`)
          RETURN b
          UNION
          UNWIND narrower AS a
          MATCH (a)<-[r:`<types>`]-(b:`<label>`)
          RETURN b
        }
        WITH b, b.`<key>` AS key WHERE NOT b IN narrower
        MATCH (v:TrussVertex {build: build, key: key}) WHERE v.since <= now < v.until
        WITH b, [(v)-[:ENTERS]->(s) | s] AS entered WHERE any(s IN entered WHERE s IN reached)
        RETURN b LIMIT $limit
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
          MATCH (a)-[r:`<types>`]->(b:`<label>`)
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
      RETURN [a.`<key>`, b.`<key>`]
    } AS arcs
    RETURN {balls: balls, radius: radius, arcs: arcs, over: arcs <> [] OR radius >= size(ball)}
  }) END) AS search

// 4. The answer stands only if the index was current throughout.
WITH *, head(COLLECT {
  CALL () {
    //: include status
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
