from hubhold.replaying.synthetic.capacity import Passage
from hubhold.replaying.synthetic.movement import ScheduledMovement
from hubhold.replaying.synthetic.runways import least_runways, longest_queue


def at(minutes, arrives, aircraft_type="A320"):
    return [
        Passage(ScheduledMovement(f"XX{n}", arrives, "AAA", minute, 60, True, aircraft_type), minute, minute)
        for n, minute in enumerate(minutes)
    ]


def layout(*days, **rates):
    return {runway.name: runway.separation.model_dump() for runway in least_runways(*days, **rates)}


def test_light_traffic_shares_one_runway():
    assert layout((at([0, 10], True) + at([0, 10], False), 5)) == {"R1": 3}


def test_each_operation_gets_the_fewest_runways_and_then_the_widest_separation():
    # Six landings at once wait up to 5 minutes on one runway. Thirteen take-offs need three: 5 + 4 + 4.
    assert layout((at([0] * 6, True) + at([0] * 13, False), 5)) == {"A1": 1, "D1": 1, "D2": 1, "D3": 1}
    assert layout((at([0] * 3, True) + at([0] * 2, False), 5)) == {"A1": 2, "D1": 3}


def test_no_runway_takes_more_than_60_an_hour():
    assert layout(arrivals_an_hour=61, departures_an_hour=60) == {"A1": 1, "A2": 1, "D1": 1}


def test_a_heavy_leader_lengthens_the_queue():
    assert longest_queue(at([0], True, "B763") + at([1], True), 1, 1) == 1
    assert longest_queue(at([0], True) + at([1], True, "B763"), 1, 1) == 0
