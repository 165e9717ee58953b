"""Previews on the board, on the state of a hub in the middle of a bank."""

import asyncio
import gc
import pickle
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from time import perf_counter, process_time

from benchmarks.targets.verdict import TargetVerdict
from hubhold.engine.core.hub import Hub
from hubhold.engine.model.plan import Plan
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.engine.web.outlooks import questions
from hubhold.engine.web.outlooks.process import OutlookProcess
from hubhold.engine.web.outlooks.questions import StoredHub, Subject
from hubhold.replaying.day import Day
from hubhold.schemas.board import Board, Preview
from hubhold.schemas.times import to_micros, to_minute

_MOST_DELAY = 1.15  # at `nice` 10, Linux still gives a preview a tenth of a core that it shares with a step
_DEPARTURE_LATER, _ARRIVAL_LATER = timedelta(minutes=20), timedelta(minutes=5)
_PINS = 3  # of departures, and as many of arrivals


def stored_steps(day: Day, moment: datetime) -> tuple[StoredHub, StoredHub]:
    """What Redis would hold a tick before `moment`, and at it. The hub starts two ticks before, as after an outage."""
    hub, tick = Hub(day.config), timedelta(minutes=day.config.tick)
    hashes: dict[str, dict[str, str]] = {name: {} for name in ("head", "legs", "pending", "matching")}
    stored, events = [], day.events[::-1]
    for now in (moment - 2 * tick, moment - tick, moment):
        while events and events[-1].at <= now:
            hub.receive(events.pop())
        hub.catch_up(to_micros(now))
        list(hub.due_steps())
        write = write_changes(hub.state)
        for name, fields in hashes.items():
            hashes[name] = {key: text for key, text in (fields | getattr(write, name)).items() if text is not None}
        stored.append(StoredHub(day.config, str(now), Contents.of(dict(hashes))))
    return stored[-2], stored[-1]


def previews(name: str, day: Day, moment: datetime) -> Iterator[str | TargetVerdict]:
    earlier, snapshot = stored_steps(day, moment)
    prepared, began = Subject(earlier), process_time()
    drawn = questions.draw(Subject(snapshot, prepared))
    yield f"{name}: the board took {process_time() - began:.2f} s, with {len(drawn.plan.gates)} flights planned"
    pins, seconds = _pins(Board.model_validate_json(drawn.plain), moment), []
    for leg, time in pins:
        # Each is the first since a step, which is the slowest kind: the state has to be sent and read.
        gc.disable()  # as in the preview process
        began = process_time()
        subject = Subject(pickle.loads(pickle.dumps(snapshot)), prepared)
        answer = Preview.model_validate_json(questions.preview(leg, time, moment, drawn.plan, subject))
        taken = process_time() - began
        gc.enable()
        if answer.refused:
            yield f"{name}, left out: {answer.refused}"
        elif compared := subject.outlook.previews(moment, drawn.plan).compare(leg, to_minute(time)):
            seconds.append(taken)
            yield (
                f"{name}, {leg}: {taken:.2f} s, {len(compared.after.window.flights)} flights planned, "
                f"${answer.extra_cost:,.0f} more, gap {max(compared.before.gap, compared.after.gap):.3%}"
            )
    if not seconds:
        raise SystemExit(f"{name} has no flight to preview at {moment}.")
    yield TargetVerdict(f"{name}, slowest preview", max(seconds), 2)
    delay = asyncio.run(_delay_of_a_step(day, moment, snapshot, drawn.plan, pins))
    yield TargetVerdict(f"{name}, a step beside previews against one alone", delay, _MOST_DELAY, "{:.2f} times")


def _pins(board: Board, now: datetime) -> list[tuple[str, datetime]]:
    """The fullest own flights that are due in 15 to 75 minutes, each with a later time."""
    due = (each for each in board.flights if each.own and 15 <= to_minute(each.gate_time) - to_minute(now) <= 75)
    ours = [each for each in due if each.state in ("provisional", "fixed") and not each.by_estimate]
    ours.sort(key=lambda each: (-(each.passengers or 0), each.leg))
    kinds = ([each for each in ours if each.arrival == arrival][:_PINS] for arrival in (False, True))
    return [
        (each.leg, each.gate_time + (_ARRIVAL_LATER if each.arrival else _DEPARTURE_LATER))
        for kind in kinds
        for each in kind
    ]


async def _delay_of_a_step(
    day: Day, moment: datetime, snapshot: StoredHub, shown: Plan, pins: list[tuple[str, datetime]]
) -> float:
    """Time on the clock for the next step of the grid, while the real preview process is kept busy and while not."""
    until = moment + timedelta(minutes=day.config.horizon.step)

    def step() -> float:
        hub = Hub(day.config, read_state(day.config.hub, snapshot.contents))
        for event in day.events:
            if moment < event.at <= until:
                hub.receive(event)
        hub.catch_up(to_micros(until))
        clock, cpu = perf_counter(), process_time()
        list(hub.due_steps())
        # By its own CPU time, which varies from one run to the next by as much as the delay does.
        return (perf_counter() - clock) / (process_time() - cpu)

    process = OutlookProcess(600)
    try:
        await process.ask(snapshot, questions.load)
        alone = step()
        beside, count = asyncio.ensure_future(asyncio.to_thread(step)), 0
        while not beside.done():
            count += 1
            question = partial(questions.preview, *pins[count % len(pins)], moment, shown)
            await process.ask(replace(snapshot, version=str(count)), question)
        return await beside / alone
    finally:
        process.close()
