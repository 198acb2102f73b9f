"""A relay on loopback, between a driver and the test's own server, that loses the replies to commits."""

import socket
import threading
from contextlib import contextmanager, suppress
from urllib.parse import urlsplit

COMMIT = b"\x00\x02\xb0\x12\x00\x00"  # Bolt's whole message, as one chunk


class Losses:
    """Every commit is let through to the server. While `active`, every other reply is lost."""

    def __init__(self):
        self.active = False
        self.commits = 0
        self.lost = 0

    def hits(self, data):
        if not (self.active and data.endswith(COMMIT)):
            return False
        self.commits += 1
        self.lost += self.commits % 2
        return bool(self.commits % 2)


@contextmanager
def losing_proxy(uri):
    target, losses = urlsplit(uri), Losses()

    def serve(client):
        doomed = threading.Event()
        with client, socket.create_connection((target.hostname, target.port)) as server, suppress(OSError):
            for end in (client, server):
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=requests, args=(client, server, doomed), daemon=True).start()
            while (data := server.recv(65536)) and not doomed.is_set():
                client.sendall(data)
            client.shutdown(socket.SHUT_RDWR)

    def requests(client, server, doomed):
        with suppress(OSError):
            while data := client.recv(65536):
                if losses.hits(data):
                    doomed.set()
                server.sendall(data)
            server.shutdown(socket.SHUT_RDWR)

    def accept():
        with suppress(OSError):
            while True:
                threading.Thread(target=serve, args=(listener.accept()[0],), daemon=True).start()

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=accept, daemon=True).start()
        yield f"bolt://127.0.0.1:{listener.getsockname()[1]}", losses
        listener.shutdown(socket.SHUT_RDWR)
