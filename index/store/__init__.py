"""The index as rows in Neo4j, and what a process remembers of them."""
