// Gives one row with the index, and whether the graph's counts of relationships and of nodes differ from its own.
// A node without relationships makes no arc, so the nodes count only for a pattern, which may match nodes alone.
MATCH (index:TrussIndex {graph: $graph})
OPTIONAL MATCH (graph:TrussGraph {name: $graph})
`<counts>`
WITH index, NOT index.settled OR index.raw_counts[1..] <> [outgoing, incoming, graph.loads] AS arcs_changed,
     graph.pattern IS NOT NULL AND index.raw_counts[0] <> nodes AS nodes_changed
