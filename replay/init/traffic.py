"""The logs' legs as timetabled and as flown, and the taxi times, bays and turnarounds that they show."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from datetime import timedelta
from itertools import chain
from zoneinfo import ZoneInfo

from hubhold.replaying.check.report import CapacityFit
from hubhold.replaying.init.facts import LogFacts, LoggedLeg
from hubhold.replaying.init.values import DraftValue, counted, toml_key
from hubhold.replaying.synthetic import capacity
from hubhold.replaying.synthetic.capacity import Passage
from hubhold.replaying.synthetic.taxi import MedianTaxiTimes
from hubhold.schemas.hubfile import AirportSettings
from hubhold.schemas.legs import carrier_of

NAIROBIS = "This is Nairobi's figure."
_DEFAULTS = AirportSettings()
_FEWEST_SAMPLES = 20
_LONGEST_TAXI = 120  # minutes. A longer time, like a shorter stay, is a slip in the records
_SHORTEST_STAY = 10


class LoggedTraffic:
    def __init__(self, facts: LogFacts, carriers: Collection[str]) -> None:
        self.legs = [
            leg._replace(movement=replace(leg.movement, own=carrier_of(leg.movement.leg) in carriers))
            for leg in facts.legs
        ]
        self.extent = f"{counted(len(self.legs), 'leg')} on {counted(len({leg.day for leg in self.legs}), 'day')}"
        taxied = {leg.movement: minutes for leg in self.legs if (minutes := _taxied(leg))}
        self._timed = {arrives: sum(leg.arrives == arrives for leg in taxied) for arrives in (True, False)}
        enough = {leg: minutes for leg, minutes in taxied.items() if self._timed[leg.arrives] >= _FEWEST_SAMPLES}
        self._taxi = MedianTaxiTimes(enough, facts.config.zone or ZoneInfo("UTC"))
        flying = [(leg, self._as_flown(leg)) for leg in self.legs if not leg.cancelled]
        self.planned = [self._usual(leg, leg.movement.scheduled) for leg in self.legs]
        self.flown = [passage for _, passage in flying]  # by the last estimate, where there is no actual time
        self.seen_on_the_runway = [passage for leg, passage in flying if leg.runway]
        self._seen_at_the_gate = [passage for leg, passage in flying if leg.gate]

    def values(self, misfits: Sequence[CapacityFit]) -> Iterator[DraftValue]:
        """`misfits` are what `check` found wrong with earlier drafts."""
        yield from self._taxi_times()
        parked = self._night_stays()
        for key, resource, room in (
            ("taxiway_capacity", "taxiways", capacity.taxiway_capacity(self.planned, self.flown)),
            ("bays", "bays", capacity.bays(parked, self.planned, self.flown)),
        ):
            room = max([room, *(capacity.with_spare(each.needed) for each in misfits if each.resource == resource)])
            basis = f"The most at once in {self.extent}, and a tenth more (at least 2). There may be room for more."
            if resource == "taxiways" and min(self._timed.values()) < _FEWEST_SAMPLES:
                room, basis = room + room // 2, f"{basis} It has half as much again, since the taxi times are assumed."
            yield DraftValue("airport", key, room, "inferred", basis)
        if all(leg.movement.tail for leg in self._first_days() if leg.movement.own):
            basis = "The aircraft whose first leg in the first two days is a departure."
            yield DraftValue("airport", "night_stays", parked, "measured", basis)
        else:
            basis = "Some own legs have no tail, so this is the fewest that the first two days' departures need."
            yield DraftValue("airport", "night_stays", parked, "inferred", basis)
        yield from self._turnarounds()

    def _taxi_times(self) -> Iterator[DraftValue]:
        settings = self._taxi.settings()
        for key, arrives, noun in (("taxi_in", True, "arrival"), ("taxi_out", False, "departure")):
            legs = f"{counted(self._timed[arrives], noun)} with actual times at both the gate and the runway"
            if self._timed[arrives] >= _FEWEST_SAMPLES:
                yield DraftValue("airport", key, settings[key], "measured", f"The median of {legs}.")
            else:
                yield DraftValue("airport", key, settings[key], "default", f"The logs have {legs}. {NAIROBIS}")
        if settings["taxi"]:
            yield DraftValue(
                "airport", "taxi", settings["taxi"], "measured", "Medians of the same legs, by three hours."
            )

    def _first_days(self) -> list[LoggedLeg]:
        last = min(leg.day for leg in self.legs) + timedelta(days=1)
        return [leg for leg in self.legs if leg.day <= last]

    def _night_stays(self) -> int:
        """An aircraft that first leaves later than that has more likely come from the hangar."""
        by_tail = [self._usual(leg, leg.movement.scheduled) for leg in self._first_days()]
        by_movement = [each._replace(movement=replace(each.movement, tail=None)) for each in by_tail]
        return max(map(capacity.night_stays, (by_tail, by_movement)))

    def _turnarounds(self) -> Iterator[DraftValue]:
        """None is longer than the timetable allows, or the engine would see delays that never were."""
        planned, actual = _stays(self.planned), _stays(self._seen_at_the_gate)
        is_measured = sum(map(len, actual.values())) >= _FEWEST_SAMPLES
        stays = sorted(chain(*(actual if is_measured else _stays(self.flown)).values()))
        usual = _quickest(stays, sorted(chain(*planned.values())))
        if is_measured:
            basis = f"Only one in 50 of {len(stays):,} stays at a bay was quicker, as timetabled or by actual times."
            yield DraftValue("airport", "min_turnaround", usual, "measured", basis)
            for name, minutes in actual.items():
                own = _quickest(minutes, planned.get(name, []))
                if name and len(minutes) >= _FEWEST_SAMPLES and own != usual:
                    basis = f"As for the airport, from this type's {len(minutes):,} stays."
                    yield DraftValue(f"aircraft.{toml_key(name)}", "min_turnaround", own, "measured", basis)
        elif len(stays) >= _FEWEST_SAMPLES:
            # Estimates and timetables are padded, so only the rare aircraft that is very late shows the minimum.
            usual = min(usual, stays[len(stays) // 200])
            basis = f"Only one in 200 of {len(stays):,} stays at a bay was quicker, by timetable and last estimates."
            yield DraftValue("airport", "min_turnaround", usual, "inferred", basis)
        else:
            usual = min([_DEFAULTS.min_turnaround, *stays])
            basis = f"The logs' tails show {counted(len(stays), 'stay')} at a bay, which is too few."
            source = NAIROBIS if usual == _DEFAULTS.min_turnaround else "This is the quickest of them."
            yield DraftValue("airport", "min_turnaround", usual, "default", f"{basis} {source}")

    def _usual(self, leg: LoggedLeg, gate: int) -> Passage:
        minutes = self._taxi.of(leg.movement)
        return Passage(leg.movement, gate, gate - minutes if leg.movement.arrives else gate + minutes)

    def _as_flown(self, leg: LoggedLeg) -> Passage:
        if leg.gate and leg.runway and _taxied(leg):
            return Passage(leg.movement, leg.gate, leg.runway)
        if leg.runway:
            return self._usual(leg, leg.runway - self._usual(leg, 0).runway)
        return self._usual(leg, leg.gate or leg.expected)


def _taxied(leg: LoggedLeg) -> int | None:
    if leg.gate is None or leg.runway is None:
        return None
    minutes = leg.gate - leg.runway if leg.movement.arrives else leg.runway - leg.gate
    return minutes if 0 < minutes <= _LONGEST_TAXI else None


def _stays(passages: Sequence[Passage]) -> dict[str, list[int]]:
    by_type = capacity.turnarounds(passages)
    return {name: [stay for stay in stays if stay >= _SHORTEST_STAY] for name, stays in by_type.items()}


def _quickest(*versions: list[int]) -> int:
    return min((capacity.quickest_turnaround(stays) for stays in versions if stays), default=_DEFAULTS.min_turnaround)
