"""A shadow trial on a worker, from its feed to a study of its record."""

import asyncio
import json
from dataclasses import replace

import pytest

from hubhold.engine.stream.journal import read_steps
from hubhold.engine.stream.kafka.cluster import INPUTS
from hubhold.engine.stream.worker import Worker
from hubhold.replaying.live.publish import with_marks
from hubhold.replaying.recorded import Recording, write_recording
from hubhold.schemas.errors import InputError
from hubhold.schemas.events import write_event
from hubhold.schemas.times import to_minute
from tests.days import hub
from tests.engine.stream.rig import at, decisions_on, hub_file, replayed, send, small_day, working
from tests.engine.stream.test_audit_of_a_live_run import hubhold

TRIAL = hub(control={"shadow": True})


def test_a_trial_publishes_no_airline_format(settings):
    with pytest.raises(InputError, match="could be taken for orders"):
        Worker([TRIAL], replace(settings, emit=("mvt",)))


@pytest.mark.slow
def test_it_equals_replay_across_a_restart_and_its_record_is_replayed_and_studied(settings, tmp_path):
    cluster, file = settings.cluster, tmp_path / "trial.jsonl"
    records = list(with_marks(small_day(), TRIAL))
    last = records[-1][1]
    # The worker stops while the hold stands.
    stop = [(topic, last.model_copy(update={"at": at("07:45")})) for topic in INPUTS]
    early = [each for each in records if each[1].at < at("07:45")]
    for part in (early + stop, records[len(early) :]):
        for topic in INPUTS:
            send(cluster, topic, [write_event(each) for name, each in part if name == topic], key="NBO")
        with working([TRIAL], settings) as reach:
            reach("NBO", to_minute(part[-1][1].at))
    live = decisions_on(cluster)
    assert live == replayed(small_day(), TRIAL)
    assert {(each["type"], each["shadow"]) for each in map(json.loads, live)} == {("retime", True), ("rebook", True)}

    with pytest.raises(InputError, match="are a shadow trial's"):
        asyncio.run(Worker([hub_file()], settings).run())

    with file.open("w") as out:
        write_recording(Recording(*read_steps(cluster, "NBO", None, None)), out)
    assert hubhold("replay", file).stdout.splitlines() == live
    studied = hubhold("study", file, "--out", tmp_path, "--policy=engine", "--policy=no-hold", "--jobs=1")
    assert studied.returncode == 0, studied.stderr
    assert "KQ410" in (tmp_path / "holds.csv").read_text()
