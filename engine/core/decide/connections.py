"""Word to the passenger. It reads what a step has published, and no decision ever reads it.

In a shadow trial it reads the feed alone, so nobody is told of a hold, an escort or a new seat that does not exist.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from hubhold.engine.core.decide.rebookings import seats_taken
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import ConnectionWord, value_of
from hubhold.engine.costing.seating import ride
from hubhold.engine.model.window import Group
from hubhold.schemas.connections import ConnectionState, ConnectionStatus
from hubhold.schemas.decisions import Decision, Rebook
from hubhold.schemas.times import from_minute

# Minutes to spare beyond the MCT. The distance between the two keeps a wobbling estimate from being told.
_ENOUGH = 5
_AMPLE = 15
_MOST_ALL_CLEARS = 2  # from tight back to safe. The last is kept for when the feeder has landed


class ConnectionWatch:
    """Made before a step takes in its events, so that it hears of every leg that the step changes.

    Which pairs it looks at follows from the stored state and the step alone, so a restart changes no message.
    """

    def __init__(self, state: HubState) -> None:
        self._state = state
        self._airport = state.ledger.airport
        self._last_step = state.progress.stepped or 0
        self._changed: set[str] = set()
        state.watch(self)

    def leg_changed(self, leg: str) -> None:
        """The state calls this."""
        self._changed.add(leg)

    def tell(self, situation: Situation, decisions: Sequence[Decision]) -> Iterator[ConnectionStatus]:
        """After the step's decisions: a message for each pair of flights whose word has changed."""
        situation = situation.as_it_happens()
        if not (pairs := sorted(self._touched(situation))):
            return
        passengers = PassengerGroups(situation)
        rebooked = {(each.inbound, each.missed) for each in decisions if isinstance(each, Rebook) and not each.shadow}
        new = [
            status
            for inbound, to in pairs
            if (status := _status(passengers, inbound, to, is_just_rebooked=(inbound, to) in rebooked))
        ]
        # Only now, as each change to a feeder has its view worked out again.
        for status in new:
            remember(self._state, status)
        yield from new

    def _touched(self, situation: Situation) -> set[tuple[str, str]]:
        state, manifests = self._state, situation.manifests
        is_wide = not state.progress.told_connections or state.ledger.airport != self._airport
        legs = set(state.legs if is_wide else self._changed & state.legs.keys())
        if state.ledger.milestones:
            # An overdue feeder gets later with no event to say so.
            legs.update(leg for leg in manifests.feeders if (view := situation.view(leg)) and view.overdue)
        if not situation.counts_on_orders:
            legs.update(view.flight.leg for view in situation.views_to_come(situation.now) if self._has_just_gone(view))
        pairs: set[tuple[str, str]] = set()
        for leg in legs:
            departures: Collection[str] = (leg,)
            if (view := situation.view(leg)) and view.flight.arrival:
                listed = (line.to for line in value_of(view.facts.connections) or ())
                pairs.update((leg, to) for to in (*listed, *view.facts.told))
                # A late aircraft gives more time to those who connect to its next flight.
                departures = [later for later, _ in islice(situation.rotations.following(leg), 1)]
            pairs.update((feeder, to) for to in departures for feeder in manifests.feeders_of(to))
        return pairs

    def _has_just_gone(self, view: LegView) -> bool:
        """A departure that is taken to have left since the last step, with no event to say so."""
        last_minute = view.awaited.since - 1 if view.awaited else view.gate
        return view.stage is Stage.FLOWN and not view.flight.arrival and last_minute >= self._last_step


def remember(state: HubState, status: ConnectionStatus) -> None:
    """Makes a message the last word on its pair of flights, whose feeder must be in the state."""
    facts = state.legs[status.inbound]
    word = ConnectionWord.of(status, facts.told.get(status.to))
    state.put_leg(status.inbound, replace(facts, told={**facts.told, status.to: word}))


