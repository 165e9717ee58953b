import subprocess
import sys

import pytest

from tests.teletype import BAD, LOG, NAME, UNUSED, late, sent, timetable


@pytest.fixture
def hubhold(tmp_path):
    (tmp_path / "hub.toml").write_text('hub = "NBO"\ncarriers = ["KQ"]\n')
    (tmp_path / "ssim").write_text(timetable())

    def run(*arguments, piped):
        command = [sys.executable, "-m", "hubhold", *arguments, "/dev/stdin", "--config", "hub.toml"]
        return subprocess.run(command, input=piped, cwd=tmp_path, capture_output=True, text=True, check=False)

    return run


def test_converted_events_replay_as_the_messages_do(hubhold, tmp_path):
    log = LOG + sent("020110", BAD) + sent("020120", UNUSED)
    converted = hubhold("convert", "ssim", "--dead-letters", "dead", piped=log)
    assert converted.returncode == 0
    assert "1 dead letter" in converted.stderr
    assert "Skipped 1 message" in converted.stderr
    assert NAME not in converted.stdout + converted.stderr + (tmp_path / "dead").read_text()
    decisions = hubhold("replay", "ssim", "--date", "2026-03-02", piped=log).stdout
    assert '"action":"delay"' in decisions
    assert hubhold("replay", piped=converted.stdout).stdout == decisions


def test_a_missing_date_exits_2_and_names_the_option(hubhold):
    done = hubhold("convert", piped=late())
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "--date" in done.stderr


def test_nothing_but_skipped_messages_converts_but_does_not_replay(hubhold):
    done = hubhold("convert", piped=sent("020120", UNUSED))
    assert (done.returncode, done.stdout) == (0, "")
    assert "Skipped 1 message" in done.stderr
    assert hubhold("replay", piped=sent("020120", UNUSED)).returncode == 2
