"""Fetches one jar from Maven Central or a mirror, and names the cause if that fails.

A mirror's address can hold a password or a token. So no message repeats it, and none is chained to an
error of `requests`, which does.
"""

import os
import ssl
import time
from http import HTTPStatus
from pathlib import Path

import requests
from jgo.constants import MAVEN_CENTRAL_URL
from jgo.util import http

from condtruss.runtime.errors import ServerError

_MIRROR = "CONDTRUSS_MAVEN_MIRROR"
_ATTEMPTS = 3


def fetch(coordinates: str, target: Path) -> None:
    """Write the jar with these coordinates to `target`, which has the jar's own file name."""
    group, artifact, version, *_ = coordinates.split(":")
    path = "/".join([*group.split("."), artifact, version, target.name])
    mirror = os.environ.get(_MIRROR)
    for attempt in range(_ATTEMPTS):
        time.sleep(0.2 * attempt)
        try:
            with http.get(f"{(mirror or MAVEN_CENTRAL_URL).rstrip('/')}/{path}", timeout=30) as response:
                content = response.content
        except (OSError, ValueError) as error:
            cause = _cause_of_error(error)
            continue
        if response.status_code == HTTPStatus.OK:
            target.write_bytes(content)
            return
        cause = _cause_of_status(response.status_code, path, is_mirror=bool(mirror))
        if response.status_code < HTTPStatus.INTERNAL_SERVER_ERROR:
            break  # asking again changes nothing, and wrong passwords can lock an account
    source = f"the mirror in {_MIRROR}" if mirror else "Maven Central"
    raise ServerError(
        f"Cannot download {coordinates} from {source}: {cause} Or set NEO4J_URI to use a Neo4j of your own."
    )


def _cause_of_status(status: int, path: str, *, is_mirror: bool) -> str:
    if status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
        return "the proxy wants a login (HTTP 407). Put one in HTTP_PROXY and HTTPS_PROXY."
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.TOO_MANY_REQUESTS:
        return f"it is out of order or busy (HTTP {status}). Try again later."
    if not is_mirror:
        return f"the request was refused (HTTP {status}). If your network has a mirror, name it in {_MIRROR}."
    if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
        return (
            f"it wants a login, or refuses yours (HTTP {status}). Give one in ~/.netrc, or in the address as "
            "https://user:password@host/path with special characters percent-encoded."
        )
    return (
        f"it does not have {path} (HTTP {status}). "
        "Check that the address is the root of a repository that mirrors Maven Central."
    )


def _cause_of_error(error: Exception) -> str:
    inner: BaseException | None = error
    while inner and not isinstance(inner, ssl.SSLCertVerificationError):
        inner = inner.__cause__ or inner.__context__
    if isinstance(inner, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({inner.verify_message.rstrip('.')}). If a private certificate "
            "authority signed it, set REQUESTS_CA_BUNDLE to a PEM file with that authority's certificate."
        )
    if isinstance(error, ValueError):
        return "the address, or a proxy's, is malformed. Write it as https://host/path."
    if isinstance(error, requests.exceptions.ProxyError):
        return "the proxy does not let the request through. Check HTTPS_PROXY and its login."
    if isinstance(error, requests.exceptions.SSLError):
        return (
            "no secure connection could be made. Check that it speaks HTTPS, and REQUESTS_CA_BUNDLE if set."
        )
    if isinstance(error, requests.RequestException):
        return f"it does not answer ({type(error).__name__}). Check the network and try again."
    return "the file of certificates cannot be read. Check REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE."
