"""Unpack and decode files, and define what all steps of reading share: options, limits and the report."""