def _status(passengers: PassengerGroups, inbound: str, to: str, is_just_rebooked: bool) -> ConnectionStatus | None:
    """None where there is nothing new to say, or nobody left to whom it would be of use."""
    situation = passengers.situation
    feeder, onward = situation.view(inbound), situation.view(to)
    if feeder is None or onward is None or not feeder.flight.arrival:
        return None
    old, has_orders = feeder.facts.told.get(to), situation.counts_on_orders
    rebooking = feeder.facts.rebookings.get(to) if has_orders else None
    left_behind = 0 if has_orders else _left_behind(passengers, feeder, onward)
    is_loss_news = is_just_rebooked or left_behind or (not has_orders and old and "lost" in old.states)
    onto = seats_taken(situation, rebooking) if rebooking else []
    is_cancelled = onward.stage is Stage.CANCELLED
    if not (onward.to_come or is_loss_news or (old and is_cancelled)) and not any(
        view.to_come for each in onto if (view := situation.view(each.leg or ""))
    ):
        return None

    groups = passengers.of_pair(feeder, onward)
    listed, lost = sum(group.party.heads for group in groups), sum(each.economy + each.business for each in onto)
    lost = max(lost, listed if is_cancelled else left_behind)
    left = max(listed - lost, 0)
    scan = passengers.boarding.scan(feeder, onward)
    is_on_board = bool(scan and scan.value.economy + scan.value.business >= left)
    escorted = 0 if is_on_board or not has_orders else min(_escorted(feeder, to), left)
    hold = onward.facts.fixed if has_orders and left and not is_on_board and onward.to_come else None
    held_until = hold.said or hold.gate if hold and inbound in hold.waits_for else None
    counts: dict[ConnectionState, int] = {"lost": lost, "escorted": escorted}
    if rest := left - escorted:
        spare = onward.gate - feeder.gate - _needs(groups, rest)
        has_landed = not feeder.to_come and bool(feeder.facts.actuals or not feeder.awaited)
        is_safe = is_on_board or _is_safe(old, spare, has_landed)
        counts["held" if held_until else "safe" if is_safe else "tight"] = rest
    counts = {name: heads for name, heads in counts.items() if heads}
    has_changed = not old.still_says(counts, held_until, onto) if old else bool(counts)
    if not has_changed:
        return None

    hub, revision = situation.config.hub, old.revision + 1 if old else 0
    return ConnectionStatus(
        id=f"{hub}:connection:{inbound}:{to}:{revision}",
        hub=hub,
        at=from_minute(situation.now),
        revision=revision,
        last_decision=situation.state.progress.sequence,
        inbound=inbound,
        to=to,
        state=next(iter(counts), "withdrawn"),
        passengers=counts,
        minutes=onward.gate - feeder.gate if left else None,
        held_until=from_minute(held_until) if held_until else None,
        onto=tuple(onto),
        shadow=not has_orders,
    )


def _left_behind(passengers: PassengerGroups, feeder: LegView, onward: LegView) -> int:
    """None until the departure has left, since the airline may hold it of its own accord."""
    if onward.stage is not Stage.FLOWN:
        return 0
    groups = [group for group in passengers.groups([feeder]) if group.booked == onward.flight.leg]
    gates = passengers.gates(groups)
    return sum(group.party.heads for group in groups if not ride(group, gates))


def _escorted(feeder: LegView, to: str) -> int:
    order = feeder.facts.escorts.get(to)
    return sum(order.seats) if order and not order.withdrawn else 0


def _needs(groups: Sequence[Group], heads: int) -> int:
    """The MCT of the slowest among so many who walk. It is the slower lines that are rebooked or escorted."""
    for group in sorted(groups, key=lambda each: each.mct):
        heads -= group.party.heads
        if heads <= 0:
            break
    return group.mct


def _is_safe(old: ConnectionWord | None, spare: int, has_landed: bool) -> bool:
    """Bad news is told at once. Good news has to be clear, and is not given over and over."""
    if old and "tight" in old.states:
        if has_landed:
            return spare >= _ENOUGH and old.all_clears < _MOST_ALL_CLEARS
        return spare >= _AMPLE and old.all_clears < _MOST_ALL_CLEARS - 1
    return spare >= (0 if has_landed else _ENOUGH)
