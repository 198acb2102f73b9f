"""Rank the vertices that are closest to a query. It is a heuristic, and needs no level and no index."""
