"""hubhold as a user installs it, in a fresh environment outside the checkout. `make test-install` runs these."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.install
CHECKOUT = Path(__file__).parents[1]


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("HUBHOLD_", "PYTHON"))}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    run(sys.executable, "-m", "build", "--wheel", "--outdir", folder / "dist", CHECKOUT, cwd=folder)
    (built,) = (folder / "dist").glob("*.whl")
    return built


def git_url(folder):
    """This installs the last commit, whatever the working tree holds."""
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_hubhold_runs_the_demo_and_a_replay(source, tmp_path):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(tmp_path / "venv/bin/pip", "install", "--quiet", "--no-compile", source(tmp_path), cwd=tmp_path)
    hubhold = tmp_path / "venv/bin/hubhold"

    run(hubhold, "generate", "--seed", "1", "--out", "day", cwd=tmp_path)
    replayed = run(hubhold, "replay", "day/events.jsonl", "--config", "day/hub.toml", cwd=tmp_path)
    legs = {decision["leg"] for decision in map(json.loads, replayed.splitlines()) if decision["type"] == "retime"}
    assert len(legs) > 200

    shown = run(hubhold, "demo", "--seed", "1", "--all", cwd=tmp_path)
    assert [leg for leg in legs if leg.partition("/")[0] not in shown] == []
