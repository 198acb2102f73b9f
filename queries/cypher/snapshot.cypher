//: state
MATCH (graph:TrussGraph {name: $graph}), (index:TrussIndex {graph: $graph})
`<counts>`
RETURN properties(graph) AS graph, properties(index) AS index, [nodes, outgoing, incoming, graph.loads] AS counts
