import subprocess

import pytest

from benchmarks.day import CHECKOUT
from benchmarks.steps import time_folder
from benchmarks.targets.preview import previews
from benchmarks.targets.release import RELEASE, beside_the_release, check_out
from benchmarks.targets.rows import steps_and_reactions
from benchmarks.targets.verdict import TargetVerdict
from hubhold import recommended
from hubhold.replaying.day import Day, in_order, write_day
from tests.days import at, late_feeder
from tests.paths import EXAMPLES


def verdicts(lines):
    return {line.what: line for line in lines if isinstance(line, TargetVerdict)}


def small_day(settings=lambda config: config):
    day = late_feeder("07:25", 10)
    return Day(settings(day.config), in_order(day.events))


def test_a_verdict_gives_the_figure_the_target_and_whether_it_is_met():
    assert str(TargetVerdict("replay", 15.5, 15)) == "MISSED replay: 15.50 s (target: at most 15.00 s)"
    assert [TargetVerdict("faster", times, 3, at_least=True).is_met for times in (2.9, 3)] == [False, True]


def test_reactions_are_timed_apart_from_full_steps(tmp_path):
    write_day(small_day(), tmp_path / "paper")
    write_day(small_day(recommended), tmp_path / "reacting")
    paper, reacting = time_folder(tmp_path / "paper"), time_folder(tmp_path / "reacting")
    assert (len(paper.full), paper.reactions) == (paper.summary.steps, [])
    assert 0 < len(reacting.reactions) == reacting.summary.steps - len(reacting.full)
    assert verdicts(steps_and_reactions("NBO", reacting))["NBO, worst full step"].value == max(reacting.full)


@pytest.mark.slow
def test_previews_are_timed_on_a_stored_state():
    lines = list(previews("NBO", small_day(), at("07:30")))
    assert any("KQ410" in line and "$" in line for line in lines if isinstance(line, str))
    assert len(verdicts(lines)) == 2


@pytest.mark.slow
def test_the_release_and_todays_code_replay_one_log(tmp_path, monkeypatch):
    if subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=CHECKOUT, capture_output=True).returncode:
        pytest.skip("this clone lacks the release's commit")
    monkeypatch.setattr("benchmarks.targets.release.run_command", lambda *_: None)
    for name in ("events.jsonl", "hub.toml"):
        (tmp_path / name).write_bytes((EXAMPLES / "hold" / name).read_bytes())
    old, new, *judged = beside_the_release("hold", [], check_out(tmp_path), tmp_path)
    assert old.partition(" s, ")[2] == new.partition(" s, ")[2] != ""
    assert len(verdicts(judged)) == 2
