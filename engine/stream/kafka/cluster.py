"""Where Kafka is, and what hubhold's topics are called there."""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from aiokafka.partitioner import murmur2

from hubhold.engine.stream.kafka.security import Security as Security
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from faust.types.auth import CredentialsT

FLIGHTS = "flights"
MANIFESTS = "manifests"
DECISIONS = "decisions"
DEAD_LETTERS = "dead-letters"
RECORD = "record"
INPUTS = (FLIGHTS, MANIFESTS)
OUTPUTS = (DECISIONS, DEAD_LETTERS)

_BROKER = re.compile(r"(?:[A-Za-z0-9._-]+|\[[0-9A-Fa-f:.]+\]):([0-9]{1,5})")
_PREFIX = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,199}")


@dataclass(frozen=True)
class Cluster:
    """`address` is HOST:PORT, or several with commas between them."""

    address: str
    prefix: str = "hubhold"
    security: Security = field(default_factory=Security)

    def __post_init__(self) -> None:
        # The address is not quoted back: one written as a URL may hold a password.
        if not all((match := _BROKER.fullmatch(broker)) and 0 < int(match[1]) < 65536 for broker in self.brokers):
            raise InputError("The Kafka address should be HOST:PORT, or several with commas between them.")
        if not _PREFIX.fullmatch(self.prefix):
            raise InputError("The prefix should start with a letter or digit, and hold only those and . _ -")

    @property
    def brokers(self) -> list[str]:
        return [broker.strip() for broker in self.address.split(",")]

    def topic(self, name: str) -> str:
        return f"{self.prefix}.{name}"

    def client_settings(self) -> dict[str, Any]:
        """What every confluent-kafka client shares. Faults are reported as sentences, so its own log is off."""
        place = {"bootstrap.servers": ",".join(self.brokers), "client.id": "hubhold", "log_level": 0}
        return {**place, **self.security.client_settings()}

    def faust_credentials(self) -> "CredentialsT | None":
        """Faust's `broker_credentials`."""
        return self.security.faust_credentials()


def topic_of_format(name: str) -> str:
    """Where decisions go in one of the airline's formats."""
    return f"{DECISIONS}.{name}"


def partition_of(key: str, partitions: int) -> int:
    """Where Kafka's Java producer puts a key."""
    return (int(murmur2(key.encode())) & 0x7FFFFFFF) % partitions
