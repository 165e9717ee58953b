import pytest

import hubhold
from tests.days import Outcome
from tests.paths import EXAMPLES


def run(name):
    config = hubhold.load_hub_file(EXAMPLES / name / "hub.toml")
    return Outcome(hubhold.replay(hubhold.load_log(EXAMPLES / name / "events.jsonl", config), config))


def test_ten_passengers_are_worth_a_hold():
    outcome = run("hold")
    assert outcome.history("KQ101") == [("07:00", "keep", "07:25")]
    assert outcome.history("KQ410") == [("07:45", "delay", "08:15")]
    assert outcome.why("KQ410") == {
        "connection": "Hold KQ410 15 min for 10 passengers off KQ101: $130 of delay against $4,766 if it leaves on time"
    }
    assert outcome.rebooks() == []
    assert outcome.summary.cost.model_dump() == {"fuel": 0, "delay": 894.5, "missed_connections": 0, "total": 894.5}
    assert outcome.summary.otp15 == pytest.approx(2 / 3)


def test_two_passengers_an_hour_late_are_rebooked():
    outcome = run("depart")
    assert outcome.history("KQ101") == [("07:30", "advance", "08:00")]
    assert outcome.history("KQ410") == [("07:45", "keep", "08:00")]
    assert "without 2 passengers off KQ101" in outcome.why("KQ410")["missed_connection"]
    assert outcome.rebooks() == [("07:45", "KQ410", [("KQ412", 2, 0)])]
    assert outcome.summary.cost.model_dump() == {
        "fuel": 400,
        "delay": 5795,
        "missed_connections": 953.1,
        "total": 7148.1,
    }
    assert outcome.summary.misconnected.economy == 2
    assert [d.sequence for d in outcome.decisions] == [1, 2, 3, 4]
