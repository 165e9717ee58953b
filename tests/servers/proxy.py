"""One loopback address in front of a server, like a DNS name or a load balancer, on a link that can be cut."""

import select
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from tests.servers.process import free_port


class Proxy:
    """`target` gives the loopback port for each new connection. One that is open stays where it is."""

    def __init__(self, target: Callable[[], int]) -> None:
        self.port = free_port()
        self._target = target
        self._linked = threading.Event()
        self._closed = False

    def __enter__(self) -> Self:
        self._listener = socket.create_server(("127.0.0.1", self.port))
        self.mend()
        threading.Thread(target=self._accept, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed = True
        self.mend()
        with self._listener, suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)

    def cut(self) -> None:
        """Nothing gets through and nothing is refused. What is sent meanwhile arrives after `mend`."""
        self._linked.clear()

    def mend(self) -> None:
        self._linked.set()

    def _accept(self) -> None:
        with suppress(OSError):
            while True:
                threading.Thread(target=self._relay, args=[self._listener.accept()[0]], daemon=True).start()

    def _relay(self, client: socket.socket) -> None:
        with client, suppress(OSError), socket.create_connection(("127.0.0.1", self._target())) as server:
            other = {client: server, server: client}
            for end in other:
                end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while not self._closed:
                for end in select.select(list(other), [], [], 0.5)[0]:
                    self._linked.wait()
                    if not (data := end.recv(65536)):
                        return
                    other[end].sendall(data)
