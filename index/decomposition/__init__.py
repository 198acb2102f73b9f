"""Compute every arc's skyline from scratch, within a budget of memory."""
