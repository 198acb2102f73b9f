//: all
MATCH (graph:TrussGraph)
RETURN properties(graph) AS graph ORDER BY graph.name

//: one
MATCH (graph:TrussGraph {name: $name})
RETURN properties(graph) AS graph

//: save
MERGE (graph:TrussGraph {name: $graph.name})
ON CREATE SET graph.loads = $loads
SET graph += $graph

//: count_change
MATCH (graph:TrussGraph) WHERE graph.name IN $names
SET graph.loads = graph.loads + $by

//: forget
MATCH (graph:TrussGraph {name: $name})
DETACH DELETE graph
