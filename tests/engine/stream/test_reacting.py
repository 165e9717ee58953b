"""A worker under the recommended settings: on the wall clock, on the log clock, and what it leaves on the record."""

import asyncio
import logging
from dataclasses import replace
from datetime import timedelta
from io import StringIO

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.journal import read_steps
from hubhold.engine.stream.journal.adoption import adopt
from hubhold.engine.stream.kafka.cluster import FLIGHTS
from hubhold.engine.stream.kafka.transactions import FencedWriter
from hubhold.engine.stream.lanes.lane import COMMITTED
from hubhold.engine.stream.store.connection import connect
from hubhold.engine.web.board.view import HubView
from hubhold.engine.web.outlooks.questions import Subject
from hubhold.replaying.live.publish import publish
from hubhold.replaying.recorded import Recording, open_recording, write_recording
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import read_decision, write_decision
from hubhold.schemas.events import write_event
from hubhold.schemas.hubfile import recommended
from hubhold.schemas.times import to_minute
from tests.days import late_feeder
from tests.engine.stream.owner import Crash, crashing_at, feed, owning, until, work
from tests.engine.stream.rig import at, decisions_on, event, replayed, send, wipe
from tests.faults.banks import reacting_banks

pytestmark = pytest.mark.slow

DAY = reacting_banks()
FEEDER, ONWARD = "KQ102/2026-03-02/AMS", "KQ400/2026-03-02/NBO"


class Live:
    """One owner on a wall clock that stands still until the test moves it."""

    def __init__(self, settings, start):
        self.now, self.health, self.faults = start, Health(), []
        self.cluster, self._settings = settings.cluster, replace(settings, clock="wall", now=lambda: self.now)

    def run(self, story):
        async def own():
            async with owning(self._settings, self.faults, config=DAY.config, health=self.health) as self._assignment:
                await story(self)

        asyncio.run(own())
        assert self.faults == []
        return list(map(read_decision, decisions_on(self.cluster)))

    async def tell(self, *events):
        send(self.cluster, FLIGHTS, map(write_event, events), key="NBO")
        await feed(self._assignment, self.cluster, [FLIGHTS])

    async def move_to(self, now):
        self.now, lane = now, self._assignment.hubs["NBO"]
        await until(lambda: self.faults or (lane.published_to or 0) >= to_minute(now))

    async def hold(self):
        """KQ400 is held for the group off KQ102, which is on blocks at 07:35."""
        await self.tell(*(each for each in DAY.events if each.at <= at("07:50")))
        await self.move_to(at("07:50"))

    async def decision(self, after):
        await until(lambda: self.faults or self.decided > after)

    @property
    def decided(self):
        return self.health.report().hubs["NBO"].decisions

    @property
    def steps(self):
        hub = self.health.report().hubs["NBO"]
        return hub.unsolved_steps + hub.steps_by_bucket.total()


def scan(known, economy=10):
    return event("boarded", known, leg=ONWARD, inbound=FEEDER, economy=economy, business=4)


def from_the_record(cluster, folder):
    """By way of the file that `hubhold record` writes."""
    text, path = StringIO(), folder / "record.jsonl"
    write_recording(Recording(*read_steps(cluster, "NBO", None, None)), text)
    path.write_text(text.getvalue())
    with open_recording(path) as recording:
        steps = Replayer(Hub(recording.config, recording.state)).repeat(recording.notes)
        return [decision for step in steps for decision in step.decisions]


def test_news_is_decided_before_its_minute_ends_and_the_record_gives_the_same_decisions(settings, tmp_path):
    async def story(live):
        await live.hold()
        live.now = at("07:50") + timedelta(seconds=5)
        for news in (scan(live.now), event("cancel", live.now, leg=ONWARD)):
            before = live.decided
            await live.tell(news)
            await live.decision(before)

    decisions = Live(settings, at("07:49")).run(story)
    held, released, withdrawn = (each for each in decisions if each.type == "retime" and each.leg == ONWARD)
    assert (held.waits_for, held.gate_time > at("08:00")) == ((FEEDER,), True)
    assert (released.at, released.gate_time, released.waits_for) == (at("07:51"), at("08:00"), ())
    assert (withdrawn.at, withdrawn.action) == (at("07:51"), "withdraw")
    assert from_the_record(settings.cluster, tmp_path) == decisions


