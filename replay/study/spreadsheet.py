"""The study's CSV files. A sum is in dollars, and has a second column in any other currency that is asked for."""

from collections.abc import Iterator, Mapping
from datetime import UTC, tzinfo

from hubhold.replaying.study.currency import Currency
from hubhold.replaying.study.results import DayResult, Study
from hubhold.replaying.study.totals import DESK_COUNTS, Total
from hubhold.schemas.legs import designator_of
from hubhold.schemas.text.spreadsheet import csv_table
from hubhold.schemas.times import from_minute

_FIRST_FIGURES = {
    *("flights", "own_flights", "steps", "revisions", "dead_letters"),
    *("otp15", "breach_points", "slowest_step_seconds", "worst_gap", "like_for_like"),
}
_HOLD_COLUMNS = (
    *("day", "hub", "policy", "flight", "leg", "destination", "scheduled", "off_block", "time_zone", "minutes"),
    *("waits_for", "passengers_saved", "passengers_delayed", "reason", "dollars"),
)
_DIFFERENCE_COLUMNS = (
    *("day", "hub", "flight", "leg", "action", "scheduled", "flown", "engine", "time_zone", "minutes_later"),
    *("missed_as_flown", "missed_with_engine", "reason"),
)


def study_csv(study: Study) -> str:
    rows = [row for day in study.days for row in _rows(day, study.currency)]
    # A part of the transfer desk has its columns only if some day's hub file has it.
    return csv_table([name for name in rows[0] if any(row[name] is not None for row in rows)], rows)


def holds_csv(study: Study) -> str:
    rows = (row for day in study.days for row in _holds(day, study.currency))
    return csv_table([*_HOLD_COLUMNS, *_converted({"saving": 0}, study.currency)], rows)


def differences_csv(study: Study) -> str:
    return csv_table(_DIFFERENCE_COLUMNS, (row for day in study.days for row in _differences(day)))


def _differences(day: DayResult) -> Iterator[dict[str, object]]:
    config = day.source.config
    zone = config.zone or UTC
    for each in day.differences or ():
        yield {
            **each._asdict(),
            **{name: _local(getattr(each, name), zone) for name in ("scheduled", "flown", "engine")},
            "day": day.source.name,
            "hub": config.hub,
            "flight": designator_of(each.leg),
            "time_zone": str(zone),
            "minutes_later": each.engine - each.flown,
        }


def _rows(day: DayResult, currency: Currency) -> Iterator[dict[str, object]]:
    for case, totals in {"": day.policies, **day.variations}.items():
        yield from (_row(day, policy, case, total, currency) for policy, total in totals.items())


def _row(day: DayResult, policy: str, case: str, total: Total, currency: Currency) -> dict[str, object]:
    config = day.source.config
    left_out = [part for part in ("escorts", "bags") if getattr(config, part) is None]
    costs = {f"cost_{part}": None if part in left_out else dollars for part, dollars in total.cost}
    splits = {"cash": total.cash, "goodwill": total.goodwill, "late_flights_cost": total.late_flights_cost}
    return {
        "day": day.source.name,
        "hub": config.hub,
        "policy": policy,
        "case": case,
        **total.model_dump(include=_FIRST_FIGURES),
        **{f"misconnected_{cabin}": count for cabin, count in total.misconnected},
        **{name: getattr(total, name) for name in DESK_COUNTS},
        **costs,
        "note": config.note or "",
        "nothing_to_measure": day.source.nothing_to_measure or "",
        "world": day.source.world,
        "on_time": total.on_time,
        "minutes_held": total.minutes_held,
        **{f"unavoidable_{cause}": count for cause, count in total.unavoidable},
        **splits,
        **_converted({**costs, **splits}, currency),
        "partial": day.source.partial,
    }


def _holds(day: DayResult, currency: Currency) -> Iterator[dict[str, object]]:
    config = day.source.config
    zone = config.zone or UTC
    for hold in sorted(day.detail.holds, key=lambda hold: (hold.scheduled, hold.leg)):
        yield {
            "day": day.source.name,
            "hub": config.hub,
            "policy": day.detail.policy,
            "flight": designator_of(hold.leg),
            "leg": hold.leg,
            "destination": hold.destination or "",
            "scheduled": _local(hold.scheduled, zone),
            "off_block": _local(hold.off_block, zone),
            "time_zone": str(zone),
            "minutes": hold.minutes,
            "waits_for": " ".join(hold.waits_for),
            "passengers_saved": hold.passengers_saved,
            "passengers_delayed": hold.passengers_delayed,
            "reason": hold.reason,
            "dollars": hold.dollars,
            **_converted({"saving": hold.dollars}, currency),
        }


def _converted(sums: Mapping[str, float | None], currency: Currency) -> dict[str, float | None]:
    if currency.is_dollar:
        return {}
    suffix = currency.code.lower()
    return {
        f"{name}_{suffix}": None if dollars is None else currency.convert(dollars) for name, dollars in sums.items()
    }


def _local(minute: int, zone: tzinfo) -> str:
    return f"{from_minute(minute).astimezone(zone):%Y-%m-%d %H:%M}"
