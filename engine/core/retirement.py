"""Finished flights leave the state a day later, so that it stays the same size over any number of days."""

from hubhold.engine.core.situation.bays import count_bays, uses_a_bay
from hubhold.engine.core.situation.passengers import feeders, onward_legs
from hubhold.engine.core.situation.situation import LegView, Situation
from hubhold.engine.core.state.records import AirportChange
from hubhold.engine.core.summary import add_to_tally
from hubhold.schemas.times import MINUTES_PER_DAY, from_minute, to_minute

KEPT_FOR = MINUTES_PER_DAY
_UNSCHEDULED_KEPT_FOR = 4 * MINUTES_PER_DAY  # from the start of the date in its name
_EVERY = 60


def retire_finished(situation: Situation) -> None:
    state, ledger = situation.state, situation.state.ledger
    cutoff = (situation.now - KEPT_FOR) // _EVERY * _EVERY
    if ledger.counted_before is not None and cutoff <= ledger.counted_before:
        return
    old = [view for view in situation.views(before=cutoff) if not view.to_come and view.gate < cutoff]
    _fold_bays(situation, old, cutoff)

    done = {view.flight.leg: view for view in old if not _has_passengers_waiting(situation, view)}
    for feeder in feeders(situation):
        if feeder.flight.leg not in done:
            for leg in onward_legs(feeder):
                done.pop(leg, None)
    if done:
        add_to_tally(ledger.retired, situation, done.values())
        ledger.retired_before = max(
            ledger.retired_before or 0, *(min(v.flight.scheduled + 1, cutoff) for v in done.values())
        )

    oldest_date = from_minute(situation.now - _UNSCHEDULED_KEPT_FOR).date().isoformat()
    orphans = [leg for leg, facts in state.legs.items() if not facts.scheduled and leg.split("/")[1] < oldest_date]
    for leg in (*done, *orphans):
        del state.legs[leg]
        situation.refresh(leg)
        state.changes.legs.add(leg)
    ledger.airport = [c for i, c in enumerate(ledger.airport) if _still_counts(c, ledger.airport[i + 1 :], cutoff)]
    state.changes.ledger = True


def _fold_bays(situation: Situation, old: list[LegView], cutoff: int) -> None:
    ledger, counted = situation.state.ledger, [view for view in old if uses_a_bay(view)]
    count = count_bays(situation, counted, cutoff)
    if counted or count.by_recount:
        ledger.bays = count.end
    ledger.counted_before = cutoff
    for view in counted:
        view.facts.in_bay_count = True
        situation.state.changes.legs.add(view.flight.leg)


def _has_passengers_waiting(situation: Situation, view: LegView) -> bool:
    return any(onward.to_come for leg in onward_legs(view) if (onward := situation.view(leg)))


def _still_counts(change: AirportChange, later: list[AirportChange], cutoff: int) -> bool:
    """It does until it has ended, or until later changes without an end have replaced all that it sets."""
    event = change.event
    if to_minute(event.from_) >= cutoff:
        return True
    if event.until and to_minute(event.until) < cutoff:
        return False
    lasting = [c.event for c in later if c.event.until is None and to_minute(c.event.from_) < cutoff]
    settings = event.model_dump(exclude_none=True, exclude={"type", "hub", "at", "from_", "until", "parked"})
    return any(all(getattr(other, name) is None for other in lasting) for name in settings)
