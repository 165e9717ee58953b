"""A Redis primary, its replica and three sentinels, all on TLS and behind passwords."""

import secrets
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.servers.certificate import make_certificate
from tests.servers.process import ServerProcess, free_port

_PATIENCE = 60


class GroupMember(ServerProcess):
    """One redis-server of the group, which may be a sentinel."""

    def __init__(self, tls: tuple[Path, Path], password: str, lines: list[str], *arguments: str) -> None:
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self._ca, self._key = tls
        self._password = password
        self._lines = lines
        self._arguments = arguments

    def client(self) -> Redis:
        return Redis(
            "127.0.0.1",
            self.port,
            password=self._password,
            ssl=True,
            ssl_ca_certs=str(self._ca),
            decode_responses=True,
            retry=Retry(NoBackoff(), 0),
        )

    def _prepare(self) -> None:
        lines = ["bind 127.0.0.1", "port 0", f"tls-port {self.port}", f'requirepass "{self._password}"']
        lines += [f'tls-cert-file "{self._ca}"', f'tls-key-file "{self._key}"', f'tls-ca-cert-file "{self._ca}"']
        lines += ["tls-auth-clients no", "tls-replication yes", *self._lines]
        (self.folder / "redis.conf").write_text("\n".join(lines) + "\n")

    def _command(self) -> list[str]:
        return ["redis-server", str(self.folder / "redis.conf"), *self._arguments]

    def _is_ready(self) -> bool:
        try:
            with self.client() as client:
                return bool(client.ping())
        except RedisError:
            return False


class SentinelGroup:
    """`url` holds no password, and `ca` is the certificate to trust. `primary` is the first one, whatever follows."""

    name = "main"

    def __enter__(self) -> Self:
        self.password, self.sentinel_password = secrets.token_hex(8), secrets.token_hex(8)
        with ExitStack() as stack:
            tls = make_certificate(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            self.ca = tls[0]
            data = ['save ""', f"masterauth {self.password}", "repl-diskless-sync-delay 0"]
            self.primary = stack.enter_context(GroupMember(tls, self.password, data))
            following = [*data, f"replicaof 127.0.0.1 {self.primary.port}"]
            self.replica = stack.enter_context(GroupMember(tls, self.password, following))
            # Sentinels ask for the replicas at their start, and then only every ten seconds.
            _wait_for(self.replica, "MASTER <-> REPLICA sync: Finished with success")
            watching = [
                f"sentinel monitor {self.name} 127.0.0.1 {self.primary.port} 2",
                f"sentinel auth-pass {self.name} {self.password}",
                f"sentinel down-after-milliseconds {self.name} 2000",
                f"sentinel failover-timeout {self.name} 4000",
            ]
            self.sentinels = [
                stack.enter_context(GroupMember(tls, self.sentinel_password, watching, "--sentinel")) for _ in range(3)
            ]
            for sentinel in self.sentinels:
                _wait_for(sentinel, "+slave slave")
                _wait_for(sentinel, "+sentinel sentinel", times=2)
            self.url = f"rediss+sentinel://{','.join(each.address for each in self.sentinels)}/{self.name}/0"
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()


def _wait_for(member: GroupMember, words: str, times: int = 1) -> None:
    deadline = time.monotonic() + _PATIENCE
    while member.log.count(words) < times:
        if time.monotonic() > deadline:
            raise RuntimeError(f"Redis never logged {words!r}:\n{member.log[-4000:]}")
        time.sleep(0.05)
