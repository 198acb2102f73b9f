"""Answers, groups and summary graphs as pages that work offline."""
