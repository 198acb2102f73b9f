//: index
MATCH (index:TrussIndex {graph: $graph})
RETURN properties(index) AS index

//: graph_and_index
MATCH (graph:TrussGraph {name: $graph})
OPTIONAL MATCH (index:TrussIndex {graph: $graph})
RETURN properties(graph) AS graph, properties(index) AS index

//: save
MERGE (index:TrussIndex {graph: $index.graph})
SET index += $index, index.updated = datetime()

//: delete
MATCH (index:TrussIndex {graph: $graph})
DETACH DELETE index
