"""Skylines after a change, recomputing only what it can reach."""
