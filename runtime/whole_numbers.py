"""The one rule by which arguments take a whole float where an integer is meant."""

from numbers import Integral, Real
from typing import Any


def whole_number(value: Any) -> Any:
    """Turn a whole float, such as JavaScript sends for 9, into an int. Leave any other value as it is."""
    is_float = isinstance(value, Real) and not isinstance(value, Integral)
    return int(value) if is_float and float(value).is_integer() else value
