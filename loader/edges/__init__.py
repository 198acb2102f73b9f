"""Check a parsed graph of any format, and assemble the edge list that is stored."""
