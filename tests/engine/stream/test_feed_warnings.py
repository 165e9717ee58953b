"""A feed's warnings and skipped messages reach the worker's log, its metrics and its board."""

import json
import logging

import pytest

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.stream.health import Health
from hubhold.engine.stream.lanes.feed_log import QUIET_SECONDS, FeedLog
from hubhold.engine.stream.store.hubs import read_state, write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.metrics import HealthCollector
from hubhold.replaying.day import in_order
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import Position
from hubhold.schemas.times import to_minute
from hubhold.schemas.warnings import FeedWarning, Warnings
from tests.days import Day, short_connection
from tests.engine.stream.rig import at, wait_until
from tests.engine.stream.test_board_api import API, TOKEN, ask, served
from tests.engine.stream.test_raw_messages import mark, send_raw
from tests.teletype import CONFIG, NAME, PTM, UNUSED, timetable


def metric(health, name):
    samples = (sample for family in HealthCollector(health).collect() for sample in family.samples)
    return {tuple(each.labels.values()): each.value for each in samples if each.name == f"hubhold_{name}"}


def lines(caplog):
    return [record for record in caplog.records if record.name.endswith("feed_log")]


def read_back(state):
    """As a standby has it."""
    return read_state("NBO", Contents.of(write_changes(state.unstored()).edits()))


def lost(number, code="lost"):
    return FeedWarning(code=code, text=f"KQ{number} is unknown.", flight=f"KQ{number}", passengers=2)


def test_a_flood_is_counted_in_full_and_logged_in_two_lines(caplog):
    now, health = [0], Health()
    feed_log = FeedLog("NBO", health, lambda: now[0])
    for number in range(1, 501):
        feed_log.stepped([lost(number)], Warnings())
    assert [line.count for line in lines(caplog)] == [1]
    assert metric(health, "feed_warnings_total") == {("NBO", "lost", "serious"): 500}
    assert metric(health, "feed_warning_passengers_total") == {("NBO", "lost"): 1000}
    now[0] = QUIET_SECONDS
    feed_log.write_due()
    assert [(line.count, line.passengers) for line in lines(caplog)] == [(1, 2), (499, 998)]


def test_one_code_does_not_hold_back_another_and_a_stop_loses_no_line(caplog):
    caplog.set_level(logging.INFO)
    feed_log = FeedLog("NBO", Health())
    for warning in (lost(1), lost(2), lost(3, "other")):
        feed_log.skipped({"of no use": 2}, Position(topic="flights", partition=0, offset=7))
        feed_log.stepped([warning], Warnings())
    assert [(getattr(line, "code", None), line.count) for line in lines(caplog)] == [
        ("lost", 1),
        (None, 2),
        ("other", 1),
    ]
    feed_log.close()
    assert [(getattr(line, "code", None), line.count) for line in lines(caplog)[3:]] == [("lost", 1), (None, 4)]


def test_a_new_owner_repeats_a_grave_warning_and_shows_it_until_it_gives_up_the_hub(caplog):
    health = Health()
    standing = Warnings().plus([lost(1), FeedWarning(code="useless", text="No use.", severity="grave")])
    FeedLog("NBO", health).took_over(standing)
    assert [(line.levelname, line.code) for line in lines(caplog)] == [("ERROR", "useless")]
    assert metric(health, "feed_warning_standing")["NBO", "useless", "grave"] == 1
    assert metric(health, "feed_warnings_total") == {}
    health.owns("NBO", False)
    assert metric(health, "feed_warning_standing") == {}


def test_the_board_drops_an_earlier_days_warnings_and_the_summary_keeps_them():
    day = short_connection(30).airport("06:00", runways={"99": {"serves": []}})
    day.legs["AF8410"] = "AF8410/2026-03-02/NBO"
    day.connect("KQ101", "01:00", KQ410=30, AF8410=12)
    hub = Hub(day.config)

    def shown_after(events):
        list(Replayer(hub).steps(in_order(events)))
        return {each.code for each in Outlook(day.config, read_back(hub.state)).board().warnings}

    both = {"unknown_onward_flight", "unknown_runway"}
    assert shown_after(day.events) == both
    assert shown_after(Day().airport("30:00", known="30:00", mct=50).events) == both
    assert shown_after(Day().airport("54:00", known="54:00", mct=55).events) == set()
    assert {each.code for each in hub.summary().warnings} == both


@pytest.mark.slow
def test_passengers_for_an_unknown_flight_are_named_by_offset_in_log_metrics_and_board(settings, caplog):
    caplog.set_level(logging.INFO)
    cluster = settings.cluster
    transfers = PTM.replace("ENDPTM", f"AF8412/02 EBB 30Y 0B {NAME}/BMR\nENDPTM")
    send_raw(cluster, [(at("00:00", day=1), timetable()), (at("00:50"), UNUSED), (at("01:00"), transfers)], key="NBO")
    mark(cluster, at("09:00"))
    worker = Worker([CONFIG], settings)
    with served(worker, TOKEN, working=True) as address:
        wait_until(lambda: worker.has_published("NBO", to_minute(at("09:00"))))
        shown = ask(address, f"{API}/board").json["warnings"]

    def place(offset):
        return str(Position(topic=cluster.topic("flights"), partition=0, offset=offset))

    (warning,) = [each for each in shown if "AF8412" in each["text"]]
    assert warning["passengers"] == 30
    assert place(2) in warning["text"]
    said = [line.getMessage() for line in lines(caplog)]
    assert sum(warning["text"] in line for line in said) == 1
    assert f"NBO: skipped messages: 1 of a type that is not used (first at {place(1)})." in said
    assert metric(worker.health, "feed_warning_passengers_total")["NBO", warning["code"]] == 30
    assert metric(worker.health, "skipped_messages_total") == {("NBO", "of a type that is not used"): 1}
    assert NAME not in caplog.text + json.dumps(shown)
