"""What a hub keeps between steps is what a hub that had just started would work out."""

from dataclasses import astuple, replace
from itertools import islice

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import ManifestLine, ManifestLines
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fact, LegState
from hubhold.engine.model.window import Pace, Seats
from hubhold.replaying.generator import generate_day
from hubhold.replaying.run import Replayer
from hubhold.replaying.synthetic.scans import as_recommended
from hubhold.replaying.synthetic.transfer_desk import with_transfer_desk
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_micros


def reading(situation):
    views, passengers = situation.views(), PassengerGroups(situation)
    legs = [view.flight.leg for view in views]
    scopes = (Scope(()), Scope(legs[::3], is_narrow=True), Scope(legs[::5], with_past=False))
    groups = [group for scope in scopes for group in passengers.in_doubt(scope)]
    return (
        [(view.facts, view.stage, view.gate, view.runway, view.flight.inbound) for view in views],
        [view.flight for view in views if view.to_come],
        [list(situation.rotations.following(leg)) for leg in legs],
        situation.with_escorts,
        [group._replace(odds=group.odds and astuple(group.odds)) for group in groups],
    )


@pytest.mark.slow
@pytest.mark.parametrize("recommended", [False, True])
def test_views_rotations_and_groups_that_are_kept_equal_new_ones(recommended):
    day = generate_day(2)
    day = as_recommended(with_transfer_desk(day, 1), 1) if recommended else day
    hub, events = Hub(day.config), iter(day.events)
    for event in islice(events, len(day.events) // 2):
        hub.receive(event)
    hub.catch_up(to_micros(event.at))
    kept, in_doubt = Situation(day.config, hub.state, 0), 0
    for count, step in enumerate(islice(Replayer(hub).steps(events), 60 if recommended else 16)):
        kept = kept.at(step.at)
        if count % (10 if recommended else 3) == 0:
            assert reading(kept) == reading(Situation(day.config, hub.state, step.at))
            in_doubt += len(PassengerGroups(kept).in_doubt(Scope(())))
    assert in_doubt


def test_a_departure_follows_its_aircraft_when_an_estimate_changes_the_order_of_its_legs():
    state, start = HubState(), 29_540_000
    first, second, out = "KQ1/2026-03-02/EBB", "KQ3/2026-03-02/DAR", "KQ2/2026-03-02/NBO"
    for leg, minutes in ((first, 60), (second, 90), (out, 240)):
        state.put_leg(leg, LegState(start, Fact(start + minutes, 0), tail=Fact("5YKZA", 0)))
    situation = Situation(HubConfig(hub="NBO", carriers=("KQ",)), state, start)
    assert situation.view(out).flight.inbound == second

    state.put_leg(second, replace(state.legs[second], estimate=Fact(start + 230, 1)))
    assert situation.view(out).flight.estimate > start + 240

    state.put_leg(second, replace(state.legs[second], estimate=Fact(start + 600, 2)))
    assert (situation.view(out).flight.inbound, situation.view(out).flight.estimate) == (first, start + 240)


def test_lines_that_are_picked_out_keep_the_order_of_the_manifest():
    keys = [("B", Pace()), ("A", Pace()), ("C", Pace()), ("B", Pace(30))]
    lines = ManifestLines({key: ManifestLine(Seats(place, 0)) for place, key in enumerate(keys)})
    assert [key for key, _ in lines.to(["A", "B", "D"])] == [keys[0], keys[1], keys[3]]
    assert lines.seats_to("B") == {Pace(): Seats(0, 0), Pace(30): Seats(3, 0)}
