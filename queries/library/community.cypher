// The community's arcs and query distance, or else one row with the reason why there are none.
// :param {graph: 'eat', vertices: ['DRINK'], kc: 0, kf: 7, limit: 500}
WITH head(COLLECT {
  //: include _state
}) AS before
WITH before, CASE WHEN NOT before.stale THEN before.build END AS build, before.revision AS now, before.checked AS checked,
     toInteger($limit) AS most, COLLECT { UNWIND $vertices AS key RETURN DISTINCT key } AS keys, false AS separately

// 1. The query's own nodes.
WITH *, COLLECT {
  MATCH (n:`<label>`) WHERE n.`<key>` IN keys
  RETURN n
} AS query

// 2. The level, and the supernodes of the query's group there.
//: include _group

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
        RETURN b LIMIT toInteger($limit)
      } AS wider
      WHERE size(wider) <= most
      RETURN wider
    } AS balls
    WITH balls, reduce(least = [], next IN balls | CASE WHEN 0 < size(least) <= size(next) THEN least ELSE next END) AS ball

    // Read the arcs out of each vertex in the ball, and into those that it was widened from.
    WITH balls, ball, head([narrower IN search.balls WHERE narrower[0] = ball[0]]) AS inner
    WITH balls, ball, COLLECT {
      UNWIND CASE WHEN size([n IN ball WHERE n IN query]) = size(keys) THEN ball ELSE [] END AS a
      WITH a, COLLECT {
        MATCH (a)-[r:`<types>`]->(b:`<label>`)
        WITH DISTINCT b
        WITH b.`<key>` AS key WHERE b <> a AND key IS NOT NULL
        RETURN key
      } AS successors, COLLECT {
        UNWIND [n IN inner WHERE n = a] AS expanded
        MATCH (expanded)<-[r:`<types>`]-(b:`<label>`)
        WITH DISTINCT b
        WITH b.`<key>` AS key WHERE b <> a AND key IS NOT NULL
        RETURN key
      } AS predecessors
      RETURN {key: a.`<key>`, successors: successors, predecessors: CASE WHEN a IN inner THEN predecessors END}
    } AS read

    // Compare what was read with the index's checksums. A neighbour that is not in the index makes a sum null.
    WITH balls, ball, read, COLLECT {
      UNWIND CASE WHEN checked THEN read ELSE [] END AS vertex
      OPTIONAL MATCH (v:TrussVertex {build: build, key: vertex.key}) WHERE v.since <= now < v.until
      UNWIND [[vertex.successors, v.out_checksum], [vertex.predecessors, v.in_checksum]] AS side
      WITH side, COLLECT {
        UNWIND side[0] AS key
        OPTIONAL MATCH (w:TrussVertex {build: build, key: key}) WHERE w.since <= now < w.until
        RETURN (w.number + 1) * 1103515245 % 2147483647
      } AS mixed
      WHERE side[0] IS NOT NULL AND NOT coalesce(side[1] = reduce(total = 0, x IN mixed | total + x * x % 2147483629), false)
      RETURN true LIMIT 1
    } AS mismatches, COLLECT { UNWIND read AS vertex RETURN DISTINCT vertex.key } AS distinct_keys
    WITH balls, ball, read, mismatches <> [] OR size(distinct_keys) < size(read) AS differs

    WITH balls, ball, differs, COLLECT {
      // From here a vertex is its place in the ball, and arc[u][v] says whether u points at v.
      WITH range(0, size(read) - 1) AS places WHERE read <> [] AND NOT differs
      WITH places, [u IN places WHERE ball[u] IN query] AS asked,
           [u IN read | [v IN read | v.key IN u.successors]] AS whole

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
      RETURN [read[u].key, read[v].key]
    } AS arcs
    RETURN {balls: balls, radius: radius, arcs: arcs, over: arcs <> [] OR differs OR radius >= size(ball)}
  }) END) AS search

// 4. The answer stands only if the index was current throughout.
WITH *, head(COLLECT {
  //: include _state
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
