"""What each kind of decision says in AIDX and in MVT."""

import subprocess
import sys
from xml.etree.ElementTree import canonicalize, fromstring

import pytest

from hubhold.schemas.decisions import Reason, Rebook
from hubhold.schemas.outputs import write_aidx, write_mvt
from tests.days import at, late_feeder
from tests.paths import EXAMPLES
from tests.test_docs import example

HOLD_EXAMPLE = EXAMPLES / "hold"


@pytest.fixture(scope="module")
def hold():
    return late_feeder("07:25", 10).run().last("KQ410")


def changed(decision, **fields):
    return decision.model_validate(dict(decision) | fields)


def times(decision):
    found = fromstring(write_aidx(decision)).iterfind(".//{*}OperationTime")
    return {(time.get("OperationQualifier"), time.get("TimeType")): time.text for time in found}


def replay_as(form):
    arguments = ["replay", HOLD_EXAMPLE / "events.jsonl", "--config", HOLD_EXAMPLE / "hub.toml", "--format", form]
    return subprocess.check_output([sys.executable, "-m", "hubhold", *arguments], text=True)


def test_a_hold_is_written_as_the_manual_shows(hold):
    assert write_mvt(hold) + "\n" == example("outputs.md", "text")
    assert canonicalize(write_aidx(hold)) == canonicalize(example("outputs.md", "xml"), strip_text=True)


def test_replay_writes_each_format():
    assert len([fromstring(line) for line in replay_as("aidx").splitlines()]) == replay_as("json").count('"retime"')
    assert "\nED020815\nDL91/0015\n" in replay_as("mvt")


def test_an_arrival_has_an_in_block_target_and_no_delay_message(hold):
    arrival = changed(hold, leg="KQ101/2026-03-01/LHR", destination="NBO")
    assert set(times(arrival)) == {("ONB", "SCT"), ("ONB", "TAR")}
    assert write_mvt(arrival) is None


def test_another_carriers_time_is_only_a_request(hold):
    other = changed(hold, leg="ET3/2026-03-02/NBO", own=False)
    assert "REQUEST TO ATC" in write_aidx(other)
    assert write_mvt(other) is None


def test_a_flight_that_keeps_its_estimate_has_a_target_and_no_delay_message(hold):
    keep = changed(hold, action="keep", gate_time=hold.estimated)
    assert times(keep)["OFB", "TAR"] == "2026-03-02T08:00:00Z"
    assert write_mvt(keep) is None


def test_a_hold_that_is_taken_back_reaches_both_readers():
    day = late_feeder("07:25", 10, horizon={"revision_threshold": 0})
    back = day.cancel("KQ101", "07:50", reason="diverted").run().last("KQ410")
    assert (back.action, back.revision) == ("keep", 1)
    assert times(back)["OFB", "TAR"] == "2026-03-02T08:00:00Z"
    assert write_mvt(back).splitlines()[2:] == ["ED020800", f"SI HUBHOLD {back.sequence} REVISED TO ESTIMATE"]


def test_a_withdrawal_clears_the_target_and_gives_no_estimate():
    withdrawn = late_feeder("07:25", 10).cancel("KQ410", "07:50").run().last("KQ410")
    assert times(withdrawn)["OFB", "TAR"] is None
    assert 'TimeType="TAR" xsi:nil="true"' in write_aidx(withdrawn)
    assert write_mvt(withdrawn) is None


def test_a_request_to_an_arrival_says_so_and_gives_no_estimate(hold):
    reasons = [Reason(code="request", text="")]
    request = changed(hold, leg="KQ101/2026-03-01/LHR", action="advance", gate_time=at("07:58"), reasons=reasons)
    assert ">REQUEST TO CREW GAIN 2 MIN<" in write_aidx(request)
    assert write_mvt(request) is None


def test_a_hold_that_ends_early_says_so_and_its_minutes_are_still_for_passengers(hold):
    ended = changed(hold, revision=1, gate_time=at("08:06"), waits_for=(), reasons=[Reason(code="hold_ended", text="")])
    assert write_mvt(ended).splitlines()[2:] == ["ED020806", "DL91/0006", "SI HUBHOLD 2 HOLD ENDED"]
    assert ">PROPOSAL HOLD ENDED<" in write_aidx(ended)


def test_a_hold_names_whom_it_waits_for_whatever_its_reasons(hold):
    waiting = changed(hold, waits_for=["KQ103/2026-03-02/LHR"], reasons=[Reason(code="revision", text="")])
    assert write_mvt(waiting).splitlines()[3:] == ["DL91/0015", "SI HUBHOLD 2 HOLD 15 MIN FOR KQ103"]


def test_a_rebooking_has_neither_form():
    rebook = Rebook(
        id="x", hub="NBO", sequence=1, at=at("07:00"), revision=0, inbound=None, missed="KQ1/2026-03-02/NBO", onto=()
    )
    assert (write_aidx(rebook), write_mvt(rebook)) == (None, None)


@pytest.mark.parametrize(
    ("reasons", "code"),
    [("runway connection", 91), ("runway", 89), ("taxiway", 89), ("bays", 87), ("too_late missed_connection", 96)],
)
def test_the_delay_code_follows_the_reason(hold, reasons, code):
    delayed = changed(hold, waits_for=(), reasons=[Reason(code=reason, text="") for reason in reasons.split()])
    assert f"\nDL{code}/0015\n" in write_mvt(delayed)


@pytest.mark.parametrize(
    ("estimated", "gate", "lines"),
    [
        ("09:00", "10:13", ["ED021013", "DL91/0113"]),
        ("07:50", "08:05", ["ED020805", "DL91/0005"]),
        ("07:50", "08:00", ["ED020800"]),
        ("08:00", "32:00", ["ED030800", "DL91"]),
    ],
)
def test_the_duration_is_what_the_decision_adds_to_estimate_and_schedule(hold, estimated, gate, lines):
    assert write_mvt(changed(hold, estimated=at(estimated), gate_time=at(gate))).splitlines()[2:-1] == lines


@pytest.mark.parametrize(
    ("tail", "written"),
    [("5Y-KZA", "5YKZA"), ("X.LHR ED020900", "??"), ("ANNNN", "??"), ("ZC-ZC", "??"), ("É1", "??")],
)
def test_only_a_registration_gets_into_the_flight_line(hold, tail, written):
    message = write_mvt(changed(hold, leg="Z92A/2026-03-02/NBO", tail=tail))
    assert message.splitlines()[1] == f"Z9002A/02.{written}.NBO"
