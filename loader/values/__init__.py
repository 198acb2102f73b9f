"""Turn cells and Python values into ids and typed properties."""
