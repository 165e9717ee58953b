"""Topics, a group and transactional ids that are named by the platform, and not after the prefix."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
from confluent_kafka import KafkaException, Producer
from confluent_kafka.admin import AdminClient, NewTopic
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.engine.stream.kafka.cluster import DEAD_LETTERS, DECISIONS, FLIGHTS, MANIFESTS, RECORD, Cluster, Names
from hubhold.engine.stream.kafka.topics import KafkaFaultError, ensure_topics
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import write_event
from tests.engine.stream.rig import (
    PATIENCE,
    dead_letters_on,
    decisions_on,
    hub_file,
    replayed,
    send,
    small_day,
    wait_until,
)


def call(*arguments):
    result = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout.splitlines()


@pytest.mark.real_servers
def test_every_command_works_under_the_platforms_names_and_with_an_extra_input(settings, redis, monkeypatch, tmp_path):
    prefix = settings.cluster.prefix
    team = f"ops{prefix}"
    options = {name: name for name in (FLIGHTS, MANIFESTS, DECISIONS, DEAD_LETTERS, RECORD)} | {"decisions.mvt": "mvt"}
    names = Names({name: f"{team}_{name}" for name in options}, (f"{team}_news",), f"{team}-group", f"{team}-tx")
    cluster = replace(settings.cluster, names=names)
    variables = {f"{option}-topic": cluster.topic(name) for name, option in options.items()}
    variables |= {"kafka": cluster.address, "prefix": prefix, "redis": settings.redis_url, "group": names.group}
    for name, value in variables.items():
        monkeypatch.setenv(f"HUBHOLD_{name.upper().replace('-', '_')}", value)
    *events, delay = small_day()
    config, log = tmp_path / "hub.toml", tmp_path / "events.jsonl"
    config.write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    log.write_text("".join(f"{write_event(each)}\n" for each in events))
    expected = replayed(small_day(), hub_file())
    assert expected != replayed(events, hub_file())

    with pytest.raises(KafkaFaultError, match=f"no topic {team}_news.*--input-topic"):
        ensure_topics(cluster, cluster.inputs)
    admin = AdminClient(cluster.client_settings())
    admin.create_topics([NewTopic(f"{team}_news", 3)])[f"{team}_news"].result(PATIENCE)
    send(cluster, cluster.extra_inputs[0], [write_event(delay), b"unreadable"], "KQ101", partition=1)
    call("publish", str(log), "--config", str(config))
    earlier = Producer(cluster.client_settings() | {"transactional.id": f"{team}-tx.NBO"})
    earlier.init_transactions(PATIENCE)

    run = [sys.executable, "-m", "hubhold", "run", "--config", config, "--clock", "log", "--emit", "mvt"]
    with subprocess.Popen([*run, "--input-topic", f"{team}_news", "--transactional-prefix", f"{team}-tx"]) as worker:
        try:
            wait_until(
                lambda: worker.poll() or (len(decisions_on(cluster)) >= len(expected) and dead_letters_on(cluster))
            )
            group = admin.describe_consumer_groups([names.group])[names.group].result(PATIENCE)
        finally:
            worker.terminate()

    assert (worker.returncode, len(group.members)) == (0, 1)
    assert call("tail", "--to-end") == expected
    assert [json.loads(line)["topic"] for line in call("tail", "--to-end", "--dead-letters")] == [f"{team}_news"]
    call("record", "--hub", "NBO", "--out", str(tmp_path / "record.jsonl"))
    assert call("replay", str(tmp_path / "record.jsonl")) == expected
    topics = {topic for topic in admin.list_topics(timeout=PATIENCE).topics if prefix in topic}
    assert topics == {*names.topics.values(), *names.extra_inputs}
    assert redis.hexists(f"{prefix}:{{NBO}}:offsets", "flights:2")
    earlier.begin_transaction()
    earlier.produce(cluster.topic(DECISIONS), "too late")
    with pytest.raises(KafkaException, match=r"(?i)fenced|epoch"):
        earlier.commit_transaction(PATIENCE)


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ({"topics": {DECISIONS: "hubhold.flights"}}, "hubhold.flights is named for two purposes"),
        ({"extra_inputs": ("hubhold.decisions.mvt",)}, "two purposes"),
        ({"topics": {FLIGHTS: "ops/flights"}}, "'ops/flights' will not do"),
        ({"group": ""}, "will not do"),
    ],
)
def test_a_name_that_kafka_would_refuse_or_that_is_used_twice_is_refused(names, cause):
    with pytest.raises(InputError, match=cause):
        Cluster("127.0.0.1:9092", names=Names(**names))


def test_a_topics_name_in_kafka_leads_back_to_hubholds_own():
    cluster = Cluster("127.0.0.1:9092", names=Names({FLIGHTS: "hubhold.ops"}, ("decisions", "hubhold.flights")))
    own = [*cluster.inputs, DECISIONS]
    assert [cluster.name_of(cluster.topic(name)) for name in own] == own
