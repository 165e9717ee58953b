"""Listens on one address, and serves whichever routes it is given."""

import logging
import os
import re
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from typing import NamedTuple, Self

from aiohttp import web

from hubhold.schemas.errors import HubholdError, InputError

log = logging.getLogger(__name__)

_LOOPBACK = "127.0.0.1"
_ADDRESS = re.compile(r"(?:(?:(?P<name>[A-Za-z0-9._-]+)|\[(?P<ipv6>[0-9A-Fa-f:.]+)\])?:)?(?P<port>[0-9]{1,5})")


class Address(NamedTuple):
    host: str
    port: int  # 0 takes any free one

    @classmethod
    def read(cls, text: str) -> Self:
        match = _ADDRESS.fullmatch(text.strip())
        if not match or int(match["port"]) > 65535:
            raise InputError("--http should be HOST:PORT, or a port alone for loopback.")
        return cls(match["name"] or match["ipv6"] or _LOOPBACK, int(match["port"]))

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


@asynccontextmanager
async def serving(address: Address, routes: Iterable[web.AbstractRouteDef]) -> AsyncIterator[Address]:
    """Gives the address that was bound. Handlers run on the caller's loop, so they must not block."""
    app = web.Application()
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=1)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, address.host, address.port).start()
        except (OSError, UnicodeError) as error:
            raise HubholdError(f"Cannot listen on {address} ({_cause(error)}). Give --http another address.") from None
        bound = Address(*runner.addresses[0][:2])
        log.info("Listening on http://%s", bound, extra={"address": str(bound)})
        yield bound
    finally:
        await runner.cleanup()


def _cause(error: Exception) -> str:
    # asyncio's own text repeats the address, as a Python tuple. A failed look-up has a negative number.
    number = getattr(error, "errno", None) or 0
    return os.strerror(number).lower() if number > 0 else "this machine has no such address"
