"""Banks with so few bays and taxiways that the limits cost money, though none has to be breached."""

from collections import defaultdict
from dataclasses import replace

from hubhold.engine.audit.check import audit
from hubhold.engine.milp.solve import solve_window
from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.window import Window
from hubhold.schemas.hubfile import BayPeriod
from hubhold.schemas.times import from_minute

_BANK = 30  # flights
_PERIOD = 5
_FEWEST_TAXIING = 3
BINDS = 1  # dollar, which is more than tie-breaks come to


def crowd(window: Window) -> tuple[Window, float, float] | None:
    """The window under a tighter hub file, with the dollars that its bay and taxiway limits each add to the optimum.

    It gets the bays that first come, first served needs, and then the least taxiway capacity that leaves a plan.
    """
    if len(window.flights) < _BANK:
        return None
    usual, bays, tightest = window.config.airport, _bays_needed(window), None
    for capacity in range(max(audit(window, first_come(window)).usage.taxiing.values()), _FEWEST_TAXIING - 1, -1):
        tighter = _with(window, bays, capacity)
        plan = solve_window(tighter)
        if plan.breach_points:
            break
        tightest = tighter, capacity, plan.bound
    if tightest is None:
        return None
    tighter, capacity, bound = tightest
    eased = _with(window, usual.bay_periods, capacity), _with(window, bays, usual.taxiway_capacity)
    for_bays, for_taxiways = (bound - audit(each, solve_window(each)).objective for each in eased)
    return (tighter, for_bays, for_taxiways) if max(for_bays, for_taxiways) >= BINDS else None


def _bays_needed(window: Window) -> tuple[BayPeriod, ...]:
    needed = defaultdict[int, int](int)
    for minute, parked in audit(window, first_come(window)).usage.parked.items():
        start = minute - minute % _PERIOD
        needed[start] = max(needed[start], parked)

    def clock(minute: int) -> str:
        return f"{from_minute(minute).astimezone(window.config.zone):%H:%M}"

    periods = ({"from": clock(start), "until": clock(start + _PERIOD), "bays": bays} for start, bays in needed.items())
    return tuple(map(BayPeriod.model_validate, periods))


def _with(window: Window, bays: tuple[BayPeriod, ...], taxiways: int) -> Window:
    airport = window.config.airport.model_copy(update={"bay_periods": bays, "taxiway_capacity": taxiways})
    config = window.config.model_copy(update={"airport": airport})
    return replace(window, config=config, airfield=Airfield(config, now=window.now))
