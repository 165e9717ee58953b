"""The day's passengers saved and misconnected. Each counts when their departure has left, or is cancelled."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.connections import connections_at, is_settled, still_to_board, unheld
from hubhold.engine.core.passengers.groups import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView
from hubhold.engine.costing.seating import ready_at
from hubhold.engine.model.window import Group
from hubhold.schemas.board import BoardConnection
from hubhold.schemas.decisions import Passengers
from hubhold.schemas.times import MICROS_PER_MINUTE, MINUTES_PER_DAY


class PassengerTotals(NamedTuple):
    saved: int
    misconnected: Passengers
    saved_expected: int
    misconnected_expected: int
    settled: Sequence[Group]  # all who were booked on the departures that count


def passenger_totals(
    bank: PlannedBank, near: Iterable[LegView], shown: Sequence[BoardConnection], midnight: int
) -> PassengerTotals:
    """`near` has at least the flights that have left, and `shown` the connections on the board."""
    situation = bank.situation
    cancelled = filter(None, (situation.view(leg) for leg, facts in situation.state.legs.items() if facts.is_cancelled))
    groups, gates = bank.groups_and_gates(
        view.flight.leg
        for view in (*near, *cancelled)
        if not view.flight.arrival and is_settled(view) and midnight <= view.gate < midnight + MINUTES_PER_DAY
    )
    if is_shadow := situation.config.control.shadow:
        groups = _without_our_rebookings(bank.actual_passengers, groups)
        gates |= bank.actual_passengers.gates(groups)
    missed = [g.party for g in groups if g.booked not in g.choices or gates[g.booked] < ready_at(g, gates)]
    to_come = [each for each in shown if each.expected]
    return PassengerTotals(
        0 if is_shadow else _saved(situation, connections_at(situation, groups, gates)),
        Passengers(economy=sum(each.economy for each in missed), business=sum(each.business for each in missed)),
        _saved(situation, to_come),
        sum(still_to_board(each) for each in to_come if each.state == "lost")
        + (_saved(situation, to_come) if is_shadow else 0),
        groups,
    )


def _without_our_rebookings(actual: PassengerGroups, groups: Sequence[Group]) -> list[Group]:
    departures, legs = {g.booked for g in groups}, sorted({g.inbound or g.booked for g in groups})
    return [g for g in actual.groups(filter(None, map(actual.situation.view, legs))) if g.booked in departures]


def _saved(situation: Situation, connections: Iterable[BoardConnection]) -> int:
    return sum(_not_there_in_time(situation, each) for each in connections if each.state == "saved")


def _not_there_in_time(situation: Situation, connection: BoardConnection) -> int:
    """Without those who were on board in time for the flight to leave unheld."""
    feeder, onward = situation.state.legs[connection.inbound], situation.view(connection.outbound)
    closes = unheld(onward) - situation.config.transfer.door if onward else 0
    scans = [
        each.value for each in feeder.boarded.get(connection.outbound, ()) if each.at // MICROS_PER_MINUTE <= closes
    ]
    return max(connection.passengers - (scans[-1].economy + scans[-1].business if scans else 0), 0)
