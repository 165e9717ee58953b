"""One Apache Kafka node, broker and KRaft controller at once, from the jars that `make kafka-jars` fetches."""

import secrets
import shutil
import subprocess
from collections.abc import Mapping
from pathlib import Path

from tests.paths import CHECKOUT
from tests.servers.certificate import make_certificate
from tests.servers.oauth import SigningKey, broker_properties
from tests.servers.process import ServerProcess, free_port

JARS = CHECKOUT / "build" / "kafka"

# The optimising compiler would take a core of its own for longer than most tests last.
_QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx512m"]
_CLUSTER_ID = "aHViaG9sZC10ZXN0LWthZg"
_ONE_SMALL_NODE = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAINTEXT",
    "num.partitions": 4,  # as on the embedded broker
    "offsets.topic.num.partitions": 1,
    "offsets.topic.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 500,
    # A killed broker cannot register again until its old session ends.
    "broker.session.timeout.ms": 4000,
    "broker.heartbeat.interval.ms": 500,
    # Tests stamp records with the times of their made-up days.
    "log.retention.ms": -1,
    "log.message.timestamp.after.max.ms": 2**63 - 1,
    "log.cleaner.dedupe.buffer.size": 2**21,
    "log.index.size.max.bytes": 2**18,
}


def java(main_class: str, *arguments: str, log_level: str = "warn") -> list[str]:
    """The command for one of Kafka's own programs."""
    if shutil.which("java") is None or not any(JARS.glob("kafka_*.jar")):
        raise RuntimeError("Apache Kafka needs Java 17 or later, and the jars that `make kafka-jars` fetches.")
    logging = [f"-Dorg.slf4j.simpleLogger.defaultLogLevel={log_level}"]
    logging.append("-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaRaftServer=info")
    return ["java", *_QUICK_START, *logging, "-cp", str(JARS / "*"), main_class, *arguments]


class KafkaServer(ServerProcess):
    """`address` takes plain text. With `sasl`, `secure_address` takes SASL over TLS, trusted through `ca`.

    It takes PLAIN, SCRAM-SHA-512 for any user that a test adds, and OAUTHBEARER for tokens from `signing_key`.
    """

    username = "hubhold"

    def __init__(self, *, sasl: bool = False, properties: Mapping[str, object] | None = None) -> None:
        self.address = f"127.0.0.1:{free_port()}"
        self.secure_address = f"127.0.0.1:{free_port()}" if sasl else None
        self.password = secrets.token_hex(12)
        self.ca: Path | None = None
        self._properties = properties or {}

    def _prepare(self) -> None:
        controller = f"127.0.0.1:{free_port()}"
        listeners = f"PLAINTEXT://{self.address}" + (f",SASL_SSL://{self.secure_address}" * bool(self.secure_address))
        properties = {
            **_ONE_SMALL_NODE,
            "log.dirs": self.folder / "data",
            "controller.quorum.voters": f"1@{controller}",
            "listeners": f"{listeners},CONTROLLER://{controller}",
            "advertised.listeners": listeners,
            "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL",
            **(self._security() if self.secure_address else {}),
            **self._properties,
        }
        (self.folder / "server.properties").write_text("".join(f"{k}={v}\n" for k, v in properties.items()))
        command = java("kafka.tools.StorageTool", "format", "-t", _CLUSTER_ID, "-c", "server.properties")
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        if done.returncode:
            raise RuntimeError(f"Kafka's folder could not be formatted:\n{done.stdout}{done.stderr}")

    def _security(self) -> dict[str, object]:
        self.ca, key = make_certificate(self.folder)
        keystore = self.folder / "keystore.pem"
        keystore.write_text(key.read_text() + self.ca.read_text())
        login = "org.apache.kafka.common.security.plain.PlainLoginModule"
        scram = "org.apache.kafka.common.security.scram.ScramLoginModule"
        self.signing_key = SigningKey(self.folder)
        users = f'user_{self.username}="{self.password}"'
        return {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": keystore,
            "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512,OAUTHBEARER",
            "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": f"{scram} required;",
            **broker_properties(self.signing_key),
            "listener.name.sasl_ssl.plain.sasl.jaas.config": f"{login} required {users};",
        }

    def _command(self) -> list[str]:
        program, *rest = java("kafka.Kafka", "server.properties")
        return [program, SigningKey.java_option(self.folder), *rest]

    def _is_ready(self) -> bool:
        return "Kafka Server started" in self.log
