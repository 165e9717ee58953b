"""A terminal shows what someone must act on. Any other output has everything."""

import io
import os
import pty
import subprocess
import sys
import threading

import pytest

from hubhold import replay
from hubhold.options import Format
from hubhold.replaying.generator import generate_day
from hubhold.schemas.decisions import write_decision
from hubhold.terminal.display import DecisionPrinter
from tests.days import Day, late_feeder
from tests.paths import CHECKOUT, EXAMPLES


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def _a_wide_plain_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "300")
    monkeypatch.setenv("LINES", "50")
    monkeypatch.setenv("TERM", "dumb")


def shown(decisions, stream=None, quiet=True, **options):
    stream = stream or Terminal()
    with DecisionPrinter(stream, quiet=quiet, **options) as printer:
        for decision in decisions:
            printer.show(decision)
    return stream.getvalue()


def rows(text):
    """The flight and the decision of each."""
    return [(line[12:24].strip(), line[25:36].strip()) for line in text.splitlines() if line[7:10] == "NBO"]


def cancellation():
    day = Day().departure("KQ410", "08:00", 60).departure("KQ412", "14:00").departure("KQ420", "08:30", 5, to="DAR")
    for name in ("KQ101", "KQ103"):
        day.arrival(name, "06:00").connect(name, KQ410=10, KQ420=1)
    return day.cancel("KQ410", "04:00").cancel("KQ420", "04:00")


def test_routine_decisions_are_left_out_and_counted():
    decisions = late_feeder("07:25", 10).run().decisions
    assert rows(shown(decisions)) == [("KQ410 out", "hold 15")]
    assert shown(decisions).endswith("2 routine decisions were left out; --all shows every one.\n")
    assert len(rows(shown(decisions, quiet=False))) == 3


def test_a_pipe_and_a_named_format_get_every_decision():
    decisions = cancellation().run().decisions
    whole = "".join(f"{write_decision(each)}\n" for each in decisions)
    assert shown(decisions, io.StringIO()) == shown(decisions, form=Format.JSON) == whole


def test_a_hold_that_is_taken_back_or_withdrawn_is_shown_even_to_a_reader_who_missed_it():
    back = late_feeder("07:25", 10, horizon={"revision_threshold": 0}).cancel("KQ101", "07:50").run().retimes("KQ410")
    assert [what for _, what in rows(shown(back))] == ["hold 15", "keep"]
    assert [what for _, what in rows(shown(back[1:]))] == ["keep"]
    withdrawn = late_feeder("07:25", 10).cancel("KQ410", "07:50").run().retimes("KQ410")
    assert [what for _, what in rows(shown(withdrawn))] == ["hold 15", "withdraw"]


def test_the_withdrawal_of_a_routine_time_is_routine():
    decisions = Day().departure("KQ410", "08:00").cancel("KQ410", "07:50").run().decisions
    assert [each.action for each in decisions] == ["keep", "withdraw"]
    assert rows(shown(decisions)) == []


def test_a_missing_aircraft_and_a_breach_are_shown():
    day = Day().arrival("KQ101", "07:00", tail="5YA").departure("KQ410", "08:00", tail="5YA").cancel("KQ101", "05:00")
    day.departure("KQ7", "09:00").estimate("KQ7", "09:30").limit("KQ7", "crew", latest="09:10")
    text = shown(day.run().decisions)
    assert "KQ410 has no aircraft" in text
    assert "Breach: 20 min past its crew limit" in text


def test_each_cancellation_has_one_line_for_its_rebookings_and_one_if_they_are_withdrawn():
    text = shown(cancellation().change("KQ410", "04:30").run().decisions)
    assert rows(text) == [("KQ410 out", "rebook 80"), ("KQ420 out", "rebook 7"), ("KQ410 out", "withdraw")]
    words = " ".join(text.split())
    assert "KQ410 is cancelled. Rebook 3 groups: 80 onto KQ412" in words
    assert "KQ420 is cancelled. No flight is known for its 7 passengers" in words
    assert "3 rebookings are withdrawn: the passengers make KQ410 after all" in words


def test_that_line_does_not_wait_for_the_next_decision(monkeypatch):
    monkeypatch.setattr("hubhold.terminal.display._GATHER_SECONDS", 0.01)
    stream, written = Terminal(), threading.Event()
    stream.flush = written.set
    DecisionPrinter(stream, quiet=True).show(cancellation().run().decisions[0])
    assert written.wait(30)


@pytest.mark.slow
@pytest.mark.parametrize(("flags", "count"), [((), 1), (("--all",), 3)])
def test_replay_on_a_real_terminal(flags, count):
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-m", "hubhold", "replay", EXAMPLES / "hold", *flags], stdout=theirs, check=True)
    text = os.read(ours, 10_000).decode()
    os.close(ours)
    os.close(theirs)
    assert (len(rows(text)), "left out" in text) == (count, not flags)


@pytest.mark.slow
def test_the_readme_quotes_lines_that_the_demo_prints():
    day = generate_day(6, recommended=True)
    printed = shown(replay(day.events, day.config).decisions, io.StringIO(), table=True).splitlines()
    quoted = (CHECKOUT / "README.md").read_text().split("```text\n")[1].split("```")[0].splitlines()
    assert [line for line in quoted if line not in printed] == []
