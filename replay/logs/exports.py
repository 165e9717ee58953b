"""Exports of a worker's record as a log: what the hub knew when each begins, and then what each step was told."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from hubhold.engine.core.matching import Matcher
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, LegState, value_of
from hubhold.replaying.day import in_order
from hubhold.replaying.logs.tally import LogTally, RecordedRun
from hubhold.replaying.recorded import is_recording, open_recording
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Actual, Airport, Boarded, Cancel, Estimate, Event, Limit, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_micros, from_minute, to_minute

_OF_A_SCHEDULE = ("aircraft_type", "tail", "seats", "cargo", "block", "terminal")


def exported_events(paths: Sequence[Path], config: HubConfig, tally: LogTally) -> Iterator[Event]:
    """The exports are read one at a time, oldest first. A step that is in two of them counts once."""
    if other := next((path for path in paths if not is_recording(path)), None):
        raise InputError(f"A worker's record holds all that each step knew, so it is not read together with {other}.")
    matcher: Matcher | None = None

    def counted(events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            tally.events += 1
            yield event
        tally.warnings.add(*(warning for warning, _ in (matcher.accounts.take_settled() if matcher else ())))

    for path in sorted(paths, key=_begins_after):
        with open_recording(path) as recording:
            if recording.config.hub != config.hub:
                raise InputError(f"{path} is a record of {recording.config.hub}, and the hub file is for {config.hub}.")
            state, reached = recording.state, to_minute(tally.run.last_step) if tally.run else 0
            if matcher is None:
                matcher = Matcher(config, state.matching)
                accounts = matcher.accounts
                tally.notices, tally.passengers, tally.bags = accounts.notices, accounts.passengers, accounts.bags
                yield from counted(_known(state, config.hub))
            elif (state.progress.stepped or 0) > reached:
                yield from counted(each for event in _known(state, config.hub) for each in matcher.take(event))
                if tally.run:
                    tally.run.gaps.append((tally.run.last_step, from_minute(state.progress.stepped or 0)))
            for note in (note for note in recording.notes if note.at > reached):
                at, is_shadow = from_minute(note.at), recording.config.control.shadow
                run = tally.run = tally.run or RecordedRun(at, at, is_shadow)
                run.last_step, run.steps, run.is_shadow = at, run.steps + 1, run.is_shadow and is_shadow
                for pending in note.taken:
                    tally.records["record", pending.event.type].used += 1
                    yield from counted(matcher.take(pending.event, pending.place))
    yield from counted(matcher.finish() if matcher else ())
    if not tally.events:
        raise InputError(f"There is no event in {', '.join(map(str, paths))}.")


def _begins_after(path: Path) -> int:
    with open_recording(path) as recording:
        return recording.state.progress.stepped or 0


def _known(state: HubState, hub: str) -> list[Event]:
    """A state keeps only the last word on each fact, so earlier estimates are not among these."""
    ledger = state.ledger
    events: list[Event] = [change.event for change in ledger.airport]
    events += (event for leg, facts in state.legs.items() for event in _of_a_leg(hub, leg, facts))
    if ledger.bays and ledger.counted_before:
        at = from_minute(ledger.counted_before)
        events.append(Airport(hub=hub, at=at, from_=at, parked=max(ledger.bays.total, 0)))
    return in_order(events)


def _of_a_leg(hub: str, leg: str, facts: LegState) -> Iterator[Event]:
    def about(fact: Fact[Any], leg: str = leg) -> dict[str, Any]:
        return {"hub": hub, "leg": leg, "at": from_micros(fact.at)}

    if (scheduled := facts.scheduled) and facts.destination:
        details: dict[str, Any] = {name: value_of(getattr(facts, name)) for name in _OF_A_SCHEDULE}
        yield Schedule(
            **about(scheduled), destination=facts.destination.value, scheduled=from_minute(scheduled.value), **details
        )
    if (estimate := facts.estimate) and estimate.value:
        arrival = from_minute(estimate.value + facts.expected_block.value) if facts.expected_block else None
        yield Estimate(**about(estimate), time=from_minute(estimate.value), arrival=arrival)
    for milestone, actual in facts.actuals.items():
        yield Actual(**about(actual), milestone=milestone, time=from_minute(actual.value))
    if facts.status and facts.status.value != "scheduled":
        yield Cancel(**about(facts.status), reason=facts.status.value)
    for cause, limit in facts.limits.items():
        earliest, latest = (from_minute(minute) if minute else None for minute in limit.value)
        yield Limit(**about(limit), cause=cause, earliest=earliest, latest=latest)
    if facts.local:
        yield Manifest(**about(facts.local), local=facts.local.value)
    if facts.connections:
        yield Manifest(**about(facts.connections), connections=facts.connections.value)
    for departure, scans in facts.boarded.items():
        yield from (Boarded(**about(scan, departure), inbound=leg, **scan.value.model_dump()) for scan in scans)
