"""Fetching Neo4j's jars, from Maven repositories on loopback."""

import base64
import hashlib
import socket
import ssl
import threading
import traceback
from contextlib import ExitStack
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import trustme

from condtruss.database.local import downloads
from condtruss.runtime.errors import ServerError

MIRROR = "CONDTRUSS_MAVEN_MIRROR"
SECRET = "s3cret"


class PrivateRepository(SimpleHTTPRequestHandler):
    def do_GET(self):
        if self.headers["Authorization"] == f"Basic {base64.b64encode(f'ann:{SECRET}'.encode()).decode()}":
            super().do_GET()
        else:
            self.send_error(401)


class BrokenRepository(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.send_error(503)


@pytest.fixture
def serve(tmp_path):
    """Serves the test's folder, over TLS if given a certificate, and returns the host and port."""
    with ExitStack() as cleanup:

        def start(handler=SimpleHTTPRequestHandler, certificate=None):
            http = ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=tmp_path))
            cleanup.enter_context(http)
            if certificate:
                context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
                certificate.configure_cert(context)
                http.socket = context.wrap_socket(http.socket, server_side=True)
            threading.Thread(target=http.serve_forever, args=(0.01,)).start()
            cleanup.callback(http.shutdown)
            return f"127.0.0.1:{http.server_port}"

        yield start


@pytest.fixture
def mirror(tmp_path, monkeypatch, serve):
    """The files of a Maven repository on loopback, which are also the listed jars."""
    served = {
        "org.demo:plain:1.0": tmp_path / "org/demo/plain/1.0/plain-1.0.jar",
        "org.demo:native:2.0:linux": tmp_path / "org/demo/native/2.0/native-2.0-linux.jar",
    }
    for coordinates, path in served.items():
        path.parent.mkdir(parents=True)
        path.write_text(coordinates)
    jars = [downloads.Jar(hashlib.sha256(name.encode()).hexdigest(), name) for name in served]
    monkeypatch.setattr(downloads, "listed_jars", lambda name: jars)
    monkeypatch.setenv(MIRROR, f"http://{serve()}/")
    monkeypatch.setenv("CONDTRUSS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return list(served.values())


@pytest.fixture
def refusal(mirror, monkeypatch):
    """Downloads from an address, and returns the error's message. No traceback may show the password."""

    def download(address):
        monkeypatch.setenv(MIRROR, address)
        with pytest.raises(ServerError) as raised:
            downloads.checked_jars("demo")
        assert SECRET not in "".join(traceback.format_exception(raised.value))
        return str(raised.value)

    return download


def test_only_a_damaged_jar_is_fetched_again(mirror):
    contents = [path.read_text() for path in mirror]
    cached = downloads.checked_jars("demo")
    mirror[0].unlink()
    cached[1].write_text("cut off")
    assert [path.read_text() for path in downloads.checked_jars("demo")] == contents


def test_a_jar_with_the_wrong_hash_is_discarded(mirror, tmp_path):
    mirror[0].write_text("something else")
    with pytest.raises(ServerError, match="wrong SHA-256"):
        downloads.checked_jars("demo")
    assert not list((tmp_path / "cache").rglob("plain-1.0.jar"))


def test_a_failed_download_is_explained_and_can_be_repeated(mirror):
    hidden = mirror[0].rename(mirror[0].with_suffix(".hidden"))
    with pytest.raises(ServerError, match=r"Cannot download org\.demo:plain"):
        downloads.checked_jars("demo")
    hidden.rename(mirror[0])
    assert downloads.checked_jars("demo")[0].read_text() == "org.demo:plain:1.0"


def test_a_login_that_is_missing_or_wrong_is_named(serve, refusal, monkeypatch):
    host = serve(PrivateRepository)
    for login in ("", f"bob:{SECRET}@"):
        assert "wants a login, or refuses yours (HTTP 401)" in refusal(f"http://{login}{host}")
    monkeypatch.setenv(MIRROR, f"http://ann:{SECRET}@{host}")
    assert downloads.checked_jars("demo")[0].read_text() == "org.demo:plain:1.0"


def test_a_wrong_path_is_named(serve, refusal):
    said = refusal(f"http://ann:{SECRET}@{serve(PrivateRepository)}/{SECRET}")
    assert "does not have org/demo/" in said
    assert "HTTP 404" in said


def test_a_private_authority_is_named_and_can_be_trusted(serve, refusal, monkeypatch, tmp_path):
    authority, bundle = trustme.CA(), tmp_path / "authority.pem"
    address = f"https://ann:{SECRET}@{serve(certificate=authority.issue_cert('127.0.0.1'))}"
    said = refusal(address)
    assert "certificate is not trusted (unable to get local issuer certificate)" in said
    assert "REQUESTS_CA_BUNDLE" in said
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(bundle))
    assert "file of certificates cannot be read" in refusal(address)
    authority.cert_pem.write_to_path(bundle)
    assert downloads.checked_jars("demo")[0].read_text() == "org.demo:plain:1.0"


def test_a_mirror_that_is_down_or_misspelt_is_named(serve, refusal):
    assert "out of order or busy (HTTP 503)" in refusal(f"http://{serve(BrokenRepository)}")
    assert "malformed" in refusal(f"ann:{SECRET}@{serve()}")
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        assert "does not answer" in refusal(f"http://ann:{SECRET}@127.0.0.1:{silent.getsockname()[1]}")
