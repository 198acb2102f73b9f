"""Cells and Python values as ids and typed properties."""
