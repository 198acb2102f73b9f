"""Fixtures built on the public interface."""
