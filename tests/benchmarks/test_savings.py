"""The study behind the README, on days that are small enough to work out by hand."""

from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import pytest

from benchmarks.savings import __main__ as savings
from benchmarks.savings.days import FOR_TUNING, REPORTED, sets_of
from tests.replay.test_accounts import REAL, bank
from tests.replay.test_simulator import log_of


def test_no_reported_day_is_one_that_may_be_tuned_on():
    reported, tuning = (sets_of(choice, Path("data"), paper=False) for choice in (REPORTED, FOR_TUNING))
    assert {name: len(days) for name, days in reported.items()} == {"generated": 20, "ORY": 2, "MEM": 14, "SLC": 6}
    assert not any(reported[name].keys() & days.keys() for name, days in tuning.items())


def test_tables_need_an_earlier_run(tmp_path):
    with pytest.raises(SystemExit, match="no finished study"):
        savings.main(["--tables-only", f"--out={tmp_path}"])


@pytest.mark.slow
def test_the_tables_and_the_chart_have_the_studys_figures(tmp_path, monkeypatch, capsys):
    """Each day, 10 who miss their flight cost $3,700, and a hold of 10 minutes for them $720."""
    days = {name: partial(log_of, bank(REAL)) for name in ("first", "second")}
    monkeypatch.setattr(savings, "sets_of", lambda *_: {"generated": days})
    savings.main(["--sets", "generated", "--jobs=1", f"--out={tmp_path}"])
    printed = capsys.readouterr().out
    assert "| `no-hold` | 7,400 / 20 / 100.0% / 0 |" in printed
    assert "| `engine` | 1,440 / 0 / 100.0% / 20 |" in printed
    assert "| Saving against `no-hold` (95% interval) | 80.5% (80.5% to 80.5%) |" in printed
    assert "| The engine's cost | 40 / 1,400 |" in printed
    assert "| Holds alone | 5,960 |" in printed
    words = {text.text for text in ElementTree.parse(tmp_path / "real" / "savings.svg").findall(".//{*}text")}
    assert {"Generated, 2 days", "19.5%", "Own flights on time"} <= words
    savings.main(["--tables-only", f"--out={tmp_path}"])
    assert capsys.readouterr().out == printed
