"""What each slot costs, worked out beforehand so that any cost curve fits a linear program."""

import numpy as np

from engine.model.airfield import Floats, Ints
from engine.model.window import TIE_BREAK, Flight, Party, Window
from schemas.hubfile import Costs


class DelayCurve:
    def __init__(self, costs: Costs) -> None:
        self._costs = costs
        self._soft = np.array([(0, 0), *costs.soft_curve], float).T
        self._thresholds = np.array([minutes for minutes, _ in costs.hard_steps])
        self._hard = np.array([0, *(dollars for _, dollars in costs.hard_steps)], float)

    def of(self, party: Party, delay: Ints) -> Floats:
        late = np.maximum(delay, 0)
        weight = party.economy + self._costs.business_multiplier * party.business
        hard = weight * self._hard[np.searchsorted(self._thresholds, late)]
        soft = (
            weight * np.interp(late, self._soft[0], self._soft[1])
            if self._costs.soft
            else TIE_BREAK * party.heads * late
        )
        return np.asarray(hard + soft)


def slot_costs(window: Window, curve: DelayCurve, flight: Flight, gates: Ints) -> Floats:
    """Fuel (equation 2), local passengers' delay (3 and 4), and the price of moving at all."""
    config = window.config
    shift = gates - flight.estimate
    cost = TIE_BREAK * np.abs(shift)
    if flight.fixed is not None:
        stands = flight.first <= flight.fixed <= flight.tolerated
        cost = np.where(gates == flight.fixed, 0, cost + TIE_BREAK + stands * config.horizon.revision_threshold)
    if flight.own:
        cost += curve.of(flight.local, gates - flight.scheduled)
    if flight.own and flight.arrival:
        minutes = np.clip(shift, 0, config.windows.arrival_holding) + 2 * np.maximum(-shift, 0)
        cost += config.fuel_burn_of(flight.aircraft_type) * config.costs.fuel_price * minutes
    return np.asarray(cost, float)
