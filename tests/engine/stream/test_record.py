"""Redis loses its data, with the record and without, and a past run is read back."""

import asyncio
import uuid
from dataclasses import replace

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.journal import read_steps
from hubhold.engine.stream.kafka.cluster import DECISIONS, FLIGHTS, INPUTS, RECORD
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.lanes.lane import COMMIT_STEPS
from hubhold.engine.stream.solver import DeadlineSolver
from hubhold.replaying.live.publish import publish, with_marks
from hubhold.schemas.decisions import read_decision, write_decision
from hubhold.schemas.errors import HubholdError, InputError
from hubhold.schemas.events import write_event
from hubhold.schemas.times import from_minute, to_minute
from tests.engine.stream.owner import END, crashing_at, feed, owning, until, work
from tests.engine.stream.rig import at, dead_letters_on, decisions_on, hub_file, replayed, send, small_day, wipe

pytestmark = pytest.mark.slow


def live(settings, *times, **options):
    """One owner on the wall clock, which is put to each of these times in turn."""
    now = [at(times[0])]

    async def run():
        faults = []
        async with owning(replace(settings, clock="wall", now=lambda: now[0]), faults, **options) as assignment:
            await feed(assignment, settings.cluster)
            for now[0] in map(at, times):
                await until(lambda: faults or assignment.hubs["NBO"].published_to == to_minute(now[0]))
        assert faults == []

    asyncio.run(run())


def send_day(cluster):
    send(cluster, FLIGHTS, map(write_event, small_day()), key="NBO")


def send_marked(cluster, keep):
    records = list(with_marks(small_day(), hub_file(), every_step=True))
    for topic in INPUTS:
        send(cluster, topic, [write_event(each) for name, each in records if name == topic and keep(each)], "NBO")


def state_in(redis, cluster):
    key = f"{cluster.prefix}:{{NBO}}"
    return redis.hgetall(f"{key}:legs"), redis.hgetall(f"{key}:pending"), redis.hget(f"{key}:head", "ledger")


def without_the_record(settings, topics):
    """The same topics under another prefix, of which Redis knows nothing."""
    cluster = replace(settings.cluster, prefix=f"test-{uuid.uuid4().hex[:8]}")
    for topic in topics:
        for record in (records := list(follow(settings.cluster, topic, to_end=True)))[:1]:
            send(cluster, topic, [each.value for each in records], "NBO", record.partition.number)
    return replace(settings, cluster=cluster)


@pytest.mark.parametrize("step", COMMIT_STEPS)
def test_a_wipe_after_any_step_of_a_commit_loses_and_repeats_nothing(step, settings, redis):
    publish(small_day(), hub_file(), settings.cluster)
    work(crashing_at(settings, step))
    wipe(redis, settings.cluster)
    assert work(settings) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_a_wiped_redis_is_rebuilt_from_pages_in_parts_with_no_solving(settings, redis, monkeypatch):
    monkeypatch.setattr("hubhold.engine.stream.journal.pages.PART_BYTES", 200)
    monkeypatch.setattr("hubhold.engine.stream.journal.journal.SNAPSHOT_PAGES", 5)
    publish(small_day(), hub_file(), settings.cluster)
    work(settings)
    before, health = state_in(redis, settings.cluster), Health()
    wipe(redis, settings.cluster)
    monkeypatch.delattr(DeadlineSolver, "__call__")

    assert work(settings, health=health) == []
    assert state_in(redis, settings.cluster) == before
    assert health.report().hubs["NBO"].rebuilds == 1


def test_a_redis_put_back_to_an_older_copy_honours_the_live_decisions_since(settings, redis):
    cluster = settings.cluster
    send_day(cluster)
    live(settings, "06:00")
    copy = {key: redis.dump(key) for key in redis.keys(f"{cluster.prefix}:*")}
    live(settings, "07:00", "07:45")
    wipe(redis, cluster)
    for key, value in copy.items():
        redis.restore(key, 0, value)
    live(settings, "07:45", "13:45")
    assert decisions_on(cluster) == replayed(small_day(), hub_file())


def test_dead_letters_are_not_repeated_after_a_wipe(settings, redis):
    cluster = settings.cluster
    for key in ("NBO", None):
        send(cluster, FLIGHTS, [b"{"], key=key)
    publish(small_day(), hub_file(), cluster)
    for _ in range(2):
        assert work(settings) == []
        wipe(redis, cluster)
    assert sorted(letter.offset for letter in dead_letters_on(cluster)) == [0, 1]


def test_without_the_record_the_log_clock_works_out_again_what_is_published_and_skips_it(settings):
    send_marked(settings.cluster, lambda each: each.at <= at("07:45"))
    work(settings, to_minute(at("07:45")))
    settings = without_the_record(settings, [*INPUTS, DECISIONS])
    assert len(decisions_on(settings.cluster)) == 2
    send_marked(settings.cluster, lambda each: each.at > at("07:45"))
    assert work(settings) == []
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_without_the_record_the_log_clock_stops_sooner_than_contradict_a_decision(settings):
    publish(small_day(), hub_file(), settings.cluster)
    work(settings)
    settings = without_the_record(settings, [DECISIONS])
    publish(small_day()[:-1], hub_file(), settings.cluster)
    assert "Decision 1 of NBO is published, and the input now gives another" in str(work(settings)[0])
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_without_the_record_the_wall_clock_goes_on_from_the_published_decisions(settings):
    send_day(settings.cluster)
    live(settings, "06:00", "07:00", "07:45")
    settings = without_the_record(settings, [FLIGHTS, DECISIONS])
    live(settings, "07:45", "08:00", "13:45")
    assert decisions_on(settings.cluster) == replayed(small_day(), hub_file())


def test_an_idle_hub_adds_nothing_to_the_record(settings):
    live(settings, "06:00", "06:15", "12:00")
    assert list(follow(settings.cluster, RECORD, to_end=True)) == []


@pytest.mark.parametrize(("start", "end"), [(None, None), ("07:01", None), ("07:45", "07:45")])
def test_the_record_of_a_live_run_gives_its_decisions_again_from_any_time(start, end, settings):
    send_day(settings.cluster)
    live(settings, "06:00", "07:00")
    live(settings, "07:15", "07:45", "13:45")

    config, state, notes = read_steps(settings.cluster, "NBO", start and at(start), end and at(end))
    hub = Hub(config, state)
    again = [write_decision(decision) for note in notes for decision in hub.repeat(note).decisions]
    first, last = at(start or "00:00"), at(end or "23:59")
    assert again == [each for each in decisions_on(settings.cluster) if first <= read_decision(each).at <= last] != []


def test_the_record_is_not_read_across_a_change_of_hub_file_or_beyond_its_end(settings):
    send_day(settings.cluster)
    live(settings, "06:00")
    live(settings, "07:00", config=hub_file().model_copy(update={"carriers": ("KQ", "JM")}))
    with pytest.raises(HubholdError, match="another hub file before the step at 2026-03-02T07:00:00Z"):
        list(read_steps(settings.cluster, "NBO", None, None)[2])
    assert read_steps(settings.cluster, "NBO", at("07:00"), None)[0].carriers == ("KQ", "JM")
    with pytest.raises(InputError, match="has no step of NBO at or after"):
        read_steps(settings.cluster, "NBO", from_minute(END), None)
