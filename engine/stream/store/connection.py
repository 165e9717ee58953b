"""Connects to Redis, and words its faults without the password."""

import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from redis import exceptions
from redis.asyncio import ConnectionPool, Redis
from redis.asyncio.connection import parse_url
from redis.asyncio.retry import Retry
from redis.backoff import ExponentialBackoff

from hubhold.engine.stream.store import sentinel
from hubhold.engine.stream.tls import tls_context
from hubhold.schemas.errors import HubholdError, InputError

_WAIT_SECONDS = 5


@asynccontextmanager
async def connect(url: str) -> AsyncIterator[Redis]:
    """A client that has answered once. A Redis fault in the body leaves it as a `HubholdError`."""
    client = client_of(url)
    place = client.connection_pool.connection_kwargs
    where = place.get("sentinels") or place.get("path") or f"{place.get('host', 'localhost')}:{place.get('port', 6379)}"
    try:
        await client.ping()
        yield client
    except sentinel.NoPrimaryError as error:
        raise HubholdError(f"Redis at {where} cannot be found, as {error}.") from None
    except exceptions.AuthenticationError:
        raise HubholdError(f"Redis at {where} wants another user name or password.") from None
    except (exceptions.ConnectionError, exceptions.TimeoutError) as error:
        cause = str(error).rstrip(".")
        if "certificate verify failed" in cause:
            raise HubholdError(
                f"Redis at {where} has a certificate that is not trusted, or is for another name. "
                "Check --redis-ca and the address."
            ) from None
        raise HubholdError(f"Redis at {where} cannot be reached ({cause}). Is it running?") from None
    except exceptions.RedisError as error:
        raise HubholdError(f"Redis at {where} refused a command ({str(error).rstrip('.')}).") from None
    finally:
        await client.aclose()


def secured_url(url: str, password: str | None, ca: Path | None, sentinel_password: str | None = None) -> str:
    """One URL that carries all of these, so that whatever is given the address can also sign in."""
    has_password = password_of(url) is not None
    additions = {}
    if password:
        if has_password:
            raise InputError("The Redis password is given twice. Take it out of the URL.")
        additions["password"] = password
    if sentinel_password:
        if (sentinels := _sentinels_of(url)) is None:
            raise InputError("A password for Sentinel needs an address that starts with redis+sentinel://.")
        if sentinels.options["password"]:
            raise InputError("The password for Sentinel is given twice. Take it out of the URL.")
        additions["sentinel_password"] = sentinel_password
    if ca:
        if _scheme_of(url) not in ("rediss", "rediss+sentinel"):
            raise InputError("--redis-ca needs an address that starts with rediss:// or rediss+sentinel://, for TLS.")
        tls_context(ca)
        additions["ssl_ca_certs"] = str(ca)
    if not additions:
        return url
    url = url.partition("#")[0]
    return f"{url}{'&' if '?' in url else '?'}{urlencode(additions)}"


def password_of(url: str) -> str | None:
    password: str | None = client_of(url).connection_pool.connection_kwargs.get("password")
    return password


def secrets_of(url: str) -> list[str | None]:
    """What no log may show."""
    sentinels = _sentinels_of(url)
    return [password_of(url), sentinels.options["password"] if sentinels else None]


def client_of(url: str) -> Redis:
    """It connects at its first command."""
    try:
        # An unescaped / ? or # in a password would make its first part pass for the host, and be shown as such.
        if re.search("[/?#].*@", url.partition("://")[2]):
            raise ValueError
        options: dict[str, Any] = {
            "decode_responses": True,
            "socket_connect_timeout": _WAIT_SECONDS,
            "socket_timeout": _WAIT_SECONDS,
            "retry": Retry(ExponentialBackoff(cap=0.5, base=0.1), 2),
            **(sentinel.pool_options(url) if _scheme_of(url) in sentinel.SCHEMES else parse_url(url)),
        }
        client = Redis.from_pool(ConnectionPool(**options))
        client.connection_pool.make_connection()  # type: ignore[no-untyped-call]
    except (ValueError, TypeError):
        raise InputError(
            "The Redis address should be a URL such as redis://HOST:6379/0 or "
            "redis+sentinel://HOST:26379,HOST:26379/NAME/0, with any password percent-encoded."
        ) from None
    return client


def _scheme_of(url: str) -> str:
    return url.partition("://")[0].lower()


def _sentinels_of(url: str) -> sentinel.Sentinels | None:
    sentinels: sentinel.Sentinels | None = client_of(url).connection_pool.connection_kwargs.get("sentinels")
    return sentinels
