"""The system's redis-server, with append-only persistence."""

import shutil
from pathlib import Path

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from tests.servers.certificate import make_certificate
from tests.servers.process import ServerProcess, free_port


class RedisServer(ServerProcess):
    """`url` holds no password. With `tls`, `ca` is the certificate to trust."""

    def __init__(self, *, tls: bool = False, password: str | None = None, fsync: str = "everysec") -> None:
        self.password = password
        self.ca: Path | None = None
        self._tls = tls
        self._fsync = fsync
        self._port = free_port()
        self.address = f"127.0.0.1:{self._port}"
        self.url = f"{'rediss' if tls else 'redis'}://{self.address}/0"

    def client(self) -> Redis:
        return Redis(
            "127.0.0.1",
            self._port,
            password=self.password,
            ssl=self._tls,
            ssl_ca_certs=str(self.ca) if self.ca else None,
            decode_responses=True,
            retry=Retry(NoBackoff(), 0),
        )

    @property
    def data(self) -> Path:
        """All that it keeps. Copy or replace it only while the server is stopped."""
        return self.folder / "data"

    def _prepare(self) -> None:
        if shutil.which("redis-server") is None:
            raise RuntimeError("redis-server is not installed.")
        self.data.mkdir()
        lines = ["bind 127.0.0.1", f'dir "{self.data}"', 'save ""', "appendonly yes", f"appendfsync {self._fsync}"]
        if self._tls:
            self.ca, key = make_certificate(self.folder)
            lines += ["port 0", f"tls-port {self._port}", "tls-auth-clients no"]
            lines += [f'tls-cert-file "{self.ca}"', f'tls-key-file "{key}"']
        else:
            lines.append(f"port {self._port}")
        if self.password:
            lines.append(f'requirepass "{self.password}"')
        (self.folder / "redis.conf").write_text("\n".join(lines) + "\n")

    def _command(self) -> list[str]:
        return ["redis-server", str(self.folder / "redis.conf")]

    def _is_ready(self) -> bool:
        try:
            with self.client() as client:
                return bool(client.ping())
        except RedisError:
            return False
