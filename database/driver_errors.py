"""Classify the driver's errors, and turn them into our own, which say what a user can do about them."""

import re
import ssl
from urllib.parse import urlsplit

from neo4j import exceptions

from condtruss.database.handshake import speaks_plain_bolt, tls_failure
from condtruss.runtime.errors import ServerError, TooLargeError, UnreachableError

DRIVER_ERRORS = (exceptions.Neo4jError, exceptions.DriverError)
OWN_LABELS = frozenset(
    {"Supernode", "MemberBlock"}
    | {f"Truss{kind}" for kind in ("Graph", "Index", "Vertex", "Answer", "Job", "Writer", "Lock")}
)

_OUT_OF_MEMORY = ("MemoryPoolOutOfMemoryError", "TransactionMemoryLimit", "TransactionOutOfMemoryError")


def is_lost(error: BaseException) -> bool:
    """Whether the connection broke, or none could be had in time."""
    lost = isinstance(error, exceptions.ServiceUnavailable | exceptions.SessionExpired)
    return lost or "failed to obtain a connection" in str(error)  # its class differs between drivers


def is_out_of_memory(error: BaseException) -> bool:
    # At commit the error arrives wrapped in another, and only its message tells.
    return _code(error).endswith(_OUT_OF_MEMORY) or "memory.transaction" in _message(error)


def is_timed_out(error: BaseException) -> bool:
    # A transaction that is ended while it takes a lock is told only that a timeout may be the reason.
    hints = ("within the specified timeout", "configured transaction timeout")
    return "TransactionTimedOut" in _code(error) or any(hint in _message(error) for hint in hints)


def is_bad_bookmark(error: BaseException) -> bool:
    """Whether the database has never reached a commit that we saw, as after it was restored from a backup."""
    return "Bookmark" in _code(error)


def explained(error: Exception, address: str | None) -> ServerError:
    """Return our own error for one of the driver's."""
    server = f"Neo4j at {address}" if address else "Neo4j"
    if isinstance(error, exceptions.AuthError):
        return ServerError(
            f"{server} refused the user name or password: check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if is_lost(error):
        if fault := _encryption_fault(error, address):
            return ServerError(f"{server} {fault}")
        return UnreachableError(
            f"{server} does not answer: check that it is running and that the address is right."
        )
    if is_out_of_memory(error):
        return TooLargeError(
            f"{server} has too little transaction memory for this step: "
            "raise dbms.memory.transaction.total.max, or ask for less at once."
        )
    if is_timed_out(error):
        return TooLargeError(
            f"{server} allows too little time for this step: "
            "raise db.transaction.timeout, or ask for less at once."
        )
    if not isinstance(error, exceptions.Neo4jError):
        return ServerError(f"The connection to {server} failed: {error}")
    message = " ".join(_message(error).split())
    label = re.search(r"label `([^`]+)`", message)
    if "Constraint" in _code(error) and label and label[1] in OWN_LABELS:
        return ServerError(
            f"A constraint of yours on the label {label[1]!r}, which condtruss uses itself, is in the way "
            f"({message}): find it with SHOW CONSTRAINTS, and drop it."
        )
    if "Constraint" in _code(error):
        return ServerError(f"{server} refused, because of a constraint: {message}")
    return ServerError(f"{server} refused: {message}")


def _code(error: BaseException) -> str:
    return str(error.code) if isinstance(error, exceptions.Neo4jError) else ""


def _message(error: BaseException) -> str:
    return str(error.message) if isinstance(error, exceptions.Neo4jError) else ""


def _encryption_fault(error: BaseException, address: str | None) -> str | None:
    """If TLS is why the server cannot be reached, say how, as the end of a sentence about the server."""
    cause: OSError | None = _tls_error_behind(error)
    if address and not cause:  # a routing driver hides the cause, so shake hands with the server ourselves
        scheme = urlsplit(address).scheme
        cause = tls_failure(address, verify=scheme.endswith("+s"))
        if cause is None and "+" not in scheme:
            return f"accepts only encrypted connections: begin the address with {scheme}+s://."
        if "+" not in scheme:
            return None
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"has a certificate that is not trusted ({cause.verify_message}). Name its authority's "
            "certificate in SSL_CERT_FILE or, to accept it unchecked, use the scheme neo4j+ssc or bolt+ssc."
        )
    if isinstance(cause, ssl.SSLError | ConnectionResetError) and address and speaks_plain_bolt(address):
        return "does not offer encryption: turn on TLS there, or leave +s or +ssc out of the address."
    return None


def _tls_error_behind(error: BaseException | None) -> ssl.SSLError | None:
    if error is None or isinstance(error, ssl.SSLError):
        return error
    inner = error.exceptions if isinstance(error, BaseExceptionGroup) else ()
    return next(filter(None, map(_tls_error_behind, [*inner, error.__cause__])), None)
