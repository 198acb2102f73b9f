"""Benchmarks that check every answer before they report a time."""
