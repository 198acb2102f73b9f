"""Files and frames into Neo4j, and a graph's arcs back out."""
