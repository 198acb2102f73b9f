"""Read graphs from files and Python objects (`reading.py`), and write them into Neo4j (`writing/`)."""
