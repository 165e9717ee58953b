"""Finished flights leave the state a day later, so that it stays the same size over any number of days."""

from dataclasses import replace

from hubhold.engine.core.passengers.groups import feeders
from hubhold.engine.core.situation.bays import count_bays, uses_a_bay
from hubhold.engine.core.situation.manifests import onward_legs
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import AirportChange
from hubhold.engine.core.summary import add_to_tally
from hubhold.schemas.events import Airport
from hubhold.schemas.times import MINUTES_PER_DAY, from_minute, to_minute

KEPT_FOR = MINUTES_PER_DAY
_UNSCHEDULED_KEPT_FOR = 4 * MINUTES_PER_DAY  # from the start of the date in its name
_EVERY = 60


def retire_finished(state: HubState, situation: Situation, costed: bool = True) -> None:
    """Unless `costed`, the flights are only counted in the tally."""
    cutoff = (situation.now - KEPT_FOR) // _EVERY * _EVERY
    if state.ledger.counted_before is not None and cutoff <= state.ledger.counted_before:
        return
    old = [view for view in situation.views(before=cutoff) if not view.to_come and view.gate < cutoff]
    _fold_bays(state, situation, old, cutoff)

    done = {view.flight.leg: view for view in old if not _has_passengers_waiting(situation, view)}
    for feeder in feeders(situation):
        if feeder.flight.leg not in done:
            for leg in onward_legs(feeder.facts):
                done.pop(leg, None)
    if done:
        retired = replace(state.ledger.retired)
        if costed:
            add_to_tally(retired, situation, done.values())
        else:
            retired.flights += len(done)
            retired.own_flights += sum(view.flight.own for view in done.values())
        before = max(state.ledger.retired_before or 0, *(min(v.flight.scheduled + 1, cutoff) for v in done.values()))
        state.put_ledger(replace(state.ledger, retired=retired, retired_before=before))

    oldest_date = from_minute(situation.now - _UNSCHEDULED_KEPT_FOR).date().isoformat()
    orphans = [leg for leg, facts in state.legs.items() if not facts.scheduled and leg.split("/")[1] < oldest_date]
    for leg in (*done, *orphans):
        state.put_leg(leg, None)
    changes = state.ledger.airport
    kept = (change for index, change in enumerate(changes) if _still_counts(change, changes[index + 1 :], cutoff))
    state.put_ledger(replace(state.ledger, airport=tuple(kept)))


def _fold_bays(state: HubState, situation: Situation, old: list[LegView], cutoff: int) -> None:
    counted = [view for view in old if uses_a_bay(view)]
    count = count_bays(situation, counted, cutoff)
    bays = count.end if counted or count.by_recount else state.ledger.bays
    state.put_ledger(replace(state.ledger, bays=bays, counted_before=cutoff))
    for view in counted:
        state.put_leg(view.flight.leg, replace(view.facts, in_bay_count=True))


def _has_passengers_waiting(situation: Situation, view: LegView) -> bool:
    return any(onward.to_come for leg in onward_legs(view.facts) if (onward := situation.view(leg)))


def _still_counts(change: AirportChange, later: tuple[AirportChange, ...], cutoff: int) -> bool:
    """It does until it has ended, or until later changes without an end have replaced all that it sets."""
    event = change.event
    if to_minute(event.from_) >= cutoff:
        return True
    if event.until and to_minute(event.until) < cutoff:
        return False
    lasting = [c.event for c in later if c.event.until is None and to_minute(c.event.from_) < cutoff]
    return bool(_settings_of(event).difference(*map(_settings_of, lasting)))


def _settings_of(event: Airport) -> set[tuple[str | None, str]]:
    """Each setting that it gives, with the runway that it is for. A recount is in the ledger by now."""
    given = event.model_dump(exclude_none=True, exclude={"type", "hub", "at", "from_", "until", "parked"})
    by_runway = {(runway, name) for runway, settings in given.pop("runways", {}).items() for name in settings}
    return by_runway | {(None, name) for name in given}
