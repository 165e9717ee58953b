"""The words of the gravest warnings."""

from collections import Counter
from collections.abc import Collection

from hubhold.engine.core.fit.capacity import Resource, ResourceLoad
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import from_minute
from hubhold.schemas.warnings import FeedWarning

NO_OWN_FLIGHT = "no_own_flight"
NO_CONNECTIONS = "no_connections"
OVERLOADS: dict[Resource, str] = {
    "runways": "runways_overloaded",
    "taxiways": "taxiways_overloaded",
    "bays": "bays_overloaded",
}
_SEND_LISTS = "Send the transfer lists: PTM, PNL, a table of connections, or `manifest` events with `connections`."


def no_own_flight(config: HubConfig, scheduled: Counter[str], named: Collection[str] = ()) -> FeedWarning:
    """`scheduled` counts the timetable's legs by carrier, and `named` are the carriers that any event is about."""
    text = (
        f"No flight of {' or '.join(config.carriers)} is in the timetable, so none can be held and nothing is costed."
    )
    if not scheduled or set(named) & set(config.carriers):
        advice = "Give the airline's timetable too: SSIM, a table, or `schedule` events."
    else:
        nearest = min(scheduled, key=lambda code: (-_likeness(code, config.carriers), -scheduled[code], code))
        busiest = min(scheduled, key=lambda code: (-scheduled[code], code))
        text += f" The nearest carrier code in the feed is {nearest}"
        text += "." if nearest == busiest else f", and the busiest is {busiest}."
        advice = "Correct `carriers` in the hub file, or map the feed's code to yours in `messages.carrier_codes`."
    return FeedWarning(code=NO_OWN_FLIGHT, text=text, advice=advice, severity="grave")


def _likeness(code: str, carriers: Collection[str]) -> int:
    """Shared characters in any order, since a slip swaps two, mistypes one, or gives KQA for KQ."""
    return max((Counter(code) & Counter(carrier)).total() for carrier in carriers)


def no_connections(config: HubConfig) -> FeedWarning:
    text = (
        f"No connecting passenger is known on any flight into {config.hub}, so no departure is held for one, and the "
        "figures for misconnections and savings mean nothing."
    )
    return FeedWarning(code=NO_CONNECTIONS, text=text, advice=_SEND_LISTS, severity="grave")


def connections_stopped(config: HubConfig, since: int) -> FeedWarning:
    text = f"The transfer lists stopped: no arrival at {config.hub} for a day from {when(since)} had a connection."
    return FeedWarning(code="connections_stopped", text=text, advice=_SEND_LISTS)


def overload(config: HubConfig, load: ResourceLoad) -> FeedWarning:
    moment, queue = when(load.minute), f"Flights would queue for up to {load.wait:,} minutes."
    match load.resource:
        case "runways":
            what = (
                f"its busiest hour, from {moment}, has {load.needed:,} movements, and the hub file allows at most "
                f"{load.capacity:,} an hour. {queue}"
            )
            settings = "`runways`, or `runway_separation` and the hourly rates,"
        case "taxiways":
            what = f"at {moment} it has {load.needed:,} aircraft taxiing, with room for {load.capacity:,}. {queue}"
            settings = "`taxiway_capacity`, `taxi_in` and `taxi_out`"
        case "bays":
            what = f"at {moment} it has {load.needed:,} own aircraft parked, with room for {load.capacity:,}."
            settings = "`bays` and `night_stays`"
    return FeedWarning(
        code=OVERLOADS[load.resource],
        text=f"The timetable does not fit the {load.resource} of {config.hub}: {what}",
        advice=f"Check {settings} under [airport]. Until it fits, steps are slow and their delays are not real.",
        severity="grave",
    )


def when(minute: int) -> str:
    return f"{from_minute(minute):%Y-%m-%d %H:%M}Z"
