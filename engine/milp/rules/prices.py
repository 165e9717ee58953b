"""What each option costs, worked out beforehand so that any cost curve fits a linear program."""

from collections.abc import Iterable

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.search.program import NONE, Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import COMPENSATED_FROM, RIGHTS, TIE_BREAK, Party, Window
from hubhold.schemas.hubfile import Costs

ECONOMY, BUSINESS, _BAND, _MADE_UP = range(4)


def as_table(parties: Iterable[Party]) -> Ints:
    """A line for each party."""
    lines = [
        (economy, business, NONE if band is None else band, made_up) for economy, business, band, made_up in parties
    ]
    return np.array(lines, np.int64).reshape(-1, 4)


class DelayCurve:
    def __init__(self, costs: Costs) -> None:
        self.costs = costs
        self._soft = np.array([(0, 0), *costs.soft_curve], float).T
        self._thresholds = np.array([minutes for minutes, _ in costs.hard_steps])
        self._hard = np.array([0, *(dollars for _, dollars in costs.hard_steps)], float)
        self._care_from, self._compensation = np.array([band[1:] for band in RIGHTS]).T

    def of(self, parties: Ints, delay: Ints) -> Floats:
        """curve(party, delay) in dollars, for lines of `as_table`, each with its own delay.

        With felt = max(delay - the minutes made up en route, 0):

            (economy + business_multiplier * business) * (hard(delay) + soft(felt)) + (economy + business) * rights

        rights is care by delay and compensation by felt, under `eu261`. With soft cost off, each passenger costs
        TIE_BREAK * felt in its place.
        """
        costs, economy, business = self.costs, parties[:, ECONOMY], parties[:, BUSINESS]
        felt = np.maximum(delay - parties[:, _MADE_UP], 0)
        weighed, each = self._hard[self._thresholds.searchsorted(delay)], TIE_BREAK * felt * (not costs.soft)
        if costs.soft:
            weighed = weighed + np.interp(felt, self._soft[0], self._soft[1])
        if rights := costs.eu261:
            band = parties[:, _BAND]
            euros = (delay >= self._care_from[band]) * rights.care
            euros = euros + (felt >= COMPENSATED_FROM) * self._compensation[band] * rights.claim_rate
            each = each + (band != NONE) * euros * rights.dollars_per_euro
        return np.asarray((economy + costs.business_multiplier * business) * weighed + (economy + business) * each)


def option_costs(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """Fuel (equation 2), local passengers' delay (3 and 4), and the price of moving at all.

    With s the scheduled time and e the estimate, x[f,t] costs the sum of:

        fuel      burn * fuel_price * min(t - e, arrival_holding)         for an own arrival, if t > e
                  burn * fuel_price * 2 * min(e - t, arrival_advance)     for an own arrival, if t < e
        delay     curve(local passengers, t - s)                          for an own flight
        moving    TIE_BREAK * |t - e| + revision                          unless f is fixed at t

    revision is 0 for a flight that is not fixed. For a fixed one it is TIE_BREAK, plus `revision_threshold` if its
    fixed time could stand.
    """
    config, flights, count = window.config, window.flights, len(options.runway_time)
    flight, gate = options.flight[:count], options.gate[:count]
    scheduled, estimate, fixed = np.array([(f.scheduled, f.estimate, f.fixed or NONE) for f in flights]).T
    revision = [
        (f.fixed is not None) * (TIE_BREAK + f.could_stand * config.horizon.revision_threshold) for f in flights
    ]
    burn = [config.fuel_burn_of(f.aircraft_type) * config.costs.fuel_price * (f.own and f.arrival) for f in flights]
    shift, windows = gate - estimate[flight], config.windows
    cost = np.where(gate == fixed[flight], 0, TIE_BREAK * np.abs(shift) + np.array(revision)[flight])
    minutes = shift.clip(0, windows.arrival_holding) + 2 * (-shift).clip(0, windows.arrival_advance)
    cost += np.array(burn)[flight] * minutes
    cost += curve.of(as_table(f.local if f.own else Party() for f in flights)[flight], gate - scheduled[flight])
    program.charge(program.options[:count], cost)


def knock_on(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """A departure pays for the delay that it passes on to its aircraft's next legs.

    For each such leg, which is `late` already and gets later if f leaves `after` some minute, x[f,t] costs

        curve(its passengers, late + max(t - after, 0)) - curve(its passengers, late)
    """
    legs = [(index, later) for index, flight in enumerate(window.flights) for later in flight.knock_on]
    if legs:
        flight, after, late = np.array([(index, later.after, later.late) for index, later in legs]).T
        parties, (leg, option) = as_table(later.party for _, later in legs), options.of(flight)
        passed_on = np.maximum(options.gate[option] - after[leg], 0)
        program.charge(option, curve.of(parties[leg], late[leg] + passed_on) - curve.of(parties, late)[leg])
