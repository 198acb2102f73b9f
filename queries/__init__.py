"""Maximal trusses, communities and related vertices."""
