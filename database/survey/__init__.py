"""Find the graphs that could be attached in a user's database, from a bounded sample of it."""
