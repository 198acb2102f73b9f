//: graph_and_index
OPTIONAL MATCH (graph:TrussGraph {name: $graph})
OPTIONAL MATCH (index:TrussIndex {graph: $graph})
RETURN properties(graph) AS graph, properties(index) AS index

//: save
MERGE (index:TrussIndex {graph: $index.graph})
SET index += $index, index.updated = datetime()

//: delete
MATCH (index:TrussIndex {graph: $graph})
DETACH DELETE index

//: count_change
MATCH (graph:TrussGraph {name: $index.graph}), (index:TrussIndex {graph: $index.graph})
WHERE index.revision = $index.revision AND index.fingerprint = $index.fingerprint
SET graph.loads = graph.loads + 1
