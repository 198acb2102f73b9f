"""The errors, under the name by which earlier programs import them. New code imports them from `condtruss`."""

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
