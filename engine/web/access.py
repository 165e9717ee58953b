"""Who may reach the board: the address, the token, and the site that a request comes from."""

import hmac
import re
from hashlib import sha256
from ipaddress import ip_address

from aiohttp import web

from hubhold.engine.web.answers import RefusedError
from hubhold.engine.web.server import Address
from hubhold.schemas.errors import InputError

_HOST = re.compile(r"(?:(?P<name>[A-Za-z0-9.-]+)|\[(?P<ipv6>[0-9A-Fa-f:.]+)\])(?::[0-9]{1,5})?")
_TOKEN = re.compile(r"[!-~]{1,1024}")


def check_exposure(address: Address, token: str | None) -> None:
    if token is None and not _is_loopback(address.host):
        raise InputError(
            f"Anyone who can reach {address} could change flights, as it is not a loopback address. "
            "Set HUBHOLD_TOKEN or --token-file, or give --http a port alone."
        )
    if token is not None and not _TOKEN.fullmatch(token):
        raise InputError("The token goes in a header, so it should be at most 1,024 ASCII characters, without spaces.")


class Access:
    """Each check raises `RefusedError`."""

    def __init__(self, token: str | None) -> None:
        self._digest = None if token is None else _digest(token)

    @property
    def needs_token(self) -> bool:
        return self._digest is not None

    def check_host(self, request: web.Request) -> None:
        """Another site can point its own name at loopback, and would then pass for this one in a browser."""
        match = _HOST.fullmatch(request.headers.get("Host", ""))
        if not self.needs_token and not (match and _is_loopback(match["name"] or match["ipv6"])):
            raise RefusedError(403, "Without a token the board answers only to localhost or a loopback address.")

    def check_token(self, request: web.Request) -> None:
        if self._digest is None:
            return
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        if scheme.lower() != "bearer" or not hmac.compare_digest(_digest(given.strip()), self._digest):
            raise RefusedError(401, "The token is missing or wrong.", {"WWW-Authenticate": "Bearer"})

    def check_site(self, request: web.Request) -> None:
        site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
        # The browser's own word comes first, as a proxy may rewrite Host. It gives none over plain HTTP to a network.
        if site is not None:
            is_ours = site in ("same-origin", "none")
        else:
            is_ours = origin is None or origin.lower().partition("://")[2] == request.host.lower()
        if not is_ours:
            raise RefusedError(403, "A request from another site is not accepted.")
        # No form can send this type, and a script of another site may not without a leave that is never given.
        if request.content_type != "application/json":
            raise RefusedError(415, "The body should be sent as application/json.")


def _digest(token: str) -> bytes:
    """Digests are all of one length, so the time of a comparison does not give the token's away."""
    return sha256(token.encode(errors="backslashreplace")).digest()


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
