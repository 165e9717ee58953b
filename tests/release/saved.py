"""Reads the files in format1/, and puts the release's Redis keys and Kafka records back on servers."""

import base64
import json
import zlib
from pathlib import Path

from confluent_kafka import Producer
from redis import Redis

import hubhold
from hubhold.engine.stream.kafka.topics import ensure_topics
from hubhold.schemas.times import to_minute
from tests.engine.stream.rig import PATIENCE, at, send

FOLDER = Path(__file__).parent / "format1"
MIDDAY, END = to_minute(at("09:00")), to_minute(at("14:45"))
PARTITION = 2  # where the key NBO goes among the embedded broker's four


def read(name):
    text = (FOLDER / name).read_text("utf-8")
    return parsed(text.splitlines()) if name.endswith(".jsonl") else json.loads(text)


def parsed(lines):
    return [json.loads(line) for line in lines]


def hub_file():
    return hubhold.load_hub_file(FOLDER / "hub.toml")


def unpacked(page):
    """A page of one part, with its body in place of the compressed text."""
    return page | {"data": json.loads(zlib.decompress(base64.b64decode(page["data"])))}


def redis_contents(settings):
    prefix = settings.cluster.prefix
    with Redis.from_url(settings.redis_url, decode_responses=True) as redis:
        return {
            key.removeprefix(prefix): redis.hgetall(key) if redis.type(key) == "hash" else redis.lrange(key, 0, -1)
            for key in redis.keys(f"{prefix}:*")
        }


def restore_redis(settings, keys):
    with Redis.from_url(settings.redis_url) as redis:
        for key, value in keys.items():
            if isinstance(value, dict):
                redis.hset(settings.cluster.prefix + key, mapping=value)
            else:
                redis.rpush(settings.cluster.prefix + key, *value)


def restore_outputs(cluster, topics):
    """The marker that ends a transaction takes an offset, so a commit at each gap gives every record its old one."""
    ensure_topics(cluster, ["decisions", "record"])
    producer = Producer(cluster.client_settings() | {"transactional.id": f"{cluster.prefix}.saved", "linger.ms": 0})
    for topic in ("decisions", "record"):
        producer.list_topics(cluster.topic(topic), timeout=PATIENCE)
    producer.init_transactions(PATIENCE)
    wanted, given = [], []
    for topic in ("decisions", "record"):
        for offset, value in topics[topic].items():
            if str(int(offset) - 1) not in topics[topic]:
                producer.begin_transaction()
            wanted.append(int(offset))
            producer.produce(
                cluster.topic(topic), value, "NBO", PARTITION, on_delivery=lambda _, sent: given.append(sent.offset())
            )
            if str(int(offset) + 1) not in topics[topic]:
                producer.commit_transaction(PATIENCE)
    assert given == wanted


def send_inputs(cluster, servers, *, whole_day, read_to=None):
    """Records before the offsets `read_to` become copies of the first clock mark, so they cannot be read again."""
    ensure_topics(cluster, ["flights", "manifests"])
    for topic in ("flights", "manifests"):
        values = list(servers["topics"][topic].values())
        count = int(read_to[f"{topic}:{PARTITION}"]) if read_to else 0
        to_come = servers["to_come"][topic] if whole_day else []
        send(cluster, topic, values[:1] * count + values[count:] + to_come, "NBO", PARTITION)
