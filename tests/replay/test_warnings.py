"""Nothing goes missing in silence. All flights and messages here are made up."""

import json
import random
import re
from datetime import date, datetime, timedelta

import pytest
from typer.testing import CliRunner

import hubhold
from hubhold.cli import app
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.events import Position
from hubhold.schemas.hubfile import read_hub_file
from hubhold.schemas.times import to_micros
from hubhold.schemas.warnings import MOST_CASES, FeedWarning, Warnings
from tests.days import Day
from tests.teletype import BAD, NAME, UNUSED, sent

HUB = 'hub = "NBO"\ncarriers = ["KQ"]\ntimezone = "Africa/Nairobi"\n'
SHARED = HUB + '[messages]\ncodeshares = { "af 08912" = "KQ912" }\n'
TIMETABLE = """flight,date_utc,origin,destination,std_utc,sta_utc
KQ811,2026-05-12,JNB,NBO,03:00,07:00
KQ912,2026-05-12,NBO,MBA,08:00,09:00
KQ821A,2026-05-12,EBB,NBO,05:50,07:05
"""
LATE = sent("120340", "MVT\nKQ811/12.5YTAA.JNB\nAD0320/0335 EA0720 NBO\n")
FORMS = ("teletype", "json", "csv")


def event(kind, at="03:45", **fields):
    return json.dumps({"type": kind, "hub": "NBO", "at": f"2026-05-12T{at}:00Z", **fields}) + "\n"


def ptm(feeder="KQ811", onward="AF8912", part=1, end="ENDPTM", count=30):
    return f"PTM\n{feeder}/12MAY JNBNBO PART{part}\n{onward}/12 MBA {count}Y 20B {NAME}/AMR\n{end}\n"


def listed(form, feeder="KQ811", onward="AF8912"):
    """Thirty passengers, in a record that starts on line 2."""
    feeder_leg, onward_leg = f"{feeder}/2026-05-12/JNB", f"{onward}/2026-05-12/NBO"
    return {
        "teletype": "\n" + sent("120345", ptm(feeder, onward)),
        "json": "\n" + event("manifest", leg=feeder_leg, connections=[{"to": onward_leg, "economy": 30}]),
        "csv": f"inbound,onward,economy\n{feeder_leg},{onward_leg},30\n",
    }[form]


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def load(*logs, hub=HUB):
        files = {"timetable": TIMETABLE} | {f"log{number}": text for number, text in enumerate(logs)}
        for name, text in (files | {"hub.toml": hub}).items():
            (tmp_path / name).write_text(text)
        return hubhold.load_log(list(files), read_hub_file(hub), lambda _: None, date=date(2026, 5, 12))

    return load


def texts(events):
    list(events)
    return {group.code: group.text for group in events.tally.warnings.groups()}


def holds(decisions):
    return {d.leg[:5] for d in decisions if d.type == "retime" and any(r.code == "connection" for r in d.reasons)}


@pytest.mark.parametrize("form", FORMS)
def test_an_unknown_onward_flight_is_named_once_with_its_passengers_place_and_near_match(load, form):
    [warning] = hubhold.replay(load(listed(form), LATE), read_hub_file(HUB)).summary.warnings
    assert warning.code == "unknown_onward_flight"
    for part in ("AF8912", "30 passengers", "KQ811", "codeshare", "KQ912/2026-05-12/NBO", "log0, line 2"):
        assert part in warning.text
    assert NAME not in warning.text
    assert "times" not in warning.text


@pytest.mark.parametrize("form", FORMS)
def test_a_codeshare_in_the_hub_file_has_the_operating_flight_held(load, form):
    result = hubhold.replay(load(listed(form), LATE, hub=SHARED), read_hub_file(SHARED))
    assert "KQ912" in holds(result.decisions)
    assert result.summary.warnings == ()


@pytest.mark.parametrize("codeshares", ['{ AF = "KQ912" }', '{ AF1 = "KL1", KL1 = "KQ1" }'])
def test_a_codeshare_that_leads_to_no_flight_is_refused(codeshares):
    with pytest.raises(hubhold.InputError, match="codeshares"):
        read_hub_file(f"{HUB}[messages]\ncodeshares = {codeshares}\n")


@pytest.mark.parametrize("form", FORMS)
def test_an_unknown_feeder_is_named(load, form):
    text = texts(load(listed(form, "QK811", "KQ912")))["unknown_feeder"]
    for part in ("QK811", "30 connecting passengers", "KQ811/2026-05-12/JNB", "log0, line 2"):
        assert part in text


@pytest.mark.parametrize(
    "log",
    [
        sent("120655", "MVT\nKQ821/12.5YTAB.EBB\nAD0640/0650 EA0755 NBO\n"),
        event("estimate", leg="KQ821/2026-05-12/EBB", time="2026-05-12T08:00Z"),
        event("limit", leg="KQ821/2026-05-12/EBB", cause="crew", latest="2026-05-12T08:00Z"),
    ],
    ids=["teletype", "estimate", "limit"],
)
def test_news_of_a_leg_that_is_never_scheduled_names_both_flights(load, log):
    assert re.match(r"KQ821 .*suffix.*KQ821A/2026-05-12/EBB.*log0, line 1\.", texts(load(log))["unknown_flight"])


