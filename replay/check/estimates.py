"""How wrong the feed's estimates were, by how long before the actual gate time they stood."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from operator import itemgetter

from hubhold.engine.model.airfield import Airfield
from hubhold.replaying.check.legs import LegHistory
from hubhold.replaying.check.spread import MinuteCounts
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.runways import Operation

LEADS = (180, 120, 60, 30, 10)


@dataclass(frozen=True)
class EstimateError:
    """Minutes by which flights were later than the estimate that stood `lead` minutes before their actual time."""

    operation: Operation
    lead: int
    legs: int
    mean: float
    mean_absolute: float
    p10: int
    median: int
    p90: int


class EstimateMeter:
    def __init__(self, config: HubConfig) -> None:
        self._airfield = Airfield(config)
        self._errors: dict[tuple[Operation, int], MinuteCounts] = defaultdict(MinuteCounts)

    def add_day(self, legs: Iterable[LegHistory]) -> None:
        for leg in legs:
            if leg.cancelled or not leg.actuals:
                continue
            gate, estimates = self._gate_time(leg), sorted(leg.estimates, key=itemgetter(0))
            for lead in LEADS:
                if standing := [time for known, time in estimates if known <= gate - lead]:
                    self._errors["arrivals" if leg.arrival else "departures", lead][gate - standing[-1]] += 1

    def result(self) -> list[EstimateError]:
        return [
            EstimateError(
                operation,
                lead,
                errors.total(),
                round(sum(errors.elements()) / errors.total(), 1),
                round(sum(map(abs, errors.elements())) / errors.total(), 1),
                *map(errors.quantile, (0.1, 0.5, 0.9)),
            )
            for (operation, lead), errors in sorted(self._errors.items(), key=lambda item: (item[0][0], -item[0][1]))
        ]

    def _gate_time(self, leg: LegHistory) -> int:
        """Where only the runway time is known, the gate time lies a taxi time from it, as it does for the engine."""
        if (gate := leg.actuals.get("in_block" if leg.arrival else "off_block")) is not None:
            return gate
        runway = leg.actuals["landed" if leg.arrival else "airborne"]
        taxi = self._airfield.taxi(leg.arrival, leg.aircraft_type, runway)
        return runway + taxi if leg.arrival else runway - taxi
