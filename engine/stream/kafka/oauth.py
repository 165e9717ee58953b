"""OAuth 2 client credentials, which buy the tokens that Kafka's OAUTHBEARER mechanism takes.

librdkafka fetches and renews its own tokens. aiokafka cannot, so `TokenProvider` does it in the same way.
"""

import asyncio
import json
import logging
import math
import re
import ssl
import time
from base64 import b64encode, urlsafe_b64decode
from dataclasses import dataclass, field
from http.client import HTTPException
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPHandler, HTTPSHandler, OpenerDirector, ProxyHandler, Request

from aiokafka.abc import AbstractTokenProvider
from aiokafka.errors import KafkaConnectionError

from hubhold.engine.stream.tls import authorities, tls_context
from hubhold.schemas.errors import HubholdError, InputError

log = logging.getLogger(__name__)

_WAIT_SECONDS = 10
_RETRY_SECONDS = 2
# A token that the broker has stopped taking, as after a change of keys, is not offered for longer than this.
_REUSE_SECONDS = 60
_LONGEST_ANSWER = 2**20
_EXTENSION = re.compile(r"(?!auth=)[A-Za-z]+=[!-~]+")
# The codes of RFC 6749, section 5.2. Nothing else of an answer is quoted, because it may echo the request.
_CURES = {
    "invalid_client": "refused the client id or secret.",
    "invalid_scope": "refused the scope. Check --kafka-oauth-scope.",
    "unauthorized_client": "refused this client. Check its secret, and that it may use client credentials.",
    "unsupported_grant_type": "does not give tokens for client credentials.",
}


@dataclass(frozen=True)
class BearerToken:
    text: str = field(repr=False)
    expires: float  # in seconds since the epoch


@dataclass(frozen=True)
class ClientCredentials:
    """`extensions` are NAME=VALUE with commas between them. `ca` replaces the system's authorities for `url`."""

    url: str
    client_id: str
    secret: str = field(repr=False)
    scope: str | None = None
    extensions: str | None = None
    ca: Path | None = None

    def __post_init__(self) -> None:
        if not _is_web_address(self.url):
            raise InputError("--kafka-oauth-url should be such as https://HOST/token, with no user name or password.")
        if self.extensions and not all(_EXTENSION.fullmatch(each.strip()) for each in self.extensions.split(",")):
            raise InputError("--kafka-oauth-extensions should be NAME=VALUE, or several with commas between them.")
        if self.ca:
            if urlsplit(self.url).scheme != "https":
                raise InputError("--kafka-oauth-ca needs a --kafka-oauth-url that starts with https://.")
            tls_context(self.ca)

    @property
    def endpoint(self) -> str:
        """The URL without its query, which may hold a key."""
        return self.url.partition("?")[0]

    def extension_values(self) -> dict[str, str]:
        return dict(each.strip().split("=", 1) for each in self.extensions.split(",")) if self.extensions else {}

    def client_settings(self) -> dict[str, str | None]:
        extensions = ",".join(f"{name}={value}" for name, value in self.extension_values().items())
        return {
            "sasl.oauthbearer.method": "oidc",
            "sasl.oauthbearer.token.endpoint.url": self.url,
            "sasl.oauthbearer.client.id": self.client_id,
            "sasl.oauthbearer.client.secret": self.secret,
            "sasl.oauthbearer.scope": self.scope,
            "sasl.oauthbearer.extensions": extensions or None,
            "https.ca.location": authorities(self.ca),
        }

    def fetch(self) -> BearerToken:
        """Asks for a new token, and raises a sentence if there is none that Kafka's clients could use."""
        status, answer = self._ask()
        if status != 200:
            cure = _CURES.get(str(answer.get("error"))) or (_CURES["invalid_client"] if status == 401 else None)
            raise self._fault(cure or f"answered with HTTP status {status}. Check --kafka-oauth-url and the scope.")
        if not isinstance(text := answer.get("access_token"), str):
            raise self._fault("gave no access token. Check --kafka-oauth-url.")
        claims = _claims_of(text)
        if not isinstance(expires := claims.get("exp"), int | float) or not claims.get("sub"):
            raise self._fault("gave a token that is not a JWT with the claims `sub` and `exp`.")
        if expires <= time.time():
            raise self._fault("gave a token that has expired. Check this machine's clock.")
        return BearerToken(text, expires)

    def _ask(self) -> tuple[int, dict[str, object]]:
        form = {"grant_type": "client_credentials", **({"scope": self.scope} if self.scope else {})}
        # Not percent-encoded first, as librdkafka does not do so, and the endpoint must see the same from both.
        basic = b64encode(f"{self.client_id}:{self.secret}".encode()).decode()
        headers = {"Authorization": f"Basic {basic}", "Accept": "application/json", "User-Agent": "hubhold"}
        # The usual opener would follow a redirect, and take the secret along.
        opener = OpenerDirector()
        for handler in (ProxyHandler(), HTTPHandler(), HTTPSHandler(context=tls_context(self.ca))):
            opener.add_handler(handler)
        try:
            with opener.open(Request(self.url, urlencode(form).encode(), headers), timeout=_WAIT_SECONDS) as response:
                return response.status, _object_of(response.read(_LONGEST_ANSWER))
        except HTTPException:
            raise self._fault("did not answer in HTTP. Check --kafka-oauth-url.") from None
        except OSError as error:
            cause = getattr(error, "reason", error)
            if isinstance(cause, ssl.SSLCertVerificationError):
                raise self._fault(
                    "has a certificate that is not trusted, or is for another name. Check --kafka-oauth-ca."
                ) from None
            raise self._fault(f"cannot be reached ({cause}).") from None

    def _fault(self, what: str) -> HubholdError:
        return HubholdError(f"The token endpoint {self.endpoint} {what}")


