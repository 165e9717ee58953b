"""Who has been scanned on board, and the odds of those who have not."""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import NamedTuple

from hubhold.engine.core.passengers.estimates import RecentErrors, recent_errors
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Fact
from hubhold.engine.model.odds import Odds, after_waiting, long_overdue, transfer_odds
from hubhold.engine.model.window import Group, Pace, Seats
from hubhold.schemas.events import Cabins
from hubhold.schemas.hubfile.config import TransferSettings
from hubhold.schemas.times import MICROS_PER_MINUTE

LIKELY = 0.5
_HOPELESS = 0.05
_FEEDERS_FOR_A_HOLE = 3  # one or two groups may well fail to turn up


class _Departure(NamedTuple):
    """What all the groups for one departure have in common."""

    is_scanned: bool
    is_provisional: bool
    has_gone: bool
    to_come: bool


class Boarding:
    """For one step: make a new one for news or a later minute. It keeps things by view, so decisions may follow."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._settings = situation.config.transfer
        self._holes: dict[LegView, bool] = {}
        self._on_their_way: dict[tuple[Group, LegView, LegView], Group] = {}
        self._priors: dict[tuple[LegView, int, bool], Odds] = {}
        self._departures: dict[LegView, _Departure] = {}

    def scan(self, feeder: LegView, onward: LegView) -> Fact[Cabins] | None:
        """The last count that stands. Where no actual time says otherwise, a flight left when it was told to."""
        scans = feeder.facts.boarded.get(onward.flight.leg)
        if not scans or onward.stage is Stage.CANCELLED:
            return None
        if onward.to_come or onward.facts.actuals or onward.awaited:
            return scans[-1]
        return next((each for each in reversed(scans) if each.at // MICROS_PER_MINUTE <= onward.gate), None)

    def ready(self, feeder: LegView, onward: LegView) -> int:
        """The first minute at which the flight could leave with those who have been scanned."""
        scan = self.scan(feeder, onward)
        return (scan.at // MICROS_PER_MINUTE if scan else 0) + self._settings.door

    def on_board(self, group: Group, feeder: LegView, onward: LegView) -> Group:
        """For passengers who have been scanned."""
        ready = min(onward.gate, self.ready(feeder, onward))
        return group._replace(mct=ready - feeder.gate, usual_mct=group.mct, on_board=True)

    def on_their_way(self, group: Group, feeder: LegView, onward: LegView) -> Group:
        """With its odds, and with an `mct` that says whether it is taken to make its booked flight."""
        key = group, feeder, onward
        if (known := self._on_their_way.get(key)) is None:
            known = self._on_their_way[key] = self._with_odds(group, feeder, onward)
        return known

    def _with_odds(self, group: Group, feeder: LegView, onward: LegView) -> Group:
        now, door = self._situation.now, self._settings.door
        prior, gap = self._prior(feeder, group.mct, group.escorted), onward.gate - feeder.gate
        is_scanned, is_provisional, has_gone, to_come = self._departures.get(onward) or self._departure(onward)
        is_scanned = is_scanned and not group.escorted  # they come by the apron
        if has_gone:
            makes = not is_scanned and prior.of(gap) >= LIKELY
        elif is_provisional or _is_rebooked(feeder, group.booked):
            makes = prior.of(gap) >= LIKELY
        else:
            # A rebooking waits for the off-block time unless there is no hope, so that it is seldom withdrawn.
            makes = prior.of(gap + door * is_scanned) >= _HOPELESS
        odds = prior if to_come else None
        if odds and is_scanned and not feeder.to_come:
            waited = now + door - feeder.gate
            odds = after_waiting(odds, waited) or long_overdue(odds, waited, door)
        mct = min(group.mct, gap) if makes else max(group.mct, gap + max(door * (has_gone and is_scanned), 1))
        return group._replace(mct=mct, odds=odds, usual_mct=group.mct)

    def _departure(self, onward: LegView) -> _Departure:
        # A partner's gate sends no scans.
        is_scanned = self._settings.boarding_feed and onward.flight.own and not self.is_a_hole(onward)
        is_provisional = self._situation.is_provisional(onward)
        has_gone = not onward.to_come or (not is_provisional and onward.gate <= self._situation.now)
        self._departures[onward] = _Departure(is_scanned, is_provisional, has_gone, onward.to_come)
        return self._departures[onward]

    def is_a_hole(self, onward: LegView) -> bool:
        """Its door is closing and nobody has been scanned, though several feeders came in long ago."""
        situation, leg = self._situation, onward.flight.leg
        if onward not in self._holes:
            self._holes[onward] = False
            if onward.stage is not Stage.CANCELLED and situation.now >= onward.gate - self._settings.door:
                names, legs = situation.manifests.feeders_of(leg), situation.state.legs
                if not any(leg in legs[name].boarded for name in names):
                    feeders = filter(None, map(situation.view, names))
                    long_ago = (feeder for feeder in feeders if self._came_long_before(feeder, onward))
                    self._holes[onward] = sum(1 for _ in long_ago) >= _FEEDERS_FOR_A_HOLE
        return self._holes[onward]

    def _came_long_before(self, feeder: LegView, onward: LegView) -> bool:
        lines = feeder.facts.connections.value if feeder.facts.connections and feeder.stage is Stage.FLOWN else ()
        usual = self._situation.config.airport.mct
        mcts = (line.mct or usual for line in lines if line.to == onward.flight.leg and (line.economy or line.business))
        return any(after_waiting(self._prior(feeder, mct), onward.gate - feeder.gate) is None for mct in mcts)

    def certain_odds(self, feeder: LegView, minutes: int) -> Odds:
        """For a transfer that takes exactly so long, where only the feeder's time is in doubt."""
        return self._prior(feeder, minutes, is_exact=True)

    def _prior(self, feeder: LegView, mct: int, is_exact: bool = False) -> Odds:
        key = feeder, mct, is_exact
        if (odds := self._priors.get(key)) is None:
            odds = self._priors[key] = self._new_prior(*key)
        return odds

    def _new_prior(self, feeder: LegView, mct: int, is_exact: bool) -> Odds:
        """An estimate's error shrinks as the feeder nears. It cannot have moved yet, if the feed would have said so."""
        settings, now = _exact(self._settings) if is_exact else self._settings, self._situation.now
        if settings.median is None or "in_block" in feeder.facts.actuals:
            return transfer_odds(settings, mct)
        error, moves_at, bias = settings.estimate_error, feeder.gate, 0
        if feeder.to_come:
            if settings.learn_errors:
                mean, error = self._recent_errors
                bias = round(mean)
            error, moves_at = error + settings.estimate_error_growth * max(feeder.gate - now, 0) / 60, feeder.runway
        elif "landed" in feeder.facts.actuals:
            error /= 2
        gain = max(moves_at - now, 0) if feeder.awaited and not feeder.awaited.is_given_up else None
        if feeder.awaited and feeder.awaited.slip and gain is not None:
            # Its time has been put back only to keep it in the future. It is as likely to come now as then.
            bias = max(bias - feeder.awaited.slip, -gain)
        gain = gain if gain is not None and gain + bias < 3 * error else None
        return transfer_odds(settings, mct, round(error), gain, bias)

    @cached_property
    def _recent_errors(self) -> RecentErrors:
        return recent_errors(self._situation)


@cache
def _exact(settings: TransferSettings) -> TransferSettings:
    return settings if settings.median is None else settings.model_copy(update={"median": 1})


def _is_rebooked(feeder: LegView, booked: str) -> bool:
    rebooking = feeder.facts.rebookings.get(booked)
    return bool(rebooking and rebooking.onto)


def share_scans(count: Cabins, lines: Mapping[Pace, Seats]) -> dict[Pace, Seats]:
    """Among a pair's manifest lines, quickest first. Someone may have boarded in the other cabin."""
    listed = Seats(*map(sum, zip(*lines.values(), strict=True)))
    economy = min(count.economy + max(count.business - listed.business, 0), listed.economy)
    business = min(count.business + max(count.economy - listed.economy, 0), listed.business)
    shares = {}
    for pace in sorted(lines, key=lambda each: (each.assisted, each.mct or 0)):
        shares[pace] = Seats(min(economy, lines[pace].economy), min(business, lines[pace].business))
        economy, business = economy - shares[pace].economy, business - shares[pace].business
    return shares
