"""What a bounded sample of a database shows: the graphs that could be attached, and their keys."""
