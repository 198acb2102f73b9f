"""A relay on loopback, between a driver and the test's own server, that misbehaves as networks do."""

import socket
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's whole message, as one chunk


class Line:
    """One connection through the relay."""

    def __init__(self, client, server):
        self.ends = client, server
        self.holds_the_lock = False
        self.silent = False  # nothing passes, and neither end is told
        self.loses_reply = False  # the next reply is lost, and the connection with it
        self.before_reply = lambda: None

    def cut(self):
        for end in self.ends:
            with suppress(OSError):
                end.shutdown(socket.SHUT_RDWR)


class Relay:
    """`on_request` sees each piece that a client sends, with its line, before the server does."""

    def __init__(self, uri):
        self.uri = uri
        self.lines = []
        self.on_request = lambda line, data: None


@contextmanager
def relay_to(uri, tls=None):
    """With an `ssl.SSLContext` in `tls`, the relay takes only encrypted connections."""
    target = urlsplit(uri)

    def serve(client):
        with suppress(OSError), client:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client = tls.wrap_socket(client, server_side=True) if tls else client
            with client, socket.create_connection((target.hostname, target.port)) as server:
                server.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                relay.lines.append(line := Line(client, server))
                threading.Thread(target=requests, args=(line,), daemon=True).start()
                replies(line)

    def replies(line):
        client, server = line.ends
        with suppress(OSError):
            while data := server.recv(65536):
                line.before_reply()
                if line.loses_reply:
                    break
                if not line.silent:
                    client.sendall(data)
        if line.silent:
            over.wait()
        line.cut()

    def requests(line):
        client, server = line.ends
        with suppress(OSError):
            while data := client.recv(65536):
                line.holds_the_lock |= b"CREATE (:TrussLock" in data
                relay.on_request(line, data)
                if not line.silent:
                    server.sendall(data)
        if not line.silent:
            with suppress(OSError):
                server.shutdown(socket.SHUT_WR)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=serve, args=(listener.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        relay, over = Relay(f"bolt://127.0.0.1:{listener.getsockname()[1]}"), threading.Event()
        threading.Thread(target=accept, daemon=True).start()
        try:
            yield relay
        finally:
            listener.shutdown(socket.SHUT_RDWR)
            over.set()
            for line in relay.lines:
                line.cut()


class Losses:
    """Every commit is let through to the server. While `active`, every other reply is lost."""

    def __init__(self):
        self.active = False
        self.commits = 0
        self.lost = 0

    def __call__(self, line, data):
        if self.active and data.endswith(COMMIT):
            self.commits += 1
            self.lost += self.commits % 2
            line.loses_reply = bool(self.commits % 2)


@contextmanager
def losing_relay(uri):
    with relay_to(uri) as relay:
        relay.on_request = Losses()
        yield relay.uri, relay.on_request
