"""Read tables: find their cells, their header, their shape, and the columns that hold the ends."""
