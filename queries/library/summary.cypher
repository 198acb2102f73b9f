// The summary graph itself, which Browser draws: each supernode with its superedges.
// :param {graph: 'eat'}
MATCH (index:TrussIndex {graph: $graph})
WITH index.build AS build, index.revision AS now
MATCH (supernode:Supernode {build: build})
WHERE supernode.id IS NOT NULL AND supernode.since <= now < supernode.until
OPTIONAL MATCH (supernode)-[superedge:SUPEREDGE]->(neighbour) WHERE superedge.since <= now < superedge.until
RETURN supernode, superedge, neighbour
