"""Building, updating and dropping an index, and clearing up after a fault."""
