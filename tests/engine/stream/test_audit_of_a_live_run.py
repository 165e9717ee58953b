"""A run on the wall clock, with late events and an outage, replays from its record to the same decisions."""

import subprocess
import sys
from dataclasses import replace

import pytest

from hubhold.engine.stream.kafka.cluster import FLIGHTS
from hubhold.schemas.events import write_event
from hubhold.schemas.times import to_minute
from tests.engine.stream.rig import at, decisions_on, event, hub_file, replayed, send, small_day, wait_until, working

pytestmark = pytest.mark.slow


def hubhold(*arguments):
    return subprocess.run([sys.executable, "-m", "hubhold", *map(str, arguments)], capture_output=True, text=True)


def test_from_the_start_and_from_a_given_time(settings, redis, tmp_path):
    cluster, now, file = settings.cluster, [at("07:00")], tmp_path / "record.jsonl"
    late = event("cancel", at("06:00"), leg="KQ101/2026-03-02/LHR", reason="diverted")
    send(cluster, FLIGHTS, map(write_event, small_day()), key="NBO")
    with working([hub_file()], replace(settings, clock="wall", now=lambda: now[0])) as reach:
        for time in ("07:00", "07:45", "08:00", "13:52"):
            if time == "08:00":
                send(cluster, FLIGHTS, [write_event(late)], key="NBO")
                wait_until(lambda: redis.hlen(f"{cluster.prefix}:{{NBO}}:pending") == 1)
            now[0] = at(time)
            reach("NBO", to_minute(at(time)) // 15 * 15)
        wait_until(lambda: "KQ412" in decisions_on(cluster)[-1])
    live = decisions_on(cluster)
    assert len(live) >= 3
    assert live != replayed([*small_day(), late], hub_file())

    saving = ["record", "--hub=nbo", f"--kafka={cluster.address}", f"--prefix={cluster.prefix}", f"--out={file}"]
    assert hubhold(*saving).returncode == 0
    assert hubhold("replay", file).stdout.splitlines() == live
    assert hubhold(*saving, "--from=2026-03-02T07:50Z").returncode == 0
    later = [each for each in live if '"at":"2026-03-02T07' not in each]
    assert hubhold("replay", file).stdout.splitlines() == later != live

    file.write_text(file.read_text()[:-9])
    damaged = hubhold("replay", file)
    assert (damaged.returncode, "is damaged" in damaged.stderr) == (2, True)
