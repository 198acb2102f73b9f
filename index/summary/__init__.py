"""From skylines to supernodes, superedges and blocks of arcs. Knows nothing of Neo4j."""
