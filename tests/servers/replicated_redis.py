"""A Redis primary and its replica, which can change places."""

import time
from contextlib import ExitStack
from typing import Any, Self

from tests.servers.proxy import Proxy
from tests.servers.redis import RedisServer

_PATIENCE = 60


class ReplicatedRedis:
    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self.primary, self.replica = (stack.enter_context(RedisServer()) for _ in range(2))
            self.restore_replica()
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def new_address(self) -> Proxy:
        """It leads to whichever server is the primary when a client connects."""
        return self._stack.enter_context(Proxy(lambda: _port(self.primary)))

    def fail_over(self) -> None:
        """Redis's own FAILOVER. The old primary keeps its clients, and answers their writes with READONLY."""
        _command(self.primary, "FAILOVER")
        _await_replication(self.replica, "role", "master")
        self.primary, self.replica = self.replica, self.primary

    def promote_replica(self) -> None:
        """For a primary that does not answer. Whatever it had not passed on is lost."""
        _command(self.replica, "REPLICAOF", "NO", "ONE")
        self.primary, self.replica = self.replica, self.primary

    def restore_replica(self) -> None:
        """Starts it if need be, and returns once it follows the primary."""
        self.replica.start()
        _command(self.primary, "CONFIG", "SET", "repl-diskless-sync", "no")
        _command(self.replica, "REPLICAOF", "127.0.0.1", _port(self.primary))
        _await_replication(self.replica, "master_link_status", "up")


def _port(server: RedisServer) -> int:
    return int(server.address.rpartition(":")[2])


def _command(server: RedisServer, *words: object) -> Any:
    with server.client() as client:
        return client.execute_command(*words)  # type: ignore[no-untyped-call]


def _await_replication(server: RedisServer, field: str, value: str) -> None:
    deadline = time.monotonic() + _PATIENCE
    while _command(server, "INFO", "replication").get(field) != value:
        if time.monotonic() > deadline:
            raise RuntimeError(f"Redis's {field} did not become {value}:\n{server.log[-2000:]}")
        time.sleep(0.05)
