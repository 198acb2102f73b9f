"""Every error raised on purpose. Each message is one sentence or two that a user can act on.

CondTrussError
├── InputError        a file, frame, name or argument is wrong (also a ValueError)
├── NotFoundError     no such graph, vertex or index (also a LookupError)
├── BusyError         another process is writing the same graph
└── ServerError       the database or cluster is down, refuses, or cannot be set up
    ├── UnreachableError   it does not answer
    └── TooLargeError      one transaction needs more memory than it allows
"""

import difflib
import importlib
from collections.abc import Iterable
from types import ModuleType


class CondTrussError(Exception):
    """The root of every error raised on purpose."""


class InputError(CondTrussError, ValueError):
    """A file, frame, name or argument is wrong."""


class NotFoundError(CondTrussError, LookupError):
    """No such graph, vertex or index."""


class BusyError(CondTrussError):
    """Another process is writing the same graph."""


class ServerError(CondTrussError):
    """The database or cluster is down, refuses, or cannot be set up."""


class UnreachableError(ServerError):
    """The database does not answer."""


class TooLargeError(ServerError):
    """One transaction needs more memory than the database allows."""


def suggestion(name: object, known: Iterable[object]) -> str:
    """Return the end of a sentence about an unknown name: '; did you mean ...?', or a full stop."""
    by_folded = {str(candidate).casefold(): candidate for candidate in known}
    near = difflib.get_close_matches(str(name).casefold(), by_folded, n=3)
    return f"; did you mean {' or '.join(repr(by_folded[match]) for match in near)}?" if near else "."


def import_extra(module: str, *, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise CondTrussError(
            f"{purpose} needs the extra '{extra}': run pip install \".[{extra}]\" in the condtruss checkout."
        ) from error