def test_a_message_that_matches_nothing_is_named_with_its_file_line_and_cause(load):
    text = texts(load(LATE + sent("120750", "MVT\nKQ871/12.5YTAD.NBO\nAA0742/0748\n")))["unknown_flight"]
    assert re.match(r"KQ871 .*no timetable.*log0, line 7\.", text)


def test_a_flight_that_diverts_to_the_hub_is_named_once_with_its_file_line_and_cause(load):
    diverts = sent("120705", "DIV\nKQ871/12.5YTAD.MBA\nEA0740 NBO\nDR71 PX90\n")
    found = texts(load(diverts + diverts + sent("120750", "MVT\nKQ871/12.5YTAD.NBO\nAA0742/0748\n")))
    assert list(found) == ["diverted_to_hub"]
    assert re.match(r"KQ871 .*no timetable, and diverts to the hub.*log0, line 1\. Send", found["diverted_to_hub"])


def test_a_known_flights_later_leg_and_a_distant_cancellation_are_no_warning(load):
    later_leg = sent("121000", "LDM\nKQ912/12.5YTAA.Y150.2/4\n-ZNZ.40/40/0/0.T0.PAX/80\n")
    assert texts(load(later_leg + sent("121010", "ASM\nUTC\nCNL\nKQ912/30MAY26\n"))) == {}


@pytest.mark.parametrize(
    ("parts", "lacks"),
    [((2, 3), "part 1,"), ((1, 3), "part 2,"), ((1, 2), "its end, from part 3"), ((3, 1, 2), None)],
)
def test_a_lost_part_of_a_list_is_named(load, parts, lacks):
    log = [sent("120345", ptm(onward="KQ912", part=n, end="ENDPTM" if n == 3 else f"ENDPART{n}")) for n in parts]
    found = texts(load("".join(log)))
    assert f"KQ811 of 2026-05-12 from JNB lacks {lacks}" in found["missing_part"] if lacks else found == {}


@pytest.mark.parametrize("came", [1, 2])
def test_a_part_of_an_earlier_sending_does_not_hide_a_lost_one(load, came):
    parts = {1: ptm(onward="KQ912", end="ENDPART1"), 2: ptm(onward="KQ912", part=2)}
    log = sent("120245", parts[1]) + sent("120245", parts[2]) + sent("120345", parts[came])
    assert f"lacks part {3 - came}" in texts(load(log))["missing_part"]


def test_a_runway_that_the_hub_file_lacks_is_named_through_the_python_api():
    day = Day(airport={"runways": [{"name": "06"}]}).departure("KQ1", "08:00")
    day.airport("07:00", runways={"24": {"serves": []}})
    day.add("actual", "08:10", leg=day.legs["KQ1"], milestone="airborne", time="2026-03-02T08:10Z", runway="09")
    [warning] = day.run().summary.warnings
    assert (warning.code, re.findall("runway ([0-9]+)", warning.text)) == ("unknown_runway", ["24", "09"])


@pytest.mark.parametrize("command", [["replay", "--summary", "summary"], ["convert"], ["explain", "KQ912"]])
def test_commands_warn_on_standard_error(load, tmp_path, command):
    load(listed("teletype"), LATE)
    done = CliRunner().invoke(app, [*command, "timetable", "log0", "log1", "--config", "hub.toml"])
    assert (done.exit_code, done.stderr.count("Warning (unknown_onward_flight): AF8912")) == (0, 1)
    if "--summary" in command:
        assert "log0, line 2" in json.loads((tmp_path / "summary").read_text())["warnings"][0]["text"]


def restarted(hub, config=None):
    hub.state.changes = hub.state.matching.changed = None
    write = write_changes(hub.state)
    return hubhold.Hub(
        config or hub.config, read_state("NBO", Contents(write.head, {}, write.legs, write.pending, write.matching, []))
    )


def steps_until(hub, time):
    hub.advance(to_micros(datetime.fromisoformat(f"2026-05-12T{time}Z")))
    return list(hub.due_steps())


def live(load, form):
    hub = hubhold.Hub(read_hub_file(HUB))
    for each in load(LATE):
        hub.receive(each)
    record = event("message", "01:00", text=ptm()) if form == "teletype" else listed("json").replace("03:45", "01:00")
    hub.receive(hubhold.read_event(record), place=Position(topic="manifests", partition=0, offset=41))
    return hub


