"""TLS and SASL, described once and given to each of the two Kafka clients in its own terms."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Literal, get_args

from hubhold.engine.stream.kafka.oauth import ClientCredentials, TokenProvider
from hubhold.engine.stream.tls import authorities, tls_context
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from faust.types.auth import CredentialsT

Protocol = Literal["plaintext", "ssl", "sasl_plaintext", "sasl_ssl"]
Mechanism = Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER"]

OAUTH_NEEDS = (
    "OAUTHBEARER needs --kafka-oauth-url, --kafka-oauth-client-id, "
    "and a secret in HUBHOLD_KAFKA_OAUTH_SECRET or --kafka-oauth-secret-file."
)


@dataclass(frozen=True)
class Security:
    """Files are PEM. Without `ca` the system's authorities are trusted; without `key` it is in `certificate`."""

    protocol: Protocol = "plaintext"
    mechanism: Mechanism = "PLAIN"
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    ca: Path | None = None
    certificate: Path | None = None
    key: Path | None = None
    oauth: ClientCredentials | None = None

    def __post_init__(self) -> None:
        if self.protocol not in get_args(Protocol):
            raise InputError(f"Kafka's security should be one of {', '.join(get_args(Protocol))}.")
        if self.mechanism not in get_args(Mechanism):
            raise InputError(f"Kafka's SASL mechanism should be one of {', '.join(get_args(Mechanism))}.")
        if self.mechanism == "OAUTHBEARER" or self.oauth:
            self._check_oauth()
        elif self.uses_sasl and not (self.username and self.password):
            raise InputError(
                f"{self.protocol} needs --kafka-username, and a password in HUBHOLD_KAFKA_PASSWORD "
                "or --kafka-password-file."
            )
        # To ignore these would leave the operator believing in a protection that is not there.
        if not self.uses_sasl and (self.username or self.password):
            raise InputError("A Kafka user name or password needs --kafka-security sasl_ssl or sasl_plaintext.")
        if not self.uses_tls and (self.ca or self.certificate or self.key):
            raise InputError("A Kafka certificate or key needs --kafka-security ssl or sasl_ssl.")
        if self.key and not self.certificate:
            raise InputError("--kafka-key needs --kafka-cert.")
        self._context()

    @property
    def uses_tls(self) -> bool:
        return self.protocol.endswith("ssl")

    @property
    def uses_sasl(self) -> bool:
        return self.protocol.startswith("sasl")

    @property
    def secrets(self) -> list[str | None]:
        """What no log may show."""
        return [self.password, self.oauth.secret if self.oauth else None]

    def client_settings(self) -> dict[str, str]:
        settings: dict[str, object] = {"security.protocol": self.protocol}
        if self.uses_sasl:
            settings["sasl.mechanism"] = self.mechanism
            settings["sasl.username"] = self.username
            settings["sasl.password"] = self.password
        if self.oauth:
            settings.update(self.oauth.client_settings())
        if self.uses_tls:
            settings["ssl.ca.location"] = authorities(self.ca)
            settings["ssl.certificate.location"] = self.certificate
            settings["ssl.key.location"] = self.key or self.certificate
        return {name: str(value) for name, value in settings.items() if value is not None}

    def faust_credentials(self) -> "CredentialsT | None":
        # Faust is slow to import, and only the worker needs it.
        from faust.auth import OAuthCredentials, SASLCredentials, SSLCredentials

        context = self._context()
        if self.oauth:
            return OAuthCredentials(oauth_cb=TokenProvider(self.oauth), ssl_context=context)
        if self.uses_sasl:
            return SASLCredentials(
                username=self.username, password=self.password, ssl_context=context, mechanism=self.mechanism
            )
        return SSLCredentials(context) if context else None

    def _check_oauth(self) -> None:
        if not self.uses_sasl or self.mechanism != "OAUTHBEARER":
            raise InputError(
                "OAuth needs --kafka-security sasl_ssl or sasl_plaintext, and --kafka-mechanism OAUTHBEARER."
            )
        if self.username or self.password:
            raise InputError("OAUTHBEARER takes no Kafka user name or password, but a client id and a secret.")
        if self.oauth is None:
            raise InputError(OAUTH_NEEDS)

    def _context(self) -> ssl.SSLContext | None:
        return tls_context(self.ca, self.certificate, self.key) if self.uses_tls else None
