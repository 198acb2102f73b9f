//: all
MATCH (graph:TrussGraph)
RETURN properties(graph) AS graph ORDER BY graph.name

//: one
MATCH (graph:TrussGraph {name: $name})
RETURN properties(graph) AS graph

//: save
MERGE (graph:TrussGraph {name: $graph.name})
SET graph += $graph

//: forget
MATCH (graph:TrussGraph {name: $name})
DETACH DELETE graph
