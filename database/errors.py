"""The errors, where earlier programs import them from. New code imports them from `condtruss`."""

from condtruss.runtime.errors import (
    BusyError,
    CondTrussError,
    InputError,
    NotFoundError,
    ServerError,
    TooLargeError,
    UnreachableError,
)

__all__ = [
    "BusyError",
    "CondTrussError",
    "InputError",
    "NotFoundError",
    "ServerError",
    "TooLargeError",
    "UnreachableError",
]
