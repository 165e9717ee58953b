"""Runways, taxiways and bays by the minute, as arrays in which a flight can be put down and taken up again."""

import numpy as np

from hubhold.engine.milp.rules.gate_options import GateOptions
from hubhold.engine.milp.search.program import Mask
from hubhold.engine.model.arrays import Ints
from hubhold.engine.model.runways import Kind, Quota
from hubhold.engine.model.window import Window

_AMPLE = 2**30
_RATES = 3  # that can count one movement: the airport's, its runway's for its kind, and its runway's for all


class Airside:
    """Minutes count from an origin before now. Runways and kinds are numbered, and a flight is known by its option."""

    def __init__(self, window: Window, options: GateOptions) -> None:
        airfield, moved = window.airfield, window.moved if window.orders_runway else ()
        self.runways = airfield.runways if window.orders_runway else (None,)
        self._reach = reach = airfield.longest_separation if window.orders_runway else 1
        origin = window.now - 60 - airfield.longest_taxi - reach
        ends = (int(options.gate.max()), int(options.runway_time.max()), *(m.runway_time for m in moved))
        minutes, now = np.arange(origin, max(window.bays.until, *ends) + reach + 1), window.now - origin
        kinds = list(dict.fromkeys([flight.kind for flight in window.flights] + [each.kind for each in moved]))
        self.kind = np.array([kinds.index(flight.kind) for flight in window.flights])
        self.minute, self._gate = options.runway_time - origin, options.gate - origin
        self._enters, self._leaves = np.minimum(self.minute, self._gate), np.maximum(self.minute, self._gate)
        self._flight, self._kind = options.flight, self.kind[options.flight]
        self._bay = np.array([flight.bay_change for flight in window.flights])[options.flight]
        self._cell = self._kind * len(minutes) + self.minute
        self.option_at = np.full((len(window.flights), len(minutes)), len(options.gate), np.int32)
        self.option_at[options.flight, self.minute] = np.arange(len(options.gate))

        # By runway, kind and minute: how many closures and movements keep that kind off it.
        self._blocks = np.zeros((len(self.runways), len(kinds), len(minutes)), np.int16)
        self._behind = np.zeros((len(self.runways), len(kinds), len(kinds), len(minutes)), np.int16)
        self._rates = np.zeros((*self._blocks.shape, _RATES), np.int32)
        self._rate_left = np.array([_AMPLE])
        # A movement changes only a few counts, and a view does that far sooner than numpy does.
        self._each_block = self._blocks.reshape(-1).data
        self._shadows: dict[tuple[int, int, int], list[int]] = {}
        # Aircraft over the limit in each minute, on the taxiways and then at the bays.
        self._over = np.full((2, len(minutes)), -_AMPLE)
        if window.orders_runway:
            self._lay_out(window, kinds, origin)
            room = airfield.taxiway_capacities(minutes)
            for each in moved:
                enters, leaves = (max(minute - origin, 0) for minute in sorted((each.gate, each.runway_time)))
                room[enters:leaves] -= 1
                if each.runway_time - origin >= reach:
                    self._use(self.runways.index(each.runway), kinds.index(each.kind), each.runway_time - origin, 1)
            self._over[0] = -np.maximum(room, 0)
        self._blocks[:, :, :now] += 1
        held = slice(now, max(window.bays.until - origin, now))
        self._over[1, held] = window.bays.parked - airfield.bay_counts(minutes[held])
        for minute, change in window.bays.changes.items():
            self._over[1, minute - origin :] += change

    def excess(self) -> int:
        return int(np.maximum(self._over, 0).sum())

    def fits(self, option: int, runway: int) -> bool:
        place = runway, self._kind.item(option), self.minute.item(option)
        return not self._blocks.item(place) and (
            len(self._rate_left) == 1 or self._rate_left[self._rates[place]].min() > 0
        )

    def put(self, option: int, runway: int, sign: int) -> None:
        """On the runway. With a sign of -1, takes it up."""
        self._use(runway, self._kind.item(option), self.minute.item(option), sign)

    def taxi_and_park(self, option: int, sign: int) -> None:
        self._over[0, self._enters.item(option) : self._leaves.item(option)] += sign
        if change := self._bay.item(option):
            self._over[1, self._gate.item(option) :] += sign * change

    def crowding(self) -> Ints:
        """For each option, the minutes that it spends where a limit is exceeded, give or take a flight's constant."""
        taxiing, parked = self._minutes_before(self._over > 0)
        return np.asarray(taxiing[self._leaves] - taxiing[self._enters] - self._bay * parked[self._gate])

    def filling(self, options: Ints, chosen: Ints) -> Ints:
        """The minutes, now just at a limit, that would exceed it if a flight alone moved to one of these options."""
        (taxiing, parked), old = self._minutes_before(self._over == 0), chosen[self._flight[options]]
        enters, leaves = self._enters[options], self._leaves[options]
        anyway = taxiing[np.minimum(leaves, self._leaves[old])] - taxiing[np.maximum(enters, self._enters[old])]
        bays = self._bay[options] * (parked[self._gate[old]] - parked[self._gate[options]])
        return np.asarray(taxiing[leaves] - taxiing[enters] - np.maximum(anyway, 0) + np.maximum(bays, 0))

    def vacant(self, chosen: Ints, runway: Ints) -> Mask:
        """The options that have a runway if no other flight moves."""
        clear = self._blocks == 0
        if len(self._rate_left) > 1:
            clear &= (self._rate_left[self._rates] > 0).all(axis=3)
        vacant = np.append(clear.any(axis=0).ravel()[self._cell], False)
        # A flight is not in its own way.
        kind, minute, flights = self.kind, self.minute[chosen], np.arange(len(chosen))
        for shift in range(1 - self._reach, self._reach):
            own = abs(shift) < self._behind[runway, kind, kind, minute + min(shift, 0)]
            vacant[self.option_at[flights, minute + shift]] |= self._blocks[runway, kind, minute + shift] == own
        return vacant[:-1]

    def could_replace(self, kind: Ints, minute: Ints, runway: Ints) -> Mask:
        """For these movements: whether the one of each line would be clear in the place of the one of each column."""
        own = self._behind[runway, kind, :, minute] > 0
        return np.asarray((self._blocks[runway, :, minute] == own).T[kind])

    def _lay_out(self, window: Window, kinds: list[Kind], origin: int) -> None:
        airfield, rates = window.airfield, dict[tuple[Quota, int], int]()
        for start, end, layout in airfield.layouts(origin, origin + self._blocks.shape[2]):
            period = slice(start - origin, end - origin)
            for runway, name in enumerate(self.runways):
                behind = [[layout.separation(name, leader, follower) for follower in kinds] for leader in kinds]
                self._behind[runway, :, :, period] = np.array(behind)[:, :, None]
                for number, kind in enumerate(kinds):
                    self._blocks[runway, number, period] = name not in layout.serving[kind.arrival]
                    for place, quota in enumerate(layout.quotas[name, kind.arrival]):
                        for hour in range(airfield.hour(start), end, 60):
                            counted = slice(max(hour, start) - origin, min(hour + 60, end) - origin)
                            self._rates[runway, number, counted, place] = rates.setdefault(
                                (quota, hour), len(rates) + 1
                            )
        self._rate_left = np.array([_AMPLE, *(quota.most for quota, _ in rates)])

    def _use(self, runway: int, kind: int, minute: int, sign: int) -> None:
        if (shadow := self._shadows.get((runway, kind, minute))) is None:
            gaps, behind, first = np.arange(self._reach), self._behind[runway], minute - self._reach + 1
            before, after = behind[:, kind, first:minute] > gaps[:0:-1], behind[kind, :, minute, None] > gaps
            kinds, minutes = np.concatenate((before, after), axis=1).nonzero()
            shadow = ((runway * len(behind) + kinds) * behind.shape[2] + first + minutes).tolist()
            self._shadows[runway, kind, minute] = shadow
        for place in shadow:
            self._each_block[place] += sign
        if len(self._rate_left) > 1:
            self._rate_left[self._rates[runway, kind, minute]] -= sign

    @staticmethod
    def _minutes_before(counted: Mask) -> Ints:
        return np.asarray(counted.cumsum(axis=1) - counted)
