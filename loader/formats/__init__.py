"""Recognise and parse each file format and each kind of Python object."""
