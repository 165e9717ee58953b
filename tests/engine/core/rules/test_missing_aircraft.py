"""Subscribers hear when a departure's aircraft is late, or is not coming."""

import pytest

from hubhold.schemas.outputs.mvt import write_mvt
from tests.days import Day, hhmm


def turnaround(**sections):
    day = Day(windows={"arrival_advance": 0}, **sections).arrival("KQ1", "07:00", tail="5YKZA")
    return day.departure("KQ2", "08:00", 60, tail="5YKZA")


def test_a_wait_for_the_aircraft_is_a_delay_with_code_93():
    retime = turnaround().estimate("KQ1", "09:00").run().last("KQ2")
    assert (retime.action, hhmm(retime.estimated), hhmm(retime.gate_time)) == ("delay", "08:00", "09:30")
    assert write_mvt(retime).splitlines()[2:] == ["ED020930", "DL93/0130", "SI HUBHOLD 2 DELAY 90 MIN FOR AIRCRAFT"]


def test_a_hold_after_that_wait_has_its_own_code_and_minutes():
    day = turnaround().estimate("KQ1", "08:00").arrival("KQ3", "07:50").connect("KQ3", KQ2=30)
    lines = write_mvt(day.run().last("KQ2")).splitlines()
    assert lines[2:] == ["ED020840", "DL93/91/0030/0010", "SI HUBHOLD 3 HOLD 10 MIN FOR KQ3"]


@pytest.mark.parametrize("reason", ["cancelled", "diverted"])
def test_a_departure_whose_inbound_does_not_come_says_so(reason):
    day = turnaround().cancel("KQ1", "05:00", reason=reason)
    outcome = day.run()
    assert (outcome.gate("KQ2"), outcome.last("KQ2").cancelled_inbound) == ("08:00", day.legs["KQ1"])
    assert f"KQ2 has no aircraft: KQ1, which was to bring it, is {reason}" in outcome.why("KQ2")["aircraft"]
    assert write_mvt(outcome.last("KQ2")).endswith("NO AIRCRAFT KQ1 NOT COMING")


def test_a_fixed_departure_is_revised_when_it_loses_its_aircraft_and_when_it_gets_another():
    day = turnaround(horizon={"fix": 150}).cancel("KQ1", "06:10").change("KQ2", "06:40", tail="5YKZB")
    outcome = day.run()
    assert [(hhmm(d.at), d.cancelled_inbound is None) for d in outcome.retimes("KQ2")] == [
        ("05:45", True),
        ("06:15", False),
        ("06:45", True),
    ]
    assert outcome.why("KQ2")["aircraft"] == "KQ2 has an aircraft again"


@pytest.mark.parametrize(("flies_out", "has_aircraft"), [(True, False), (False, True)])
def test_an_aircraft_whose_whole_round_trip_is_cancelled_is_still_here(flies_out, has_aircraft):
    day = turnaround().departure("KQ8", "03:00", tail="5YKZA").cancel("KQ1")
    day = day if flies_out else day.cancel("KQ8")
    assert (day.run().last("KQ2").cancelled_inbound is None) == has_aircraft
