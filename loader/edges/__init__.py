"""From a parsed graph of any format to the one edge list that is stored."""
