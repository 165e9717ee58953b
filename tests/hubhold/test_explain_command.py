"""`hubhold explain`, on a day in which KQ410 is held for ten passengers off KQ101."""

import json
import sys

import pytest

from hubhold.cli import main
from hubhold.schemas.events import write_event
from tests.engine.stream.rig import at, event, small_day

HELD = "KQ410/2026-03-02/NBO"


@pytest.fixture
def explain(tmp_path, monkeypatch, capsys):
    def run(leg, *options, more=()):
        log, config = tmp_path / "events.jsonl", tmp_path / "hub.toml"
        log.write_text("".join(write_event(each) + "\n" for each in [*small_day(), *more]))
        config.write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
        monkeypatch.setattr(sys, "argv", ["hubhold", "explain", leg, str(log), "--config", str(config), *options])
        with pytest.raises(SystemExit) as ended:
            main()
        shown = capsys.readouterr()
        return ended.value.code, shown.out or shown.err

    return run


def test_it_shows_the_sentence_what_is_fixed_the_reasons_and_the_chosen_minute(explain):
    figures = json.loads(explain(HELD, "--json")[1])
    code, text = explain("kq0410")
    words = " ".join(text.split())
    said = [figures["sentence"], figures["takes_as_fixed"], *(reason["text"] for reason in figures["reasons"])]
    assert (code, [each for each in said if each not in words]) == (0, [])
    assert f"> {figures['gate_time'][11:16]}" in text
    assert "####" in text


def test_it_stops_at_the_step_that_last_revised_the_leg(explain):
    assert json.loads(explain(HELD, "--json")[1])["step"] == "2026-03-02T07:45:00Z"
    pin = event("override", "2026-03-02T07:49:30Z", leg=HELD, time=at("08:25"), by="Amina")
    figures = json.loads(explain(HELD, "--json", more=[pin])[1])
    assert (figures["step"], figures["gate_time"]) == ("2026-03-02T07:50:00Z", "2026-03-02T08:25:00Z")


def test_at_takes_the_last_step_before_that_time(explain):
    assert json.loads(explain("KQ410", "--json", "--at", "2026-03-02T06:20:00Z")[1])["step"] == "2026-03-02T06:15:00Z"


def test_a_designator_of_two_legs_is_refused_with_both(explain):
    tomorrow = event("schedule", at("06:00"), leg="KQ410/2026-03-03/NBO", destination="EBB", scheduled=at("08:00", 3))
    code, text = explain("KQ410", more=[tomorrow])
    assert (code, HELD in text, tomorrow.leg in text) == (2, True, True)


@pytest.mark.parametrize(
    ("arguments", "sentence"),
    [
        (["KQ9"], "No flight KQ9 is in the log."),
        (["a flight"], "LEG should be a leg"),
        (["KQ410", "--at", "soon"], "--at should be a time"),
        (["KQ410", "--at", "2026-03-01T00:00:00Z"], "No flight KQ410 is known at 2026-03-01T00:00:00Z."),
    ],
)
def test_what_cannot_be_explained_gets_a_sentence(explain, arguments, sentence):
    code, text = explain(*arguments)
    assert (code, text.startswith(f"hubhold: {sentence}")) == (2, True)
