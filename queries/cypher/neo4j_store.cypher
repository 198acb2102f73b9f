//: state
MATCH (graph:TrussGraph {name: $graph}), (index:TrussIndex {graph: $graph})
`<counts>`
RETURN properties(graph) AS graph, properties(index) AS index, [nodes, outgoing, incoming, graph.loads] AS counts

//: block_sizes
MATCH (s:Supernode {build: $build}) WHERE s.id IS NOT NULL
MATCH (s)-[members:HAS_MEMBERS]->() WHERE members.since <= $revision < members.until
RETURN collect(s.id) AS ids, collect(members.from_kc) AS from_kc, collect(members.arcs) AS arcs

//: is_being_written
RETURN EXISTS { (:TrussWriter {graph: $graph}) } AS answer

//: staircases
// A breadth-first search over the relationships whose staircase reaches the level, up to a number of hops.
MATCH (start:`<label>`) WHERE start.`<key>` IN $keys
MATCH (start) (()-[r:`<types>` WHERE r.`<staircase>`[$kc] >= $kf]-(:`<label>`)){0,`<hops>`} (v)
WITH DISTINCT v
WITH collect(v) AS reached
UNWIND range(0, size(reached) - 1, 1000) AS first
WITH reached[first..first + 1000] AS page
RETURN [a IN page | a.`<key>`] AS keys,
       [a IN page | COLLECT {
         MATCH (a)-[r:`<types>`]->(b:`<label>`)
         WITH b WHERE r.`<staircase>`[$kc] >= $kf
         RETURN b.`<key>`
       }] AS targets
