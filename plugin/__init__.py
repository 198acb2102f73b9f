"""The Java procedures that run inside Neo4j, and the jar that holds them."""
