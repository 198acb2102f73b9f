"""The vertices closest to a query, with no level and no index."""
