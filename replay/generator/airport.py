"""The hub file of a generated day."""

from collections.abc import Sequence
from itertools import accumulate, groupby

from hubhold.replaying.day import TUNED_HORIZON
from hubhold.replaying.generator import network
from hubhold.replaying.generator.timetable import TAXIWAY_CAPACITY, DailyLeg, runway_pairs, separation_at
from hubhold.replaying.synthetic.runways import dedicated
from hubhold.schemas.aircraft import BODY_OF_TYPE
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MINUTES_PER_DAY

_FEWEST_BAYS = 9
_MOST_BAYS = 28
_SPARE_BAYS = 3
_PERIOD = 30
_BAY_MARGIN = 15  # minutes by which the bays open before a bank needs them, and stay open after it


def hub_config(daily_legs: Sequence[DailyLeg], seed: int, scale: int, real_estimates: bool = False) -> HubConfig:
    note = (
        f"Made up by `hubhold generate`, seed {seed}. No flight, aircraft or passenger in it is real. Its size and "
        "shape follow the statistics of Nairobi in Santos, Wormer, Achola and Curran (2017)."
    )
    if scale > 1:
        note += f" It has {scale} times that traffic."
    if real_estimates:
        note += " Its estimates are made up to err as those of the public flight boards at Haneda and Dulles do."
    first_moves = {daily_leg.tail: daily_leg for daily_leg in reversed(daily_legs) if daily_leg.tail}
    night_stays = sum(not daily_leg.arrives for daily_leg in first_moves.values())
    return HubConfig.model_validate(
        {
            "hub": network.HUB,
            "carriers": [network.CARRIER],
            "timezone": network.ZONE,
            "note": note,
            "horizon": TUNED_HORIZON,
            "airport": {
                "mct": network.MCT,
                "connection_times": [
                    {"arrival": "domestic", "departure": "domestic", "mct": network.DOMESTIC_MCT},
                    {"arrival": "international", "departure": "domestic", "mct": network.CUSTOMS_MCT},
                ],
                "domestic": sorted(network.DOMESTIC),
                **_runways(scale),
                "taxiway_capacity": TAXIWAY_CAPACITY * scale,
                "bays": _MOST_BAYS * scale,
                "night_stays": night_stays,
                "min_turnaround": network.MIN_TURNAROUND,
                "taxi": _taxi_rules(daily_legs),
                "bay_periods": _bay_periods(daily_legs, night_stays, scale),
            },
        }
    )


def _runways(scale: int) -> dict[str, object]:
    pairs, separation = runway_pairs(scale), separation_at(scale)
    if not pairs:
        return {"runway_separation": separation}
    arrivals = dedicated("arrivals", pairs, separation.arrival_arrival)
    return {"runways": arrivals + dedicated("departures", pairs, separation.departure_departure)}


def _taxi_rules(daily_legs: Sequence[DailyLeg]) -> list[dict[str, object]]:
    """No two rules overlap, so their order does not matter."""
    start, end = network.MORNING_PEAK
    return [
        {
            "types": sorted(
                {daily_leg.aircraft_type for daily_leg in daily_legs if BODY_OF_TYPE[daily_leg.aircraft_type] == body}
            ),
            "from": first,
            "until": last,
            "taxi_in": taxi_in,
            "taxi_out": taxi_out,
        }
        for body, times in network.TAXI.items()
        for (first, last), (taxi_in, taxi_out) in zip(((end, start), (start, end)), times, strict=True)
    ]


def _bay_periods(daily_legs: Sequence[DailyLeg], night_stays: int, scale: int) -> list[dict[str, object]]:
    """In each half hour the airline is given what its timetable needs and a few more, within the paper's 9 to 28."""
    changes = [0] * MINUTES_PER_DAY
    for daily_leg in daily_legs:
        if daily_leg.tail:
            changes[daily_leg.minute] += 1 if daily_leg.arrives else -1
    parked = list(accumulate(changes, initial=night_stays))[1:]

    def bays(start: int) -> int:
        minutes = range(start - _BAY_MARGIN, start + _PERIOD + _BAY_MARGIN)
        needed = max(parked[minute % MINUTES_PER_DAY] for minute in minutes)
        return max(needed, min(_MOST_BAYS * scale, max(_FEWEST_BAYS * scale, needed + _SPARE_BAYS * scale)))

    runs = [(count, list(starts)) for count, starts in groupby(range(0, MINUTES_PER_DAY, _PERIOD), key=bays)]
    return [{"from": _clock(run[0]), "until": _clock(run[-1] + _PERIOD), "bays": count} for count, run in runs]


def _clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"