def test_on_a_busy_feed_news_shares_a_step_but_the_next_minute_does_not_wait(settings, monkeypatch):
    monkeypatch.setattr("hubhold.engine.stream.lanes.hub.HURRIED_STEP_SECONDS", 3600)

    async def story(live):
        await live.hold()
        before = live.steps
        for count in range(1, 4):
            await live.tell(scan(at("07:50") + timedelta(seconds=count), count))
            await asyncio.sleep(0.15)
        assert live.steps == before
        await live.move_to(at("07:51"))
        assert live.steps == before + 1

    Live(settings, at("07:49")).run(story)


def test_the_board_is_drawn_again_when_a_minute_is_stepped_again_with_no_solve(settings, monkeypatch):
    monkeypatch.setattr("hubhold.engine.stream.lanes.hub.HURRIED_STEP_SECONDS", 0)
    sights = []

    class InProcess:
        async def ask(self, snapshot, question):
            return question(Subject(snapshot))

    async def story(live):
        await live.hold()
        async with connect(settings.redis_url) as redis:
            view = HubView(DAY.config, settings, redis, InProcess())
            for count in (1, 2):
                before, known = live.steps, at("07:50") + timedelta(seconds=count)
                await live.tell(event("boarded", known, leg="KQ410/2026-03-02/NBO", inbound=FEEDER, economy=count))
                await until(lambda: live.steps > before)  # noqa: B023
                sights.append(((await view.sight(or_older=False)).snapshot.version, view.progress))

    Live(settings, at("07:49")).run(story)
    (first, earlier), (second, later) = sights
    assert (earlier.steps, earlier.stepped, earlier.sequence) == (later.steps, later.stepped, later.sequence)
    assert first != second


def test_a_group_left_behind_is_rebooked_though_its_step_comes_minutes_late(settings, tmp_path):
    async def story(live):
        await live.hold()
        leaves = next(each for each in map(read_decision, decisions_on(live.cluster)) if each.leg == ONWARD).gate_time
        await live.tell(event("actual", leaves, leg=ONWARD, milestone="off_block", time=leaves))
        await live.move_to(leaves + timedelta(minutes=15))

    decisions = Live(settings, at("07:49")).run(story)
    assert [(each.inbound, each.missed) for each in decisions if each.type == "rebook"] == [(FEEDER, ONWARD)]
    assert from_the_record(settings.cluster, tmp_path) == decisions


def test_on_the_log_clock_steps_with_nothing_to_say_share_a_commit_and_leave_no_line(
    settings, redis, tmp_path, monkeypatch, caplog
):
    commit, commits, health = FencedWriter.commit, [], Health()
    monkeypatch.setattr(FencedWriter, "commit", lambda writer: commits.append(commit(writer)))
    monkeypatch.setattr("hubhold.engine.stream.lanes.hub._SLOW_SECONDS", 3600)
    caplog.set_level(logging.INFO)
    end = publish(DAY.events, DAY.config, settings.cluster).last_mark
    assert list(map(type, work(crashing_at(settings, COMMITTED), end, config=DAY.config, health=health))) == [Crash]
    wipe(redis, settings.cluster)
    assert work(settings, end, config=DAY.config, health=health) == []

    steps = list(Replayer(Hub(DAY.config)).steps(DAY.events))
    assert decisions_on(settings.cluster) == replayed(DAY.events, DAY.config)
    assert list(map(write_decision, from_the_record(settings.cluster, tmp_path))) == decisions_on(settings.cluster)
    assert [note.at for note in read_steps(settings.cluster, "NBO", None, None)[2]] == [step.at for step in steps]
    assert len(commits) < len(steps) / 2
    assert " planned, " in caplog.text
    assert " 0 decisions" not in caplog.text
    assert health.report().hubs["NBO"].unsolved_steps > 0


def test_adopted_decisions_keep_whom_a_hold_is_for_that_it_was_eased_and_what_is_only_a_request():
    def words(state):
        fixed = {leg: facts.fixed for leg, facts in state.legs.items() if facts.fixed}
        return {leg: (each.waits_for, each.was_eased, each.request) for leg, each in fixed.items()}

    # With holds so short, only time gained in the air can save this group.
    asks, seen = late_feeder("08:05", 100, windows={"max_hold": 35}), []
    for config, events in ((DAY.config, DAY.events), (recommended(asks.config), asks.events)):
        hub, adopted = Hub(config), HubState()
        for step in Replayer(hub).steps(events):
            adopt(adopted, step.decisions)
            for leg in (each.leg for each in step.decisions if each.type == "retime" and each.action != "withdraw"):
                seen.append(words(adopted)[leg])
                assert seen[-1] == words(hub.state)[leg]
    assert all(map(any, zip(*seen, strict=True)))
