"""Three Apache Kafka nodes as one KRaft cluster, with three replicas of everything and at least two in sync."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from typing import Self

from confluent_kafka import KafkaException
from confluent_kafka.admin import AdminClient, ClusterMetadata

from tests.servers.kafka import KafkaServer
from tests.servers.process import free_port

_NODES = (1, 2, 3)
_REPLICATED = {
    "default.replication.factor": 3,
    "min.insync.replicas": 2,
    "offsets.topic.replication.factor": 3,
    "transaction.state.log.replication.factor": 3,
    "transaction.state.log.min.isr": 2,
}
_KAFKAS_OWN_TIMEOUTS = {
    "broker.session.timeout.ms": 9000,
    "broker.heartbeat.interval.ms": 2000,
    "group.initial.rebalance.delay.ms": 3000,
}


class ThreeBrokers:
    """With `quick` a silent broker is replaced after 4 s, and otherwise after Kafka's default of 9 s."""

    def __init__(self, *, quick: bool = False) -> None:
        controllers = {node: f"127.0.0.1:{free_port()}" for node in _NODES}
        self.brokers: dict[int, KafkaServer] = {}
        for node, controller in controllers.items():
            address = f"127.0.0.1:{free_port()}"
            properties = {
                **_REPLICATED,
                **({} if quick else _KAFKAS_OWN_TIMEOUTS),
                "node.id": node,
                "controller.quorum.voters": ",".join(f"{each}@{place}" for each, place in controllers.items()),
                "listeners": f"PLAINTEXT://{address},CONTROLLER://{controller}",
                "advertised.listeners": f"PLAINTEXT://{address}",
            }
            self.brokers[node] = KafkaServer(properties=properties)
            self.brokers[node].address = address
        self.address = ",".join(broker.address for broker in self.brokers.values())

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            # All at once, as none is ready before they have a quorum.
            with ThreadPoolExecutor(len(_NODES)) as pool:
                list(pool.map(stack.enter_context, self.brokers.values()))
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def leader_of(self, topic: str, partition: int) -> KafkaServer:
        return self.brokers[_metadata(self.address, 30).topics[topic].partitions[partition].leader]

    def is_in_sync(self) -> bool:
        """Whether every replica is. Each broker is asked, since one that has just woken still has its old view."""
        try:
            views = [_metadata(broker.address, 2) for broker in self.brokers.values()]
        except KafkaException:
            return False
        partitions = [each for view in views for topic in view.topics.values() for each in topic.partitions.values()]
        return all(len(each.isrs) == len(_NODES) for each in partitions)


def _metadata(address: str, seconds: float) -> ClusterMetadata:
    return AdminClient({"bootstrap.servers": address, "log_level": 0}).list_topics(timeout=seconds)
