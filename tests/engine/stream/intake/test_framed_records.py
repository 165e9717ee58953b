"""Records as Schema Registry's serializers write them."""

import pytest
from confluent_kafka import Producer

from hubhold.engine.stream.kafka.cluster import FLIGHTS, INPUTS
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.replaying.live.publish import with_marks
from hubhold.schemas.events import write_event
from tests.engine.stream.owner import END
from tests.engine.stream.rig import PATIENCE, dead_letters_on, decisions_on, hub_file, replayed, small_day, working

pytestmark = pytest.mark.slow

AVRO, PROTOBUF = b"\x0aKQ101\x01\x06NBO", b"\x00\x0a\x05KQ101\x10\x01"
HEADER = {"__value_schema_id": b"\x01" + bytes(range(16))}


def test_framed_json_is_read_and_avro_and_protobuf_are_named_in_dead_letters(settings):
    cluster = settings.cluster
    ensure_topics(cluster, INPUTS)
    producer = Producer(cluster.client_settings())
    for value, headers in [(b"\0\0\0\0\x01" + AVRO, {}), (b"\0\0\0\x01\x07" + PROTOBUF, {}), (AVRO, HEADER)]:
        producer.produce(cluster.topic(FLIGHTS), value, "NBO", 0, headers=headers)
    for number, (topic, event) in enumerate(with_marks(small_day(), hub_file())):
        frame, headers = (b"\0" + number.to_bytes(4), {}) if number % 4 else (b"", HEADER)
        producer.produce(cluster.topic(topic), frame + write_event(event).encode(), "NBO", 0, headers=headers)
    assert producer.flush(PATIENCE) == 0

    with working([hub_file()], settings) as reach:
        reach("NBO", END)

    assert decisions_on(cluster) == replayed(small_day(), hub_file())
    letters = dead_letters_on(cluster)
    assert [letter.offset for letter in letters] == [0, 1, 2]
    for letter, evidence in zip(letters, ["schema id 1)", "schema id 263)", "__value_schema_id"], strict=True):
        assert evidence in letter.cause
        assert "Avro and Protobuf" in letter.cause
