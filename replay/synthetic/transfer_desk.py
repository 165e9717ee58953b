"""What a transfer desk works with, made up for a day: escort teams, bags, assistance, and partners' flights."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import accumulate

from hubhold.replaying.day import Day, in_order
from hubhold.replaying.synthetic.bookings import CABINS, LONGEST_CONNECTION, appeal, fill, parties_of
from hubhold.replaying.synthetic.draws import Draws
from hubhold.replaying.synthetic.scans import RouteMct, with_scans
from hubhold.schemas.aircraft import BODY_OF_TYPE, Body
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import Boarded, Cabins, Connection, Event, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of, origin_of
from hubhold.schemas.times import to_minute

_BAGS_EACH = (0, 1, 2), (30, 85, 100)  # a passenger's checked bags, and their running chances in percent
_NEEDS_ASSISTANCE = 0.02
_PARTNER_LOAD_FACTOR = 0.8
_OUR_SHARE = 0.15  # of the passengers on a partner's departure
_LOAD_LEAD = timedelta(hours=6)
_USUAL_SEATS: dict[Body, Cabins] = {
    "regional": Cabins(economy=64, business=6),
    "narrow": Cabins(economy=144, business=16),
    "wide": Cabins(economy=260, business=30),
}


def with_transfer_desk(
    day: Day,
    seed: int,
    partners: Sequence[str] = (),
    *,
    teams: int = 2,
    route_mct: RouteMct = lambda origin, destination: None,
) -> Day:
    """The same flights and delays, with `[escorts]`, `[bags]`, `[assistance]` and, for `partners`, `[partners]`.

    Some who ended their journey at the hub now go on with a partner, so every own flight keeps its load. If the day
    has boarding scans, they are made again, since those who need assistance come later.
    """
    config = _with_settings(day.config, partners, teams)
    events: list[Event] = [event for event in day.events if not isinstance(event, Boarded)]
    had_scans = len(events) < len(day.events)
    sales = _PartnerSales(Day(config, events), seed, route_mct)
    counted = (_with_counts(sales.revised(event), seed) for event in events)
    made = Day(config, in_order([*counted, *sales.loads]))
    return with_scans(made, seed, route_mct) if had_scans else made


def _with_settings(config: HubConfig, partners: Sequence[str], teams: int) -> HubConfig:
    mct = config.airport.mct
    made_up = (
        "Escort teams, bags, assistance and partners' passengers" if partners else "Escort teams, bags and assistance"
    )
    sections: dict[str, object] = {
        "note": f"{config.note or ''} {made_up} are made up.".lstrip(),
        "escorts": {
            "teams": teams,
            "transfer": max(10, mct * 2 // 5),
            "busy": 30,
            "seats": 8,
            "cost": 50,
            "notice": 10,
        },
        "bags": {"mct": max(10, mct - 5), "cost": 100},
        "assistance": {"extra_minutes": 15, "weight": 2},
    }
    if partners:
        sections["partners"] = {"carriers": list(partners), "fee": 150}
    return HubConfig.model_validate(config.model_dump(exclude_unset=True) | sections)


def _with_counts(event: Event, seed: int) -> Event:
    if not isinstance(event, Manifest) or not event.connections:
        return event
    lines = []
    for line in event.connections:
        # Each list of a pair draws the same passengers in the same order, so a no-show only takes the last one away.
        draws, bags, assisted = Draws(seed, "bags and assistance", event.leg, line.to), 0, 0
        for _ in range(line.economy + line.business):
            bags += draws.weighted(*_BAGS_EACH)
            assisted += draws.chance(_NEEDS_ASSISTANCE)
        lines.append(line.model_copy(update={"bags": bags, "assisted": assisted or None}))
    return event.model_copy(update={"connections": tuple(lines)})


class _PartnerSales:
    """Seats and loads for the partners' departures, and the passengers whom own arrivals bring them."""

    def __init__(self, day: Day, seed: int, route_mct: RouteMct) -> None:
        self._config, self._route_mct = day.config, route_mct
        self._seats: dict[str, Cabins] = {}
        self._sold: dict[str, dict[str, Counter[str]]] = defaultdict(dict)  # by feeder and departure
        self._spare: dict[str, Counter[str]] = {}  # the fewest local passengers on any of a feeder's lists
        self.loads: list[Manifest] = []
        self._schedules = {event.leg: event for event in day.events if isinstance(event, Schedule)}
        for event in day.events:
            if isinstance(event, Manifest) and event.connections is not None and event.local:
                local = Counter(economy=event.local.economy, business=event.local.business)
                self._spare[event.leg] = local & self._spare.get(event.leg, local)
        seats_of_type = {leg.aircraft_type: leg.seats for leg in self._schedules.values() if leg.seats}
        for departure in self._departures():
            usual = _USUAL_SEATS[BODY_OF_TYPE.get(departure.aircraft_type or "", "narrow")]
            self._seats[departure.leg] = departure.seats or seats_of_type.get(departure.aircraft_type, usual)
            self._sell(departure, Draws(seed, "partner", departure.leg))

    def revised(self, event: Event) -> Event:
        if isinstance(event, Schedule) and event.leg in self._seats:
            return event.model_copy(update={"seats": self._seats[event.leg]})
        if not isinstance(event, Manifest) or event.leg not in self._sold or event.connections is None:
            return event
        sold = self._sold[event.leg]
        added = (Connection(to=to, economy=each["economy"], business=each["business"]) for to, each in sold.items())
        gone = sum(sold.values(), Counter[str]())
        local = event.local and Cabins(**{cabin: getattr(event.local, cabin) - gone[cabin] for cabin in CABINS})
        lines = sorted((*event.connections, *added), key=lambda line: line.to)
        return event.model_copy(update={"local": local, "connections": tuple(lines)})

    def _departures(self) -> list[Schedule]:
        partners = self._config.partner_carriers
        legs = self._schedules.values()
        found = [leg for leg in legs if leg.departs and not leg.cargo and carrier_of(leg.leg) in partners]
        if absent := sorted(set(partners) - {carrier_of(leg.leg) for leg in found}):
            raise InputError(f"The day has no passenger departure of {', '.join(absent)}, so that cannot be a partner.")
        return sorted(found, key=lambda leg: (leg.scheduled, leg.leg))

    def _sell(self, departure: Schedule, draws: Draws) -> None:
        local = fill(self._seats[departure.leg], _PARTNER_LOAD_FACTOR, draws).local
        on_sale = list(self._on_sale_with(departure))
        for cabin, size in parties_of({cabin: round(local[cabin] * _OUR_SHARE) for cabin in CABINS}, draws):
            if feeders := {leg: weight for leg, weight in on_sale if self._spare[leg][cabin] >= size}:
                feeder = draws.weighted(list(feeders), list(accumulate(feeders.values())))
                self._spare[feeder][cabin] -= size
                self._sold[feeder].setdefault(departure.leg, Counter())[cabin] += size
                local[cabin] -= size
        cabins = Cabins(economy=local["economy"], business=local["business"])
        self.loads.append(
            Manifest(hub=departure.hub, at=departure.scheduled - _LOAD_LEAD, leg=departure.leg, local=cabins)
        )

    def _on_sale_with(self, departure: Schedule) -> Iterator[tuple[str, int]]:
        """The feeders with a legal connection to it, and how well each sells."""
        leaves = to_minute(departure.scheduled)
        for leg in self._spare:
            if (feeder := self._schedules.get(leg)) and origin_of(leg) != departure.destination:
                mct = self._route_mct(origin_of(leg), departure.destination) or self._config.airport.mct
                if 0 <= (slack := leaves - to_minute(feeder.scheduled) - mct) <= LONGEST_CONNECTION:
                    yield leg, appeal(slack)
