"""Probe a server below the driver, with a Bolt or a TLS handshake and nothing more."""

import socket
import ssl
from urllib.parse import urlsplit

_BOLT_MAGIC = bytes.fromhex("6060b017")
_BOLT_5_4 = bytes.fromhex("00000405")
_SECONDS = 3


def bolt_reply(connected: socket.socket) -> bytes:
    """Offer version 5.4 of Bolt, and return the reply. It is empty if the server hangs up."""
    connected.sendall(_BOLT_MAGIC + _BOLT_5_4 + bytes(12))
    return connected.recv(4)


def speaks_plain_bolt(address: str) -> bool:
    """Whether the server accepts Bolt without encryption."""
    try:
        with _connect(address) as plain:
            return bolt_reply(plain) == _BOLT_5_4
    except OSError:
        return False


def tls_failure(address: str, *, verify: bool) -> OSError | None:
    """Return what goes wrong in a TLS handshake with the server, or None if it succeeds."""
    context = ssl.create_default_context()
    if not verify:
        context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    try:
        with (
            _connect(address) as plain,
            context.wrap_socket(plain, server_hostname=urlsplit(address).hostname),
        ):
            return None
    except OSError as error:
        return error


def _connect(address: str) -> socket.socket:
    parts = urlsplit(address)
    return socket.create_connection((parts.hostname, parts.port or 7687), _SECONDS)
