"""Where Kafka is, and what hubhold's topics are called there."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from aiokafka.partitioner import murmur2

from hubhold.engine.stream.kafka.security import Security as Security
from hubhold.schemas.errors import InputError
from hubhold.schemas.outputs import CONNECTIONS as CONNECTIONS
from hubhold.schemas.outputs import WRITERS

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
_NAME = re.compile(r"[A-Za-z0-9_-][A-Za-z0-9._-]{0,248}")
_EXTRA_INPUT = "input."


@dataclass(frozen=True)
class Names:
    """What things are called in Kafka, where that does not follow from the prefix."""

    topics: Mapping[str, str] = field(default_factory=dict, hash=False)  # by hubhold's own name, such as `flights`
    extra_inputs: tuple[str, ...] = ()
    group: str | None = None
    transactional_prefix: str | None = None

    def __post_init__(self) -> None:
        for name in (*self.topics.values(), *self.extra_inputs, self.group, self.transactional_prefix):
            if name is not None and not _NAME.fullmatch(name):
                raise InputError(f"{name!r} will not do as a name in Kafka: use up to 249 letters, digits and . _ -")


@dataclass(frozen=True)
class Cluster:
    """`address` is HOST:PORT, or several with commas between them.

    The code and Redis know a topic by hubhold's own name for it, such as `flights`. `topic` gives its name in Kafka.
    """

    address: str
    prefix: str = "hubhold"
    security: Security = field(default_factory=Security)
    names: Names = field(default_factory=Names)

    def __post_init__(self) -> None:
        # The address is not quoted back: one written as a URL may hold a password.
        if not all((match := _BROKER.fullmatch(broker)) and 0 < int(match[1]) < 65536 for broker in self.brokers):
            raise InputError("The Kafka address should be HOST:PORT, or several with commas between them.")
        if not _PREFIX.fullmatch(self.prefix):
            raise InputError("The prefix should start with a letter or digit, and hold only those and . _ -")
        self.check_apart()

    def check_apart(self, *optional: str) -> None:
        """An airline's own topic may have the default name of the connections topic, as long as that is not in use."""
        topics = [self.topic(name) for name in dict.fromkeys((*self._own_names(), *self.names.topics, *optional))]
        if shared := next((topic for topic in topics if topics.count(topic) > 1), None):
            raise InputError(f"The topic {shared} is named for two purposes. Each needs a topic of its own.")

    @property
    def brokers(self) -> list[str]:
        return [broker.strip() for broker in self.address.split(",")]

    @property
    def extra_inputs(self) -> tuple[str, ...]:
        """Input topics beside flights and manifests. They are the airline's, so hubhold never creates or writes one."""
        return tuple(_EXTRA_INPUT + topic for topic in self.names.extra_inputs)

    @property
    def inputs(self) -> tuple[str, ...]:
        """Every topic that a worker reads."""
        return (*INPUTS, *self.extra_inputs)

    @property
    def group(self) -> str:
        return self.names.group or self.prefix

    def transactional_id(self, lane: str) -> str:
        return f"{self.names.transactional_prefix or self.prefix}.{lane}"

    def topic(self, name: str) -> str:
        if name.startswith(_EXTRA_INPUT):
            return name.removeprefix(_EXTRA_INPUT)
        return self.names.topics.get(name) or f"{self.prefix}.{name}"

    def name_of(self, topic: str) -> str:
        """The reverse of `topic`."""
        if topic in self.names.extra_inputs:
            return _EXTRA_INPUT + topic
        renamed = (name for name, given in self.names.topics.items() if given == topic)
        return next(renamed, topic.removeprefix(f"{self.prefix}."))

    def client_settings(self) -> dict[str, Any]:
        """What every confluent-kafka client shares. Faults are reported as sentences, so its own log is off."""
        place = {"bootstrap.servers": ",".join(self.brokers), "client.id": "hubhold", "log_level": 0}
        return {**place, **self.security.client_settings()}

    def faust_credentials(self) -> "CredentialsT | None":
        """Faust's `broker_credentials`."""
        return self.security.faust_credentials()

    def _own_names(self) -> tuple[str, ...]:
        return (*self.inputs, *OUTPUTS, RECORD, *map(topic_of_format, WRITERS))


def topic_of_format(name: str) -> str:
    """The topic for a name that `--emit` takes."""
    return name if name == CONNECTIONS else f"{DECISIONS}.{name}"


def counts_as(name: str) -> str:
    """Which of `INPUTS` an input topic is to the decision core. An extra one is more of the flights topic."""
    return name if name in INPUTS else FLIGHTS


def partition_of(key: str, partitions: int) -> int:
    """Where Kafka's Java producer puts a key."""
    return (int(murmur2(key.encode())) & 0x7FFFFFFF) % partitions
