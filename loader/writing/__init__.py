"""An edge list into Neo4j."""
