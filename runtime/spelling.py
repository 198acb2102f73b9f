"""Write a Python value as the text of an id, so that 2, 2.0 and "2" name one vertex."""

from decimal import Decimal

import numpy as np


def id_text(value: object) -> str:
    """Return the id that a value stands for, or raise ValueError with the end of a sentence about the value.

    A whole float is taken for an integer that a gap or a library widened.
    """
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(value) >= 2 ** (np.finfo(type(value)).nmant + 1):
            raise ValueError("is a float too large to be exact; give ids as integers or text")
        return str(int(value))
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, bytes):
        try:
            return value.decode()
        except UnicodeDecodeError:
            return value.hex()
    if isinstance(value, list | dict | set | np.ndarray):
        raise ValueError("is a collection, not one id")
    return str(value)
