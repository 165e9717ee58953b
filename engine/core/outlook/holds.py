"""The holds on the board: whom each is for, what it gains over the best plan without it, and what it rests on."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from hubhold.engine.core.decide.holds import saved_by
from hubhold.engine.core.decide.words import bags, dollars, passengers
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.connections import still_to_board, unheld
from hubhold.engine.core.outlook.preview import Previews
from hubhold.engine.core.outlook.times import movement_text, time_source
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Fixed, StandingProposal
from hubhold.schemas.board import Attention, BoardConnection
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute

_NAMED = 3  # flights in one line
_NEAREST = 12  # flights that are planned again for a gain at a large hub. A board needs many, and a preview only one
_FLIGHTS_FOR_A_BOARD = 500  # planned again for all of its gains together
_LEAST_CHARGE = 50  # of those, for one gain: cutting a window costs something, however small it is


class ListedHold(NamedTuple):
    view: LegView
    gate: int
    heads: Mapping[str, int]  # by feeder
    bags: Mapping[str, int]  # by feeder, where it is for the bags and not for their owners
    proposal: StandingProposal | None = None

    @property
    def is_provisional(self) -> bool:
        return self.view.stage is Stage.OPEN or self.proposal is not None

    def act_by(self, now: int) -> int:
        if self.proposal:
            return self.proposal.answer_by
        return leaves if (leaves := unheld(self.view)) > now else self.gate


class HoldGains:
    """What planning again without a hold would cost more. Each is worked out once, when it is first asked for."""

    def __init__(self, bank: PlannedBank) -> None:
        self._bank = bank
        self._gains: dict[tuple[str, int], float | None] = {}
        self._left = _FLIGHTS_FOR_A_BOARD

    def of(self, view: LegView, gate: int) -> float | None:
        """Of holding it until `gate`. None once it is too late for it to leave any sooner."""
        otherwise = time_without(view, gate)
        key = view.flight.leg, gate
        if key not in self._gains:
            is_open = view.to_come and otherwise < gate
            found = self._previews.gain(*key, otherwise) if is_open else None
            self._gains[key] = found.dollars if found else None
            self._left -= max(found.replanned, _LEAST_CHARGE) if found else 0
        return self._gains[key]

    def can_afford(self, view: LegView, gate: int) -> bool:
        """A board has to come soon, however many holds it has."""
        return self._left > 0 or (view.flight.leg, gate) in self._gains

    @cached_property
    def _previews(self) -> Previews:
        return Previews(self._bank.situation, self._bank.plan, _NEAREST)


def time_without(view: LegView, gate: int) -> int:
    """When it would leave if it were not held until `gate`. A proposal may only stretch a hold that stands."""
    proposal = view.facts.proposal
    return max(view.flight.unhurried, proposal.standing if proposal and proposal.gate == gate else 0)


def proposed_hold(bank: PlannedBank, view: LegView, connections: Sequence[BoardConnection]) -> ListedHold | None:
    if (proposal := view.facts.proposal) is None or not view.to_come:
        return None
    heads, luggage = _still_awaited(bank, proposal, connections, proposal.gate - unheld(view))
    return ListedHold(view, proposal.gate, heads, luggage, proposal) if heads or luggage else None


def hold_of(bank: PlannedBank, view: LegView, connections: Sequence[BoardConnection]) -> ListedHold | None:
    """By the rule that gives a `retime` its `waits_for`, so that a wait for the runway is never shown as a hold."""
    flight, fixed, gate = view.flight, view.facts.fixed, bank.gate(view)
    if flight.arrival or not flight.own or flight.pinned_by or not view.to_come or gate <= unheld(view):
        return None
    if fixed:
        heads, luggage = _still_awaited(bank, fixed, connections, gate - unheld(view))
    elif view.facts.proposal:
        return None
    elif bank.audit and flight.leg in bank.planned and gate > flight.unhurried and not flight.no_hold:
        saved = saved_by(bank.audit, flight, flight.unhurried)
        heads = {each.leg: each.heads for each in saved if each.heads}
        luggage = {each.leg: each.bags for each in saved if not each.heads}
    else:
        return None
    return ListedHold(view, gate, heads, luggage) if heads or luggage else None


def _still_awaited(
    bank: PlannedBank, fixed: Fixed | StandingProposal, connections: Sequence[BoardConnection], minutes: int
) -> tuple[dict[str, int], dict[str, int]]:
    """Passengers and bags, by feeder. With odds, a hold may be for those who would probably have made it anyway."""
    said = {each.leg: each.passengers or 0 for each in fixed.reasons if each.code == "connection" and each.leg}
    # Bags that are left behind have a reason of the same code.
    for_bags = (each for each in fixed.reasons if each.code == "bags" and each.leg in fixed.waits_for)
    luggage = {each.leg: each.bags for each in for_bags if each.leg and each.bags and each.leg not in said}
    heads, has_odds = {}, bank.situation.config.transfer.is_uncertain
    # A hold that was stored before there was `waits_for` has only its reasons.
    for feeder in fixed.waits_for or said:
        theirs = [each for each in connections if each.inbound == feeder]
        # An escort saves its passengers without a hold, unless they have less time to spare than the hold is long.
        needy = [c for c in theirs if (has_odds or c.state == "saved") and not (c.escorted and c.slack >= minutes)]
        # Those who were rebooked on it are no connection of its own.
        count = sum(map(still_to_board, needy or theirs)) if theirs else said.get(feeder, 0)
        if count and feeder not in luggage:
            heads[feeder] = count
    return heads, luggage


def headline(bank: PlannedBank, hold: ListedHold, gain: float | None) -> str:
    causes = [whose(hold.heads)] if hold.heads else []
    causes += (f"{bags(count)} off {designator_of(feeder)}" for feeder, count in hold.bags.items())
    text = f"Hold {designator_of(hold.view.flight.leg)} {hold.gate - unheld(hold.view)} min for {', and '.join(causes)}"
    if hold.is_provisional:
        text += " (proposed, not yet accepted)" if hold.proposal else " (planned, not yet published)"
    if gain is None:
        return text
    amount = "an expected " * (bank.situation.config.transfer.median is not None) + dollars(abs(gain))
    saves, costs = ("Would save", "Would cost") if hold.is_provisional else ("Saves", "Now costs")
    lead = f"{costs} {amount} more than" if gain <= -0.5 else f"{saves} {amount if gain > 0.5 else 'nothing'} over"
    leaves = time_without(hold.view, hold.gate)
    # Minutes that have been served can no longer be weighed.
    other = f"that lets it go at {clock_time(leaves)}" if leaves > unheld(hold.view) else "without it"
    return f"{lead} the best plan {other}. {text}"


def hold_entries(bank: PlannedBank, holds: Iterable[ListedHold], gains: HoldGains) -> Iterator[Attention]:
    now = bank.situation.now
    for hold in sorted(holds, key=lambda each: (each.is_provisional, each.act_by(now))):
        is_weighed = gains.can_afford(hold.view, hold.gate)
        gain = gains.of(hold.view, hold.gate) if is_weighed else None
        yield Attention(
            kind="hold",
            leg=hold.view.flight.leg,
            text=headline(bank, hold, gain) + ("" if is_weighed else ". Select it for what it saves"),
            act_by=from_minute(hold.act_by(now)),
            provisional=hold.is_provisional,
            gain=gain,
        )


def feeder_entries(bank: PlannedBank, holds: Iterable[ListedHold]) -> Iterator[Attention]:
    """The arrivals that holds rest on. One that is in already is news only as the common cause of several."""
    situation, resting = bank.situation, defaultdict[str, list[ListedHold]](list)
    for hold in sorted(holds, key=lambda each: each.gate):
        for leg in (*hold.heads, *hold.bags):
            resting[leg].append(hold)
    for leg, held in resting.items():
        feeder = situation.view(leg)
        if feeder is None or not feeder.flight.arrival or feeder.stage is Stage.CANCELLED:
            continue
        source, gate = time_source(situation, feeder), bank.gate(feeder)
        if source in ("reported", "presumed") and len(held) == 1:
            continue
        text = movement_text(situation, feeder)
        if source in ("planned", "fixed"):
            text = f"{designator_of(leg)} is {source} to be on blocks at {clock_time(gate)}"
        if (late := gate - feeder.flight.scheduled) > 0:
            text += f", {late} min late"
        rest = "1 hold rests" if len(held) == 1 else f"{len(held)} holds rest"
        text += f". {rest} on it: {_names(each.view.flight.leg for each in held)}"
        act_by = gate if gate > situation.now else min(each.act_by(situation.now) for each in held)
        yield Attention(kind="feeder", leg=leg, text=text, act_by=from_minute(act_by))


def whose(heads: Mapping[str, int]) -> str:
    """From the number off each feeder."""
    return f"{passengers(sum(heads.values()))} off {_names(sorted(heads, key=lambda leg: -heads[leg]))}"


def _names(legs: Iterable[str]) -> str:
    names = list(dict.fromkeys(map(designator_of, legs)))
    return ", ".join(names[:_NAMED]) + (f" and {len(names) - _NAMED} more" if len(names) > _NAMED else "")
