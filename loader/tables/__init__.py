"""Tables of text: their cells, their header, and the columns that hold the ends."""
