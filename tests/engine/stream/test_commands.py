"""`run`, `publish`, `tail` and `demo` as a user calls them."""

import json
import os
import signal
import subprocess
import sys

import pytest

from hubhold.engine.stream.kafka.cluster import DECISIONS, FLIGHTS
from hubhold.schemas.events import write_event
from tests.engine.stream.rig import PATIENCE, decisions_on, hub_file, replayed, send, small_day, wait_until

pytestmark = pytest.mark.slow

HUBHOLD = [sys.executable, "-m", "hubhold"]


@pytest.fixture(autouse=True)
def _hub_files_and_a_log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for hub in ("NBO", "ADD"):
        (tmp_path / f"{hub}.toml").write_text(f'hub = "{hub}"\ncarriers = ["KQ"]\n')
        (tmp_path / f"{hub}.jsonl").write_text("".join(f"{write_event(each)}\n" for each in small_day(hub)))


@pytest.fixture
def start():
    started = []

    def start(*arguments, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(subprocess.Popen([*HUBHOLD, *arguments], text=True, **pipes, **options))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def call(*arguments):
    return subprocess.run([*HUBHOLD, *arguments], capture_output=True, text=True, timeout=PATIENCE)


def test_publish_run_and_tail_work_together_and_sigterm_stops_the_worker(settings, start, monkeypatch, tmp_path):
    cluster, files = settings.cluster, set(tmp_path.iterdir())
    monkeypatch.setenv("HUBHOLD_KAFKA", cluster.address)
    monkeypatch.setenv("HUBHOLD_PREFIX", cluster.prefix)
    expected = {hub: replayed(small_day(hub), hub_file(hub)) for hub in ("NBO", "ADD")}
    following = start("tail", "--hub", "add")
    worker = start("run", "--config", "NBO.toml", "ADD.toml", "--redis", settings.redis_url, "--clock", "log")
    send(cluster, FLIGHTS, ["unreadable"], key="NBO")
    send(cluster, DECISIONS, ["not a decision"])
    for hub in expected:
        assert "Published 6 events" in call("publish", f"{hub}.jsonl", "--config", f"{hub}.toml").stderr

    wait_until(lambda: worker.poll() is not None or all(decisions_on(cluster, h) == expected[h] for h in expected))
    worker.terminate()
    _, log = worker.communicate(timeout=PATIENCE)
    assert worker.returncode == 0, log
    assert "ERROR" not in log
    assert set(tmp_path.iterdir()) == files

    assert [following.stdout.readline().strip() for _ in expected["ADD"]] == expected["ADD"]
    assert call("tail", "--to-end", "--hub", "NBO").stdout.splitlines() == expected["NBO"]
    assert call("tail", "--to-end", "--new").stdout == ""
    assert json.loads(call("tail", "--to-end", "--dead-letters").stdout)["cause"].startswith("not JSON")


@pytest.mark.parametrize(
    ("command", "status", "sentence"),
    [
        ("run --config NBO.toml --kafka {kafka} --redis redis://:s3cret@{dead}", 1, "Redis at {dead} cannot be"),
        ("run --config NBO.toml --kafka {kafka} --redis redis://who:s3cret@{redis}", 1, "user name or password"),
        ("run --config NBO.toml --kafka {kafka} --redis redis://:s3cret/x@{dead}", 2, "percent-encoded"),
        ("run --config NBO.toml --kafka {dead} --redis redis://{redis}", 1, "Kafka at {dead} cannot be reached"),
        ("run --config NBO.toml --config NBO.toml --kafka {dead} --redis redis://{dead}", 2, "Two hub files"),
        ("publish NBO.jsonl --config NBO.toml --kafka {dead}", 1, "Kafka at {dead} cannot be reached"),
        ("publish NBO.jsonl --config NBO.toml --kafka {dead} --speed 0", 2, "--speed should be"),
        ("tail --kafka who:s3cret@{dead}", 2, "should be HOST:PORT"),
    ],
)
def test_a_fault_is_one_sentence_without_the_password(command, status, sentence, settings, dead_address):
    places = {"dead": dead_address, "kafka": settings.cluster.address, "redis": settings.redis_url.split("/")[2]}
    done = call(*command.format(**places).split())
    assert done.returncode == status
    (line,) = done.stderr.splitlines()
    assert sentence.format(**places) in line
    assert "s3cret" not in line


def test_ctrl_c_ends_the_demo_and_leaves_nothing_behind(start, tmp_path):
    files = set(tmp_path.iterdir())
    demo = start("demo", "--all", env=os.environ | {"TMPDIR": str(tmp_path)}, start_new_session=True)
    shown = ""
    while "KQ" not in shown:
        line = demo.stdout.readline()
        assert line, demo.stderr.read()
        shown += line
    os.killpg(demo.pid, signal.SIGINT)
    _, errors = demo.communicate(timeout=PATIENCE)

    assert (demo.returncode, errors) == (130, "")
    assert "made-up" in shown
    assert set(tmp_path.iterdir()) == files
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
