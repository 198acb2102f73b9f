"""Skylines and the summary graph: computing them, storing them and keeping them current."""
