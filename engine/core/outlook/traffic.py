"""What all traffic uses of runways, taxiways and bays, five minutes at a time."""

from collections.abc import Iterator
from dataclasses import replace

from hubhold.engine.audit.usage import Usage
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.planning.window import cut_window, moved_flights
from hubhold.engine.model.plan import Plan
from hubhold.engine.model.window import Window
from hubhold.schemas.board import Use
from hubhold.schemas.times import from_minute

_PERIOD = 5


def use_until(bank: PlannedBank, end: int) -> Iterator[Use]:
    if bank.situation.config.control.runway:
        counted = (bank.audit.window, bank.audit.usage) if bank.audit else None
    else:
        counted = _all_traffic(bank, end)
    if counted:
        window, usage = counted
        first = -(-bank.situation.now // _PERIOD) * _PERIOD
        for start in range(first, min(end, window.bays.until - _PERIOD), _PERIOD):
            yield Use(start=from_minute(start), **usage.during(range(start, start + _PERIOD)).model_dump())


def _all_traffic(bank: PlannedBank, end: int) -> tuple[Window, Usage] | None:
    """The plan has only own departures, so the rest count at their estimates. Which runway they use is not shown."""
    situation = bank.situation
    coming = {v.flight.leg: v for v in situation.views(before=end) if v.to_come and v.first_movement < end}
    if not coming:
        return None
    window = replace(cut_window(bank.passengers, coming, (), news=True), moved=tuple(moved_flights(situation)))
    gates = {leg: bank.gate(view) for leg, view in coming.items()}
    return window, Usage(window, Plan(gates, dict.fromkeys(gates, situation.airfield.runways[0])))
