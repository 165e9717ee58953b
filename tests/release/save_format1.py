"""Saves what release 312e499 writes on a made-up day, into format1/. Only hub.toml there is written by hand.

It runs against the release, not against today's code. From the repository's root:

    mkdir ../release && git archive 312e499 | tar -x -C ../release
    (cd ../release && PYTHONPATH=. "$OLDPWD/.venv/bin/python" "$OLDPWD/tests/release/save_format1.py")
"""

# These are the release's modules, under the release's names.
# ruff: noqa: I001, TID251
import asyncio
import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import surface
from redis import Redis

import hubhold
from engine.stream.kafka.cluster import INPUTS, OUTPUTS, RECORD, Cluster, partition_of
from engine.stream.kafka.follow import follow
from engine.stream.kafka.topics import ensure_topics
from engine.stream.lanes.lane import STORED
from engine.stream.settings import Settings
from engine.stream.web.server import Address
from engine.stream.worker import Worker
from hubhold.embedded import embedded_kafka, embedded_redis
from hubhold.service import listening
from replay.publish import with_marks
from schemas.board import Board, Explanation, Preview
from schemas.times import to_minute
from tests.stream.owner import Crash, until, work
from tests.stream.rig import at, decisions_on, event, replayed, send

FOLDER = Path(__file__).parent / "format1"
CONFIG = hubhold.load_hub_file(FOLDER / "hub.toml")
LAST_STEP, STOP = at("09:00"), at("09:10")


def leg(flight, origin="NBO"):
    return f"{flight}/2026-03-02/{origin}"


def day():
    """Three things are under way when the worker stops at 09:10, and each decides something later.

    KQ101's passengers missed KQ410 and are rebooked on KQ412, which is cancelled at 10:00. KQ600 is pinned to 11:20
    until 10:30. The first part of KQ311's PTM has come, and KQ250 will be held for the passengers of both parts.
    """
    london, dubai, seats = leg("KQ101", "LHR"), leg("KQ311", "DXB"), {"economy": 129, "business": 16}

    def schedule(name, destination, time, **more):
        more |= {"aircraft_type": "738", "seats": seats, "block": 90, "terminal": "1A"}
        return event("schedule", at("04:00"), leg=name, destination=destination, scheduled=at(time), **more)

    def actual(name, milestone, time):
        return event("actual", at(time), leg=name, milestone=milestone, time=at(time), runway="06")

    def ptm(known, part, line, end):
        return event("message", at(known), text=f"PTM\nKQ311/02MAR DXBNBO PART{part}\n{line}\n{end}\n")

    return [
        schedule(london, "NBO", "07:00", tail="5YTST"),
        schedule(dubai, "NBO", "11:00"),
        schedule(leg("KQ410"), "EBB", "08:00"),
        schedule(leg("KQ600"), "MBA", "11:00", tail="5YTST"),
        schedule(leg("KQ250"), "SEZ", "12:00"),
        schedule(leg("ET305"), "ADD", "12:30"),
        schedule(leg("KQ412"), "EBB", "14:00"),
        schedule(leg("KQ414"), "EBB", "15:00"),
        event("manifest", at("05:00"), leg=leg("KQ410"), local={"economy": 60}),
        event("manifest", at("05:00"), leg=leg("KQ250"), local={"economy": 40, "business": 4}),
        event("manifest", at("05:00"), leg=london, connections=[{"to": leg("KQ410"), "economy": 2}]),
        event("estimate", at("05:10"), leg=london, time=at("08:05")),
        event("airport", at("06:00"), until=at("13:00"), taxiway_capacity=6, **{"from": at("10:00")}),
        event("limit", at("06:00"), leg=leg("KQ414"), cause="slot", earliest=at("15:10")),
        actual(london, "landed", "08:00"),
        actual(leg("KQ410"), "off_block", "08:00"),
        actual(london, "in_block", "08:05"),
        actual(leg("KQ410"), "airborne", "08:10"),
        event("override", at("08:30"), leg=leg("KQ600"), time=at("11:20"), by="duty controller"),
        ptm("08:40", 1, "KQ250/02 SEZ 9Y 0B", "ENDPART1"),
        event("message", at("09:05"), text="MVT\nKQ311/02.5YTSU.DXB\nAD0620/0635 EA1120 NBO\n"),
        event("manifest", at("09:05"), leg=leg("KQ600"), local={"economy": 80}),
        ptm("09:40", 2, "KQ250/02 SEZ 3C 0B", "ENDPTM"),
        event("cancel", at("10:00"), leg=leg("KQ412")),
        event("override", at("10:30"), leg=leg("KQ600"), time=None, by="duty controller"),
    ]


