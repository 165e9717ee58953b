import gzip
import json
import subprocess
import sys

import pytest

from tests.paths import EXAMPLES

HOLD = EXAMPLES / "hold"
LINES = (HOLD / "events.jsonl").read_text().splitlines()


def replay(*arguments, config=HOLD / "hub.toml"):
    command = [sys.executable, "-m", "hubhold", "replay", *map(str, arguments), "--config", str(config)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def clean():
    return replay(HOLD / "events.jsonl").stdout


def test_decisions_are_json_lines(clean):
    hold = json.loads(clean.splitlines()[1])
    assert (hold["leg"], hold["gate_time"], hold["runway_time"]) == (
        "KQ410/2026-03-02/NBO",
        "2026-03-02T08:15:00Z",
        "2026-03-02T08:25:00Z",
    )


def test_bad_lines_become_dead_letters_and_the_rest_goes_on(tmp_path, clean):
    stray = LINES[3].replace("2026-03-02T05", "2062-03-02T05")
    (tmp_path / "log").write_text("\n".join([stray, LINES[0], "DOE/JANE", LINES[1], stray, *LINES[2:], stray]))
    done = replay(tmp_path / "log", "--dead-letters", tmp_path / "dead", "--summary", tmp_path / "summary")
    assert (done.returncode, done.stdout) == (0, clean)
    assert "4 dead letters" in done.stderr
    assert sorted(json.loads(line)["line"] for line in (tmp_path / "dead").read_text().splitlines()) == [1, 3, 5, 11]
    assert "DOE" not in done.stderr + (tmp_path / "dead").read_text()
    assert json.loads((tmp_path / "summary").read_text())["dead_letters"] == 4


def test_logs_are_merged_by_time_however_they_were_saved(tmp_path, clean):
    (tmp_path / "late").write_bytes(gzip.compress("\r\n\r\n".join(LINES[3:]).encode("utf-16")))
    (tmp_path / "early").write_text("\n".join(LINES[:3]), encoding="utf-8-sig")
    assert replay(tmp_path / "late", tmp_path / "early").stdout == clean


def test_a_log_out_of_order_is_pointed_out_and_can_be_sorted(tmp_path, clean):
    (tmp_path / "log").write_text("\n".join(['{"type":"clock","hub":"NBO","at":"2026-03-02T09:00:00Z"}', *LINES]))
    assert "7 events came out of order" in replay(tmp_path / "log").stderr
    assert replay(tmp_path / "log", "--sort").stdout == clean


@pytest.mark.parametrize(
    ("text", "cause"),
    [(None, "no such file"), ("", "no event"), ("rubbish", "line 1"), (LINES[2].replace("NBO", "ADD"), "only for ADD")],
)
def test_unusable_input_exits_2_in_a_sentence_and_keeps_the_old_output(tmp_path, text, cause):
    if text is not None:
        (tmp_path / "log").write_text(text)
    (tmp_path / "out").write_text("earlier work")
    done = replay(tmp_path / "log", "--out", tmp_path / "out")
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert cause in done.stderr
    assert (tmp_path / "out").read_text() == "earlier work"


def test_a_log_is_never_overwritten(tmp_path):
    (tmp_path / "log").write_text(LINES[0])
    assert replay(tmp_path / "log", "--out", tmp_path / "log").returncode == 2
    assert (tmp_path / "log").read_text() == LINES[0]
