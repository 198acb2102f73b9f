//: state
MATCH (graph:TrussGraph {name: $graph}), (index:TrussIndex {graph: $graph})
CALL () { MATCH (n:`<label>`) RETURN count(n) AS nodes }
CALL () { MATCH (:`<label>`)-[r:`<types>`]->() RETURN count(r) AS outgoing }
CALL () { MATCH ()-[r:`<types>`]->(:`<label>`) RETURN count(r) AS incoming }
RETURN properties(graph) AS graph, properties(index) AS index, [nodes, outgoing, incoming, graph.loads] AS counts