def save(name, content):
    text = "".join(f"{line}\n" for line in content) if name.endswith("l") else json.dumps(content, indent=1) + "\n"
    (FOLDER / name).write_text(text, encoding="utf-8")


def send_inputs(cluster, records):
    for topic, size in ensure_topics(cluster, INPUTS).items():
        values = [hubhold.write_event(each) for name, each in records if name == topic]
        send(cluster, topic, values, "NBO", partition_of("NBO", size))


def save_servers(name, settings, to_come):
    """Every Redis key without its prefix, every Kafka record by its offset, and the input that is still to come."""
    cluster = settings.cluster
    with Redis.from_url(settings.redis_url, decode_responses=True) as redis:
        keys = {
            key.removeprefix(cluster.prefix): redis.hgetall(key)
            if redis.type(key) == "hash"
            else redis.lrange(key, 0, -1)
            for key in sorted(redis.keys(f"{cluster.prefix}:*"))
        }
    topics = {}
    for topic in (*INPUTS, *OUTPUTS, RECORD):
        records = list(follow(cluster, topic, to_end=True))
        assert all(each.key == b"NBO" for each in records)
        topics[topic] = {each.offset: each.value.decode() for each in records}
    rest = {topic: [hubhold.write_event(each) for name, each in to_come if name == topic] for topic in INPUTS}
    save(name, {"redis": keys, "topics": topics, "to_come": rest})


async def run_to_the_stop(settings, then):
    worker = Worker([CONFIG], settings)
    async with listening(worker, Address.read("127.0.0.1:0"), None) as address:
        running = asyncio.create_task(worker.run())
        await until(lambda: worker.has_published("NBO", to_minute(LAST_STEP)))
        await until(lambda: worker.health.report().lag and not worker.health.report().not_ready)
        await asyncio.sleep(1)
        result = await asyncio.to_thread(then, address)
        worker.stop()
        await running
    return result


def crash_once_stored(lane, step):
    if step == STORED:
        raise Crash


def main(kafka, redis_url):
    decisions = replayed(day(), CONFIG)
    save("events.jsonl", map(hubhold.write_event, day()))
    save("decisions.jsonl", decisions)
    records = list(with_marks(day(), CONFIG, every_step=True))
    before, after = [each for each in records if each[1].at <= STOP], [each for each in records if each[1].at > STOP]
    midday, crashed, whole = (
        Settings(Cluster(kafka, name), redis_url, "log") for name in ("midday", "crashed", "whole")
    )

    def save_and_look(address):
        save_servers("midday.json", midday, after)
        return surface.served(address)

    send_inputs(midday.cluster, before)
    served = asyncio.run(run_to_the_stop(midday, save_and_look))

    send_inputs(crashed.cluster, before)
    (fault,) = work(replace(crashed, on_commit_step=crash_once_stored), config=CONFIG)
    assert isinstance(fault, Crash)
    save_servers("crashed.json", crashed, after)

    send_inputs(whole.cluster, records)
    assert work(whole, to_minute(records[-1][1].at), config=CONFIG) == []
    assert decisions_on(whole.cluster) == decisions
    export = ["record", "--kafka", kafka, "--prefix", "whole", "--hub", "NBO", "--from", STOP.isoformat()]
    subprocess.run([sys.executable, "-m", "hubhold", *export, "--out", FOLDER / "record.jsonl"], check=True)

    root = Path(hubhold.__file__).parent.parent
    models = {"board": Board, "explain": Explanation, "preview": Preview}
    described = {
        "exports": surface.exports(),
        "step_result": surface.step_result(FOLDER),
        "commands": surface.commands(),
        "variables": surface.variables([root / "hubhold", root / "engine"]),
        **surface.published(root / "schemas" / "published"),
        "board": {
            name: surface.fields(model.model_json_schema(mode="serialization")) for name, model in models.items()
        },
        "hub_file_defaults": surface.hub_file_defaults(),
        "hub_file": CONFIG.model_dump(mode="json", by_alias=True),
        **served,
    }
    save("surface.json", described)


if __name__ == "__main__":
    with embedded_kafka() as kafka_address, embedded_redis() as url:
        main(kafka_address, url)
