import asyncio
import json

import pytest

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import FORMAT, LaneLostError, LaneStore, Write
from hubhold.engine.stream.worker import Worker
from hubhold.replaying.generator import generate_day
from hubhold.schemas.errors import HubholdError
from tests.engine.stream.rig import at, event, hub_file, small_day


def with_store(settings, work):
    async def run():
        async with connect(settings.redis_url) as redis:
            store = LaneStore(redis, settings.cluster.prefix, "NBO")
            await store.claim()
            return await work(store)

    return asyncio.run(run())


def test_the_changes_alone_keep_the_stored_state_equal_to_the_one_in_memory(settings):
    runway = {"arrival_arrival": 3, "arrival_departure": 2, "departure_arrival": 2, "departure_departure": 1}
    events = [
        *small_day(),
        event("airport", at("05:20"), runway_separation=runway, parked=5, **{"from": at("06:00")}),
        event("actual", at("07:50"), leg="KQ101/2026-03-02/LHR", milestone="in_block", time=at("07:49")),
        event("cancel", at("07:55"), leg="KQ410/2026-03-02/NBO"),
        event("schedule", at("04:00", 9), leg="KQ1/2026-03-09/NBO", destination="MBA", scheduled=at("06:00", 9)),
    ]
    hub = Hub(hub_file())

    async def work(store):
        async def save():
            await store.write(write_changes(hub.state))
            assert read_state("NBO", await store.read()) == hub.state

        for each in events:
            follow_log(hub, each)
            await save()
            for _ in hub.due_steps():
                await save()
        for _ in hub.last_steps():
            await save()
        return await store.read()

    stored = with_store(settings, work)
    assert json.loads(stored.legs["KQ1/2026-03-09/NBO"])["scheduled"]["value"] == "2026-03-09T06:00:00Z"


def test_an_event_writes_no_more_at_a_busy_hub_than_at_an_empty_one():
    day = generate_day(1)
    busy, empty = Hub(day.config), Hub(day.config)
    for each in day.events[:300]:
        busy.receive(each)
    busy.step()
    busy.state.take_changes()
    assert len(busy.state.legs) + len(busy.state.pending) > 100

    def fields(hub):
        hub.receive(day.events[300])
        write = write_changes(hub.state)
        return list(write.head), list(write.legs), len(write.pending)

    assert fields(busy) == fields(empty) == (["progress"], [], 1)


def test_a_write_that_is_sent_twice_counts_once(settings):
    async def work(store):
        await store.write(Write(outbox=["decision"]))
        store._commits -= 1  # as if the answer had been lost
        await store.write(Write(outbox=["decision"]))
        return await store.read()

    assert with_store(settings, work).outbox == ["decision"]


def test_an_owner_notices_that_redis_was_emptied(settings, redis):
    async def work(store):
        redis.delete(*redis.keys(f"{settings.cluster.prefix}:*"))
        await store.write(Write(outbox=["decision"]))

    with pytest.raises(LaneLostError, match="Redis has lost writes for NBO"):
        with_store(settings, work)
    assert redis.keys(f"{settings.cluster.prefix}:*") == []


def test_an_owner_from_before_a_wipe_is_not_taken_for_the_one_after_it(settings, redis):
    async def work(store):
        redis.delete(*redis.keys(f"{settings.cluster.prefix}:*"))
        await LaneStore(store._redis, settings.cluster.prefix, "NBO").claim()
        await store.write(Write(outbox=["decision"]))

    with pytest.raises(LaneLostError, match="Another worker"):
        with_store(settings, work)


def test_a_newer_format_is_refused_and_left_as_it_is(settings, redis):
    head = f"{settings.cluster.prefix}:{{NBO}}:head"
    redis.hset(head, "format", FORMAT + 1)
    with pytest.raises(HubholdError, match="Run a newer hubhold"):
        asyncio.run(Worker([hub_file()], settings).run())
    with pytest.raises(HubholdError, match="Run a newer hubhold"):
        with_store(settings, lambda store: store.read())
    assert redis.hgetall(head) == {"format": str(FORMAT + 1)}