@pytest.mark.parametrize("form", FORMS[:2])
def test_live_a_warning_comes_once_in_time_to_act_and_outlasts_a_restart(load, form):
    hub = live(load, form)
    assert not any(step.warnings for step in steps_until(hub, "02:00"))
    hub = restarted(hub)
    [(minute, warning)] = [(step.at % 1440, each) for step in steps_until(hub, "05:00") for each in step.warnings]
    assert (minute <= 4 * 60 + 15, warning.passengers, warning.place.offset) == (True, 30, 41)
    again = restarted(hub)
    assert again.warnings() == hub.warnings() != Warnings()
    again.receive(hubhold.Cancel(hub="NBO", at="2026-05-25T00:00Z", leg="KQ1/2026-06-25/NBO"))
    assert not any(each.flight == warning.flight for step in again.last_steps() for each in step.warnings)
    assert again.warnings().by_code[warning.code] == hub.warnings().by_code[warning.code]


@pytest.mark.parametrize("form", FORMS[:2])
def test_a_codeshare_added_at_a_restart_mends_what_waits_and_withdraws_the_warning(load, form):
    hub = live(load, form)
    steps_until(hub, "05:00")
    hub = restarted(hub, read_hub_file(SHARED))
    assert "KQ912" in holds(decision for step in hub.last_steps() for decision in step.decisions)
    assert not hub.warnings()


def test_a_schedule_that_comes_late_withdraws_the_warning():
    day = Day().arrival("KQ101", "07:00").departure("KQ410", "08:00", known="06:00").connect("KQ101", KQ410=9)
    hub = hubhold.Hub(day.config)
    for each in day.events:
        hub.receive(each)
    assert [each.code for step in hub.last_steps() for each in step.warnings] == ["unknown_onward_flight"]
    assert not hub.warnings()


def test_a_month_of_warnings_is_a_page_with_the_worst_first():
    warnings = Warnings()
    warnings.add(FeedWarning(code="slight", text="Slight.", severity="minor"))
    for day in range(30):
        for number in range(1, 201):
            leg = f"AF{number}/{date(2026, 5, 1) + timedelta(days=day)}/NBO"
            warnings.add(FeedWarning(code="lost", text=f"{leg} is lost.", flight=leg, passengers=number))
    lost, _ = warnings.groups()
    assert (lost.count, lost.passengers, len(lost.cases)) == (6_000, 30 * 20_100, MOST_CASES)
    assert lost.text.startswith("AF200/")
    assert len(lost.text) < 500


@pytest.mark.parametrize("seed", range(25))
def test_every_record_notice_and_passenger_is_used_skipped_or_refused(load, seed):
    draw = random.Random(seed)
    teletype, lines = [], []
    records, notices, refused, passengers, reached = 3, 3, 0, 0, 0  # the timetable has three legs
    for feeder in draw.sample(["KQ811", "KQ813", "QK811", "KQ811B"], draw.randint(0, 4)):
        onward, count = draw.choice(["KQ912", "AF8912", "KQ5"]), draw.randint(1, 50)
        if draw.random() < 0.5:
            teletype.append(sent("120345", ptm(feeder, onward, count=count)))
        else:
            line = {"to": f"{onward}/2026-05-12/NBO", "business": count}
            lines.append(event("manifest", leg=f"{feeder}/2026-05-12/JNB", connections=[line]))
        records, notices, passengers = records + 1, notices + 1, passengers + count
        reached += count * ((feeder, onward) == ("KQ811", "KQ912"))
    others = [  # where it goes, its text, and how many notices and refusals it is
        (teletype, LATE, 1, 0),
        (teletype, LATE.replace("KQ811", "KQ7"), 1, 0),
        (teletype, sent("120400", "LDM\nKQ999/12.5YTST.Y150.2/4\n-NBO.40/40/0/0.T0.PAX/80\n"), 1, 0),
        (teletype, sent("120400", BAD), 0, 1),
        (teletype, sent("120400", UNUSED), 0, 0),
        (lines, event("cancel", leg="KQ6/2026-05-12/NBO"), 1, 0),
        (lines, event("estimate", leg="KQ912/2026-05-12/NBO", time="2026-05-12T08:10Z"), 1, 0),
        (lines, event("clock").replace("NBO", "ADD"), 0, 0),
        (lines, event("message", text=LATE), 1, 0),
        (lines, event("message", text=f"Dear {NAME}"), 0, 1),
        (lines, event("estimate"), 0, 1),
    ]
    for log, text, made, bad in draw.choices(others, k=draw.randint(0, 20)):
        log.insert(draw.randint(0, len(log)), text)
        records, notices, refused = records + 1, notices + made, refused + bad
    if draw.random() < 0.5:
        # By then the day has been forgotten, which settles it by another path.
        lines.append(event("clock").replace("05-12", "05-22"))
        records += 1
    events = load("".join(teletype), "".join(lines))
    found, tally = texts(events), events.tally
    assert sum(each.total for each in tally.records.values()) == records
    assert sum(each.refused for each in tally.records.values()) == tally.dead_letters == refused
    assert (tally.notices.total, tally.passengers.total, tally.passengers.used) == (notices, passengers, reached)
    assert sum(group.passengers for group in tally.warnings.groups()) >= passengers - reached
    assert NAME not in repr(found)
