"""KQ101 brings ten for KQ410 at 08:00. Whoever misses it waits for KQ412, at $476.55 each."""

import csv
import io
from datetime import date

import pytest

from hubhold.engine.core.clocks import follow_log
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook import Outlook
from hubhold.engine.core.outlook.approval.answers import answers_of
from hubhold.engine.core.outlook.approval.cards import board_with_cards
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.stream.store.hubs import write_changes
from hubhold.engine.stream.store.lanes import Contents
from hubhold.engine.web.board.answers_csv import answers_csv
from hubhold.engine.web.outlooks import questions
from tests.days import DOOR, NARROW, NO_RUNWAY, ODDS, REACT, SCANS, at, connection, hhmm

REQUIRED = {"approval": {"required": True}}
TODAY = date(2026, 3, 2)


def day_of(*parts):
    return connection(REACT, DOOR, NARROW, NO_RUNWAY, *parts)


def answer(day, known, accept, by="Amina", **fields):
    return day.add("verdict", known, leg=day.legs["KQ410"], accept=accept, by=by, **fields)


def situation_at(day, time):
    hub = Hub(day.config)
    day.add("clock", time)
    for event in sorted((each for each in day.events if each.at <= at(time)), key=lambda each: each.at):
        follow_log(hub, event)
        assert not any(step.refused for step in hub.due_steps())
    return Situation(day.config, hub.state, hub.state.progress.stepped)


def cards_at(day, time):
    situation = situation_at(day, time)
    return board_with_cards(Outlook(day.config, situation.state), situation).cards


def answers_at(day, time):
    write = write_changes(situation_at(day, time).state)
    stored = Contents.of({name: {k: v for k, v in part.items() if v} for name, part in write.edits().items()})
    return questions.answers(TODAY, at(time), questions.Subject(questions.StoredHub(day.config, "1", stored)))


def test_a_proposal_is_a_card_with_its_times_and_whom_it_waits_for():
    (card,) = cards_at(day_of(REQUIRED), "07:52")
    assert [hhmm(time) for time in (card.old_time, card.new_time, card.answer_by)] == ["08:00", "08:10", "07:55"]
    assert (card.destination, card.is_proposal, card.stands, card.answer) == ("EBB", True, False, None)
    assert [(each.leg[:5], each.passengers, each.boarded) for each in card.waits_for] == [("KQ101", 10, None)]
    assert card.gain == pytest.approx(10 * 476.55 - 70 * 1, abs=5)
    assert card.gain_is_replanned


def test_a_held_flight_keeps_its_card_and_shows_who_has_boarded_and_who_is_walking():
    day = answer(day_of(REQUIRED, SCANS).actual("KQ101", "in_block", "07:40"), "07:52", True)
    (card,) = cards_at(day.board("KQ410", "KQ101", 4, "08:03"), "08:04")
    assert (card.stands, card.answer.by, card.answer.outcome) == (True, "Amina", "accepted")
    assert [(each.passengers, each.boarded, each.walking) for each in card.waits_for] == [(10, 4, 6)]


def test_without_approval_a_standing_hold_is_a_card_to_acknowledge():
    (card,) = cards_at(day_of(), "07:52")
    assert (card.is_proposal, card.stands, card.answer) == (False, True, None)
    (card,) = cards_at(answer(day_of(), "07:52", True, proposal=card.id), "07:54")
    assert (card.is_proposal, card.stands, card.answer.outcome) == (False, True, "acknowledged")


def test_a_lapse_is_expected_to_cost_the_gain_until_an_actual_time_tells():
    answers = answers_at(day_of(REQUIRED), "08:30")
    (row,) = answers.rows
    assert (row.outcome, row.by, row.basis, row.cost, row.missed) == ("lapsed", None, "expected", row.gain, None)
    assert (answers.share_accepted, answers.cost_still_expected, answers.cost_turned_out) == (0, row.gain, 0)


def refused(*parts, on_blocks):
    day = day_of(REQUIRED, *parts).actual("KQ101", "in_block", on_blocks, "07:58").actual("KQ410", "off_block", "08:00")
    return answer(day, "07:52", False, reason="Crew duty time")


def test_a_refusal_cost_what_was_expected_if_the_feeder_kept_its_estimate():
    (row,) = answers_at(refused(on_blocks="07:40"), "08:30").rows
    assert (row.basis, row.missed, row.reason) == ("actual_times", 10, "Crew duty time")
    assert row.cost == pytest.approx(row.gain, abs=0.02)


def test_a_refusal_saved_the_delay_if_they_would_have_missed_the_hold_too():
    answers = answers_at(refused(on_blocks="07:42"), "08:30")
    (row,) = answers.rows
    assert (row.missed, row.cost, answers.cost_turned_out) == (10, pytest.approx(-60 * 1, abs=3), row.cost)
    assert "saved $" in row.text


def test_by_the_scans_a_refusal_cost_nothing_if_all_boarded_and_less_for_each_who_did():
    def cost(boarded):
        day = refused(ODDS, SCANS, on_blocks="07:40").board("KQ410", "KQ101", boarded, "07:54")
        (row,) = answers_at(day, "08:30").rows
        assert (row.basis, row.missed) == ("scans", 10 - boarded)
        return row.cost

    assert 0 == cost(10) < cost(7) < cost(1) < 9 * 476.55


def test_scans_tell_who_walks_and_how_it_turned_out_in_a_feed_without_actual_times():
    day = answer(day_of(REQUIRED, ODDS, SCANS), "07:52", False).board("KQ410", "KQ101", 3, "07:52")
    (feeder,) = cards_at(day, "07:53")[0].waits_for
    assert (feeder.has_arrived, feeder.boarded, feeder.walking) == (False, 3, 7)
    assert [(row.basis, row.missed) for row in answers_at(day, "07:59").rows] == [("expected", None)]
    assert [(row.basis, row.missed) for row in answers_at(day, "08:30").rows] == [("scans", 7)]


def test_an_accepted_hold_has_no_cost_and_counts_on_its_own_day_alone():
    situation = situation_at(answer(day_of(REQUIRED), "07:52", True), "08:30")
    answers = answers_of(situation, TODAY)
    assert (answers.share_accepted, answers.counts, answers.rows[0].cost) == (1, {"accepted": 1}, None)
    assert answers_of(situation, date(2026, 3, 3)).share_accepted is None


def test_what_a_controller_typed_stays_text_in_the_csv():
    answers = answers_at(answer(day_of(REQUIRED), "07:52", False), "07:53")
    kept = ["Wanjirũ", 'Desk "2", north', "May"]
    marked = ["=1+1", "@desk", "-5", "007", "1-2", "TRUE", "Mar 3", "$5"]
    rows = [answers.rows[0].model_copy(update={"by": text, "reason": text, "cost": -5.0}) for text in kept + marked]
    text = answers_csv(answers.model_copy(update={"rows": rows}), None).decode("utf-8-sig")
    cells = [(row["by"], row["reason"], row["cost"]) for row in csv.DictReader(io.StringIO(text))]
    assert cells == [(each, each, "-5.0") for each in [*kept, *(f"'{each}" for each in marked)]]
