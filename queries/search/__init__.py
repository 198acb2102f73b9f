"""Global and Local, the two searches for a community, on arrays."""
