"""Redis Sentinel: reads its form of address, and asks the sentinels where the primary is at each new connection.

redis-py's own Sentinel client believes the first sentinel that answers, and retries a command at the old address.
"""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from redis import exceptions
from redis.asyncio import Connection, Redis, SSLConnection
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

SCHEMES = ("redis+sentinel", "rediss+sentinel")

_USUAL_PORT = 26379
_WAIT_SECONDS = 2


class NoPrimaryError(exceptions.ConnectionError):
    """No sentinel named a primary. The text gives each one's cause."""


class _Answer(NamedTuple):
    epoch: int  # it rises with each failover
    host: str
    port: int


@dataclass(frozen=True)
class Sentinels:
    """`name` is what they call the primary, and `options` say how to connect to them."""

    addresses: tuple[tuple[str, int], ...]
    name: str
    options: Mapping[str, Any] = field(repr=False)

    def __str__(self) -> str:
        return f"{self.name} (through Sentinel at {','.join(f'{host}:{port}' for host, port in self.addresses)})"

    async def primary(self) -> tuple[str, int]:
        """The newest answer, since a sentinel that was cut off may have missed a failover. A majority is enough."""
        questions = [asyncio.create_task(self._ask(*address)) for address in self.addresses]
        answers: list[_Answer] = []
        causes: list[str] = []
        try:
            for question in asyncio.as_completed(questions):
                if isinstance(answer := await question, str):
                    causes.append(answer)
                else:
                    answers.append(answer)
                if len(answers) > len(questions) / 2:
                    break
        finally:
            for each in questions:
                each.cancel()
        if not answers:
            raise NoPrimaryError(f"no sentinel names a primary: {'; '.join(sorted(causes))}")
        newest = max(answers)
        return newest.host, newest.port

    async def _ask(self, host: str, port: int) -> _Answer | str:
        """One sentinel's answer, or why it gave none."""
        waits: dict[str, Any] = {"socket_connect_timeout": _WAIT_SECONDS, "socket_timeout": _WAIT_SECONDS}
        client = Redis(
            host=host, port=port, decode_responses=True, retry=Retry(NoBackoff(), 0), **waits, **self.options
        )
        try:
            state: Any = await client.sentinel_master(self.name, return_responses=True)
            # In the middle of a failover, the state still has the old address.
            address: Any = await client.sentinel_get_master_addr_by_name(self.name, return_responses=True)
        except exceptions.RedisError as error:
            return f"{host}:{port} {self._cause(error)}"
        finally:
            await client.aclose()
        if address is None:
            return f"{host}:{port} knows no primary called {self.name}"
        return _Answer(int(state["config-epoch"]), str(address[0]), int(address[1]))

    def _cause(self, error: exceptions.RedisError) -> str:
        text = str(error).rstrip(".")
        if isinstance(error, exceptions.AuthenticationError):
            return "wants another user name or password, see HUBHOLD_REDIS_SENTINEL_PASSWORD"
        if "certificate verify failed" in text:
            return "has a certificate that is not trusted or is for another name, see --redis-ca"
        if "No such master" in text:
            return f"knows no primary called {self.name}"
        if "unknown command" in text:
            return "is not a sentinel"
        return f"refused a command ({text})" if isinstance(error, exceptions.ResponseError) else "does not answer"


class _ToPrimary(Connection):
    def __init__(self, *, sentinels: Sentinels, **options: Any) -> None:
        super().__init__(**options)
        self._sentinels = sentinels

    async def connect_check_health(self, check_health: bool = True, retry_socket_connect: bool = True) -> None:
        """Every way of connecting passes through here. A retry has to as well, so none is made further down."""
        if not self.is_connected:
            self.host, self.port = await self._sentinels.primary()
            await super().connect_check_health(check_health, retry_socket_connect=False)


class _ToPrimaryByTls(_ToPrimary, SSLConnection):
    pass


def pool_options(url: str) -> dict[str, Any]:
    """For `redis+sentinel://[USER[:PASSWORD]@]HOST[:PORT],.../NAME[/DB]`. Raises `ValueError` if it is malformed."""
    scheme, _, rest = url.partition("://")
    authority, _, rest = rest.partition("/")
    user, at, hosts = authority.rpartition("@")
    path, _, query = rest.partition("#")[0].partition("?")
    name, _, database = path.strip("/").partition("/")
    places = [urlsplit(f"//{host.strip()}") for host in hosts.split(",")]
    if not name or not (database or "0").isdecimal() or not all(place.hostname for place in places):
        raise ValueError
    options: dict[str, Any] = dict(parse_url(f"redis://{user}{at}/{database}?{query}"))
    uses_tls = scheme.lower().startswith("rediss")
    own = {part: options.pop(f"sentinel_{part}", None) for part in ("username", "password")}
    tls = {option: value for option, value in options.items() if option.startswith("ssl_")}
    addresses = tuple(dict.fromkeys((place.hostname or "", place.port or _USUAL_PORT) for place in places))
    return {
        **options,
        "connection_class": _ToPrimaryByTls if uses_tls else _ToPrimary,
        "sentinels": Sentinels(addresses, unquote(name), {**own, **tls, "ssl": uses_tls}),
    }
