"""hubhold as a user installs it, in a fresh environment outside the checkout. `make test-install` runs these."""

import json
import os
import subprocess
import sys
import zipfile

import pytest

from tests.paths import CHECKOUT

pytestmark = pytest.mark.install


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("HUBHOLD_", "PYTHON"))}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(folder):
    """`build` makes the sdist first, and the wheel from that."""
    run(sys.executable, "-m", "build", "--outdir", folder / "dist", CHECKOUT, cwd=folder)
    (built,) = (folder / "dist").glob("*.whl")
    with zipfile.ZipFile(built) as archive:
        assert {name.partition("/")[0] for name in archive.namelist() if ".dist-info/" not in name} == {"hubhold"}
    return built


def git_url(folder):
    """This installs the last commit, whatever the working tree holds."""
    return f"git+{CHECKOUT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_an_installed_hubhold_runs_the_demo_and_a_replay(source, tmp_path):
    run(sys.executable, "-m", "venv", "venv", cwd=tmp_path)
    run(tmp_path / "venv/bin/pip", "install", "--quiet", "--no-compile", source(tmp_path), cwd=tmp_path)
    hubhold = tmp_path / "venv/bin/hubhold"

    # A user's project with packages of these names neither hides ours nor is hidden by them.
    for name in ("engine", "replay", "schemas"):
        (tmp_path / f"{name}.py").write_text("WHOSE = 'theirs'")
    program = "import hubhold, engine, replay, schemas; print(engine.WHOSE, replay.WHOSE, schemas.WHOSE)"
    assert run(tmp_path / "venv/bin/python", "-c", program, cwd=tmp_path).split() == ["theirs"] * 3

    run(hubhold, "generate", "--seed", "1", "--out", "day", "--paper", cwd=tmp_path)
    replayed = run(hubhold, "replay", "day/events.jsonl", "--config", "day/hub.toml", cwd=tmp_path)
    legs = {decision["leg"] for decision in map(json.loads, replayed.splitlines()) if decision["type"] == "retime"}
    assert len(legs) > 200

    shown = run(hubhold, "demo", "--seed", "1", "--all", "--paper", cwd=tmp_path)
    assert [leg for leg in legs if leg.partition("/")[0] not in shown] == []
