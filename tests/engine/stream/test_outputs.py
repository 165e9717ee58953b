"""Decisions as AIDX and MVT on topics of their own, and the manual's subscriber."""

import subprocess
import sys
import threading
from dataclasses import replace

import pytest

from hubhold.engine.stream.kafka.cluster import DECISIONS, topic_of_format
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.kafka.topics import find_topics
from hubhold.engine.stream.outbox import Outbox
from hubhold.replaying.live.publish import publish
from hubhold.schemas.decisions import read_decision
from hubhold.schemas.outputs import EMITTED, WRITERS
from tests.engine.stream.owner import END, Crash, work
from tests.engine.stream.rig import (
    PATIENCE,
    decisions_on,
    hub_file,
    replayed,
    send,
    small_day,
    told_in_replay,
    wait_until,
    working,
)
from tests.test_docs import example

pytestmark = pytest.mark.slow

HUBHOLD = [sys.executable, "-m", "hubhold"]


def texts_on(cluster):
    found = {name: list(follow(cluster, topic_of_format(name), to_end=True)) for name in WRITERS}
    assert {record.key for records in found.values() for record in records} <= {b"NBO"}
    return {name: [record.value.decode() for record in records] for name, records in found.items()}


def expected():
    decisions = list(map(read_decision, replayed(small_day(), hub_file())))
    return {name: list(filter(None, map(write, decisions))) for name, write in WRITERS.items()}


def crash_at_the_hold(monkeypatch, sent):
    """The hold's outbox has three records: JSON, AIDX and MVT."""
    publish_entries = Outbox.publish

    def crashing(outbox, entries):
        if not any(entry.topic == topic_of_format("mvt") for entry in entries):
            return publish_entries(outbox, entries)
        publish_entries(outbox, entries[:sent])
        raise Crash

    monkeypatch.setattr(Outbox, "publish", crashing)


def test_run_emits_what_tail_shows(settings, tmp_path, monkeypatch):
    cluster = settings.cluster
    monkeypatch.setenv("HUBHOLD_KAFKA", cluster.address)
    monkeypatch.setenv("HUBHOLD_PREFIX", cluster.prefix)
    monkeypatch.setenv("HUBHOLD_EMIT", "mvt,AIDX mvt connections")
    monkeypatch.setenv("HUBHOLD_CONNECTIONS_TOPIC", f"{cluster.prefix}_app")
    (tmp_path / "hub.toml").write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    publish(small_day(), hub_file(), cluster)
    command = [*HUBHOLD, "run", "--config", tmp_path / "hub.toml", "--redis", settings.redis_url, "--clock", "log"]
    texts = expected()
    with subprocess.Popen(command) as worker:
        try:
            wait_until(lambda: worker.poll() is not None or len(texts_on(cluster)["aidx"]) >= len(texts["aidx"]))
        finally:
            worker.terminate()
    assert texts_on(cluster) == texts
    assert decisions_on(cluster) == replayed(small_day(), hub_file())
    shown = subprocess.check_output([*HUBHOLD, "tail", "--to-end", "--format", "mvt"], text=True, timeout=PATIENCE)
    assert "DL91/0015" in shown
    assert shown == "".join(f"{text}\n\n" for text in texts["mvt"])
    told = subprocess.check_output([*HUBHOLD, "tail", "--to-end", "--connections"], text=True, timeout=PATIENCE)
    assert told.splitlines() == told_in_replay(small_day(), hub_file())


def test_without_emit_there_are_no_more_topics(settings):
    publish(small_day(), hub_file(), settings.cluster)
    with working([hub_file()], settings) as reach:
        reach("NBO", END)
    assert find_topics(settings.cluster, list(map(topic_of_format, EMITTED))) == {}


@pytest.mark.parametrize("sent", range(4))
def test_a_stop_between_formats_loses_and_repeats_nothing(sent, settings, monkeypatch):
    settings = replace(settings, emit=tuple(WRITERS))
    publish(small_day(), hub_file(), settings.cluster)
    with monkeypatch.context() as patch:
        crash_at_the_hold(patch, sent)
        assert [type(fault) for fault in work(settings)] == [Crash]
    assert work(settings) == []
    assert texts_on(settings.cluster) == expected()
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_a_worker_without_emit_finishes_the_outbox_of_one_that_had_it(settings, monkeypatch):
    publish(small_day(), hub_file(), settings.cluster)
    with monkeypatch.context() as patch:
        crash_at_the_hold(patch, 0)
        assert [type(fault) for fault in work(replace(settings, emit=tuple(WRITERS)))] == [Crash]
    assert work(settings) == []
    assert texts_on(settings.cluster) == {"aidx": expected()["aidx"][:2], "mvt": expected()["mvt"]}


@pytest.mark.parametrize(
    ("command", "sentence"),
    [
        (
            "run --config tests/examples/hold/hub.toml --emit xml --redis redis://{dead}",
            "--emit should be aidx, mvt or connections",
        ),
        ("tail --connections --format mvt", "--connections is JSON only"),
        ("tail --dead-letters --format mvt", "Dead letters are JSON only"),
    ],
)
def test_a_format_that_does_not_apply_is_refused(command, sentence, dead_address, pytestconfig):
    arguments = [*HUBHOLD, *command.format(dead=dead_address).split(), "--kafka", dead_address]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=PATIENCE, cwd=pytestconfig.rootpath)
    assert (done.returncode, sentence in done.stderr) == (2, True)


def test_the_subscriber_in_the_manual_prints_each_retime_once(cluster, monkeypatch):
    monkeypatch.setenv("HUBHOLD_KAFKA", cluster.address)
    monkeypatch.setenv("HUBHOLD_PREFIX", cluster.prefix)
    first, *rest = replayed(small_day(), hub_file())
    send(cluster, DECISIONS, [first, first, *rest], key="NBO")
    command = [sys.executable, "-c", example("outputs.md", "python")]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as subscriber:
        (watchdog := threading.Timer(PATIENCE, subscriber.kill)).start()
        lines = [subscriber.stdout.readline() for _ in range(2)]
        watchdog.cancel()
        subscriber.kill()
    assert lines[0].startswith("KQ101/2026-03-02/LHR ")
    assert lines[1] == "KQ410/2026-03-02/NBO delay 2026-03-02T08:15:00Z\n"
