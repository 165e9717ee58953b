"""Puts a generated day together: timetable, bookings, and then what happens."""

import datetime
from collections.abc import Callable

from hubhold.replaying.day import Day, in_order
from hubhold.replaying.generator import network
from hubhold.replaying.generator.airport import hub_config
from hubhold.replaying.generator.operations import Operations
from hubhold.replaying.generator.timetable import DailyLeg, timetable
from hubhold.replaying.synthetic.bookings import book
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.log import TIMETABLE_LEAD, Log
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.replaying.synthetic.transfer_desk import with_transfer_desk
from hubhold.schemas.errors import InputError
from hubhold.schemas.legs import leg_name
from hubhold.schemas.times import EPOCH, MINUTES_PER_DAY, from_minute

FIRST_DATE = datetime.date(2026, 3, 2)
LARGEST_SCALE = 30
_MOST_TEAMS = 50  # that a hub file takes
_LOAD_FACTOR = 0.81  # booked in economy; emptier business cabins and no-shows bring the whole under 80%
_CONNECTING = 0.71  # of those on board. Each is on two legs, so they are 55% of the people.


def generate_day(
    seed: int,
    *,
    date: datetime.date = FIRST_DATE,
    days: int = 1,
    scale: int = 1,
    progress: Callable[[float], None] = lambda done: None,
    recommended: bool = False,
    real_estimates: bool = False,
) -> Day:
    """`days` made-up days from local midnight on `date`, with `scale` times Nairobi's traffic.

    The same arguments give the same events on every machine, and more days only add to them. The settings are the
    paper's; with `recommended` they are the recommended ones, and the same flights gain boarding scans, bags,
    assistance, escort teams and partners. With `real_estimates`, estimates err as measured ones do, and arrivals gain
    and lose as much time in flight as that takes. Without, they are exact from 30 minutes out.
    """
    if days < 1 or not 1 <= scale <= LARGEST_SCALE:
        raise InputError(f"A generated log needs at least 1 day, and a scale from 1 to {LARGEST_SCALE}.")
    if date.year < 1972 or date.year + days // 365 > 2997:
        raise InputError("Generated days must lie between the years 1972 and 2997.")
    daily_legs = timetable(scale)
    log = Log(network.HUB)
    operations = Operations(seed, log, real_estimates)
    for index in range(days):
        midnight = ((date - EPOCH.date()).days + index) * MINUTES_PER_DAY - network.UTC_OFFSET
        movements = [_on_day(daily_leg, midnight) for daily_leg in daily_legs]
        for movement in movements:
            log.schedule(movement, midnight - TIMETABLE_LEAD)
        loads = book(
            movements,
            Draws(seed, "bookings", midnight),
            mct=network.MCT,
            load_factor=_LOAD_FACTOR,
            connecting=_CONNECTING,
            special_mct=lambda arrival, departure: _special_mct(arrival.station, departure.station),
        )
        operations.fly(movements, loads, Draws(seed, "operations", midnight), scale)
        progress((index + 1) / days)
    day = Day(hub_config(daily_legs, seed, scale, real_estimates), in_order(log.events))
    if not recommended:
        return day
    teams = min(network.ESCORT_TEAMS * scale, _MOST_TEAMS)
    day = with_transfer_desk(day, seed, network.PARTNERS, teams=teams, route_mct=_special_mct)
    return as_recommended(day, seed, _special_mct)


def _on_day(daily_leg: DailyLeg, midnight: int) -> ScheduledMovement:
    scheduled, block = midnight + daily_leg.minute, network.BLOCK[daily_leg.station]
    leaves, origin = (scheduled - block, daily_leg.station) if daily_leg.arrives else (scheduled, network.HUB)
    own = daily_leg.carrier == network.CARRIER
    return ScheduledMovement(
        leg=leg_name(daily_leg.carrier, daily_leg.number, from_minute(leaves).date(), origin),
        arrives=daily_leg.arrives,
        station=daily_leg.station,
        scheduled=scheduled,
        block=block,
        own=own,
        aircraft_type=daily_leg.aircraft_type,
        tail=daily_leg.tail,
        seats=network.FLEET[daily_leg.aircraft_type].seats if own else None,
        cargo=daily_leg.aircraft_type in network.FREIGHTERS,
    )


def _special_mct(origin: str, destination: str) -> int | None:
    """Those who fly on within the country take their bags through customs, unless they came from within it."""
    if destination not in network.DOMESTIC:
        return None
    return network.DOMESTIC_MCT if origin in network.DOMESTIC else network.CUSTOMS_MCT