class TokenProvider(AbstractTokenProvider):  # type: ignore[misc]
    """aiokafka asks it at each new connection. While no new token can be had, the last one serves until it expires."""

    def __init__(self, credentials: ClientCredentials) -> None:
        self._credentials = credentials
        self._token: BearerToken | None = None
        self._renew_at = -math.inf
        self._fault: str | None = None
        self._renewing = asyncio.Lock()

    async def token(self) -> str:
        async with self._renewing:
            if time.time() >= self._renew_at:
                await self._renew()
        if self._token is None or self._token.expires <= time.time():
            # aiokafka takes this for a broker that is away, and tries again.
            raise KafkaConnectionError(self._fault)
        return self._token.text

    def extensions(self) -> dict[str, str]:
        return self._credentials.extension_values()

    async def _renew(self) -> None:
        try:
            self._token = await asyncio.to_thread(self._credentials.fetch)
        except HubholdError as error:
            if str(error) != self._fault:
                log.warning("%s Trying again until it works.", error)
            self._fault, self._renew_at = str(error), time.time() + _RETRY_SECONDS
        else:
            if self._fault:
                log.info("The token endpoint gives tokens again.")
            now = time.time()
            self._fault, self._renew_at = None, now + min((self._token.expires - now) / 2, _REUSE_SECONDS)


def _is_web_address(url: str) -> bool:
    if not re.fullmatch(r"[!-~]+", url):
        return False
    try:
        parts = urlsplit(url)
        host = (parts.hostname or "").encode("idna")
        return parts.scheme in ("http", "https") and bool(host) and parts.port != 0 and "@" not in parts.netloc
    except ValueError:
        return False


def _claims_of(token: str) -> dict[str, object]:
    """Unchecked: the signature is the broker's business."""
    try:
        _, claims, _ = token.split(".")
        return _object_of(urlsafe_b64decode(f"{claims}=="))
    except ValueError:
        return {}


def _object_of(data: bytes) -> dict[str, object]:
    try:
        value = json.loads(data)
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}
