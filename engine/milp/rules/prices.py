"""What each option costs, worked out beforehand so that any cost curve fits a linear program."""

from collections.abc import Iterable

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.search.program import NONE, Program
from hubhold.engine.model.arrays import Floats, Ints
from hubhold.engine.model.window import COMPENSATED_FROM, ON_TIME, RIGHTS, TIE_BREAK, Party, Window
from hubhold.schemas.hubfile import Costs

ECONOMY, BUSINESS, _BAND, _MADE_UP, _WEIGHT = range(5)


def as_table(parties: Iterable[Party]) -> Ints:
    """A line for each party."""
    places: dict[Party, int] = {}
    each = [places.setdefault(party, len(places)) for party in parties]
    lines = [(economy, business, NONE if band is None else band, *rest) for economy, business, band, *rest in places]
    return np.array(lines, np.int64).reshape(-1, 5).take(each, axis=0)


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

            (economy + business_multiplier * business) * weight * (hard(delay) + soft(felt))
                + (economy + business) * rights

        rights is care by delay and compensation by felt, under `eu261`. With soft cost off, each passenger costs
        TIE_BREAK * felt in its place.
        """
        costs, economy, business = self.costs, parties[:, ECONOMY], parties[:, BUSINESS]
        felt = np.maximum(delay - parties[:, _MADE_UP], 0)
        weighed, each = self._hard[self._thresholds.searchsorted(delay)], TIE_BREAK * felt * (not costs.soft)
        if costs.soft:
            weighed = weighed + np.interp(felt, self._soft[0], self._soft[1])
        weighed = weighed * (parties[:, _WEIGHT] / 100)
        if rights := costs.eu261:
            band = parties[:, _BAND]
            euros = (delay >= self._care_from[band]) * rights.care
            euros = euros + (felt >= COMPENSATED_FROM) * self._compensation[band] * rights.claim_rate
            each = each + (band != NONE) * euros * rights.dollars_per_euro
        return np.asarray((economy + costs.business_multiplier * business) * weighed + (economy + business) * each)

    def with_aircraft(self, parties: Ints, delay: Ints, rate: Floats) -> Floats:
        """late(party, delay) = curve(party, delay) + rate * max(delay, 0) + `late_flight` if delay > 15."""
        return np.asarray(
            self.of(parties, delay) + rate * np.maximum(delay, 0) + self.costs.late_flight * (delay > ON_TIME)
        )


def option_costs(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """Fuel (equation 2), and the delay of local passengers (3 and 4) and of the aircraft.

    With s the scheduled time and e the estimate, x[f,t] costs the sum of:

        fuel      burn * fuel_price * min(t - e, arrival_holding)         for an own arrival, if t > e
                  burn * fuel_price * 2 * min(e - t, arrival_advance)     for an own arrival, if t < e
        delay     late(local passengers, t - s)                           for an own flight
    """
    config, flights, count = window.config, window.flights, len(options.runway_time)
    flight, gate = options.flight[:count], options.gate[:count]
    scheduled, estimate, own = np.array([(f.scheduled, f.estimate, f.own) for f in flights])[flight].T
    burn = [config.fuel_burn_of(f.aircraft_type) * config.costs.fuel_price * (f.own and f.arrival) for f in flights]
    shift, windows = gate - estimate, config.windows
    minutes = shift.clip(0, windows.arrival_holding) + 2 * (-shift).clip(0, windows.arrival_advance)
    delay = curve.with_aircraft(as_table(f.local for f in flights)[flight], gate - scheduled, _rates(window)[flight])
    program.charge(program.options[:count], np.array(burn)[flight] * minutes + own * delay)


def moving(program: Program, window: Window, options: GateOptions) -> None:
    """What a hold, a request or a revision has to save. With e the estimate, x[f,t] costs

        0                                                    if f is fixed at t, unless `sooner_is_free`
        TIE_BREAK * |t - e| + gain                           if f is not fixed, or `sooner_is_free` and t is no later
        TIE_BREAK * (|t - e| + 1) + max(gain, revision)      otherwise

    gain is `min_gain` where t holds an own departure that is not held already, or hurries an own arrival, and else 0.
    revision is `revision_threshold` if the fixed time could stand, and else 0.
    """
    config, count = window.config, len(options.runway_time)
    lines = [
        (f.estimate, f.unhurried, f.fixed or NONE, f.arrival, f.own and not f.is_held, f.could_stand, f.sooner_is_free)
        for f in window.flights
    ]
    estimate, unhurried, fixed, arrival, must_gain, stands, free = np.array(lines)[options.flight[:count]].T
    gate = options.gate[:count]
    gain = config.costs.min_gain * must_gain * np.where(arrival, gate < estimate, gate > unhurried)
    revised = TIE_BREAK + np.maximum(gain, stands * config.horizon.revision_threshold)
    cost = TIE_BREAK * np.abs(gate - estimate) + np.where(
        (fixed == NONE) | ((free == 1) & (gate <= fixed)), gain, revised
    )
    program.charge(program.options[:count], np.where((gate == fixed) & (free == 0), 0, cost))


def runway_queue(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """Where air traffic control orders the runway, a departure at t is forecast to queue for w(t). x[f,t] costs

    aircraft_minute * w(t) + curve(those on board, t - s + w(t)) - curve(those on board, t - s)
    """
    for index, flight in enumerate(window.flights):
        if flight.queue:
            option = np.arange(options.starts[index], options.stops[index])
            late, party = options.gate[option] - flight.scheduled, as_table([flight.queue.party])
            wait = np.take(flight.queue.waits, options.gate[option] - flight.first_feasible, mode="clip")
            crew = wait * window.config.aircraft_minute_of(flight.aircraft_type)
            program.charge(option, crew + curve.of(party, late + wait) - curve.of(party, late))


def release_on_scans(program: Program, window: Window, options: GateOptions) -> None:
    """A hold ends when its groups are on board, so x[f,t] costs its `early_release` at t less."""
    for index, flight in enumerate(window.flights):
        if flight.early_release:
            option = np.arange(options.starts[index], options.stops[index])
            held = options.gate[option] - flight.first_feasible
            program.charge(option, -np.take(flight.early_release, held, mode="clip"))


def knock_on(program: Program, window: Window, options: GateOptions, curve: DelayCurve) -> None:
    """A departure pays for the delay that it passes on to its aircraft's next legs.

    For each such leg, which is `late` already and gets later if f leaves `after` some minute, x[f,t] costs

        late(its passengers, late + max(t - after, 0)) - late(its passengers, late)
    """
    legs = [(index, later) for index, flight in enumerate(window.flights) for later in flight.knock_on]
    if legs:
        flight, after, late = np.array([(index, later.after, later.late) for index, later in legs]).T
        parties, (leg, option) = as_table(later.party for _, later in legs), options.of(flight)
        passed_on = np.maximum(options.gate[option] - after[leg], 0)
        rate = _rates(window)[flight]
        before = curve.with_aircraft(parties, late, rate)[leg]
        program.charge(option, curve.with_aircraft(parties[leg], late[leg] + passed_on, rate[leg]) - before)


def _rates(window: Window) -> Floats:
    return np.array([window.config.aircraft_minute_of(flight.aircraft_type) for flight in window.flights])
