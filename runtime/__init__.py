"""Errors, terminal, memory, threads, arrays and compiling. Knows nothing of graphs or Neo4j."""
