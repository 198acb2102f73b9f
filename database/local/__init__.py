"""A Neo4j that sets itself up on this machine."""
