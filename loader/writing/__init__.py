"""Write an edge list to Neo4j."""
