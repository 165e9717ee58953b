"""Today's code takes up what the release stored, and gives the decisions that the release gave."""

import pytest
from typer.testing import CliRunner

import hubhold
from hubhold.cli import app
from hubhold.engine.stream.health import Health
from tests.engine.stream.owner import work
from tests.engine.stream.rig import dead_letters_on, decisions_on, working
from tests.release import saved
from tests.release.compare import differences, field_names

DECISIONS = saved.read("decisions.jsonl")
BEFORE_THE_STOP = 4


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return saved.parsed(result.stdout.splitlines())


def check_the_rest_of_the_day(decisions):
    """The first three come out right only if the rebooking, the pin and the PTM's first part were all kept."""
    rebooking, unpinned, _, hold, *_ = decisions
    assert (rebooking["revision"], rebooking["onto"][0]["leg"]) == (1, "KQ414/2026-03-02/NBO")
    assert "duty controller has released the pin" in unpinned["reasons"][-1]["text"]
    assert (hold["leg"], hold["action"], hold["reasons"][0]["passengers"]) == ("KQ250/2026-03-02/NBO", "delay", 9 + 3)
    assert differences(DECISIONS[BEFORE_THE_STOP:], decisions) == []


def check_the_topics(cluster):
    decisions = saved.parsed(decisions_on(cluster))
    assert differences(DECISIONS[:BEFORE_THE_STOP], decisions[:BEFORE_THE_STOP]) == []
    check_the_rest_of_the_day(decisions[BEFORE_THE_STOP:])
    assert dead_letters_on(cluster) == []


def restore(settings, name):
    servers = saved.read(name)
    saved.restore_redis(settings, servers["redis"])
    saved.restore_outputs(settings.cluster, servers["topics"])
    saved.send_inputs(settings.cluster, servers, whole_day=True, read_to=servers["redis"][":{NBO}:offsets"])


@pytest.fixture(scope="module")
def upgraded(new_settings):
    """The topics of a day that the release began and today's worker finished."""
    restore(settings := new_settings(), "midday.json")
    with working([saved.hub_file()], settings) as reach:
        reach("NBO", saved.END)
    return settings.cluster


def test_a_worker_goes_on_from_the_releases_redis(upgraded):
    check_the_topics(upgraded)


def test_the_record_is_exported_across_the_upgrade_with_the_releases_fields(upgraded):
    options = ["--kafka", upgraded.address, "--prefix", upgraded.prefix, "--hub", "NBO", "--from", "2026-03-02T09:10Z"]
    (heading, *steps), (released_heading, *released_steps) = run("record", *options), saved.read("record.jsonl")
    assert field_names(released_heading) - field_names(heading) == set()
    assert field_names(released_steps) - field_names(steps) == set()
    # The state was read from the release's pages and written out again, so no value of it may differ either.
    for part in ("legs", "ledger", "matching"):
        assert differences(released_heading["state"][part], heading["state"][part]) == []


def test_an_outbox_that_the_release_left_unpublished_is_published_once(new_settings):
    restore(settings := new_settings(), "crashed.json")
    assert saved.redis_contents(settings)[":{NBO}:outbox"]
    health = Health()
    assert work(settings, saved.END, config=saved.hub_file(), health=health) == []
    check_the_topics(settings.cluster)
    assert health.report().hubs["NBO"].rebuilds == 0


def test_an_empty_redis_is_rebuilt_from_the_releases_record_pages_alone(new_settings):
    settings, servers, health, read_to = new_settings(), saved.read("midday.json"), Health(), {}
    for page in map(saved.unpacked, saved.parsed(servers["topics"]["record"].values())):
        body = page["data"]
        read_to |= (body["snapshot"]["hashes"]["offsets"] if body["snapshot"] else {}) | body["edits"]["offsets"]
    saved.restore_outputs(settings.cluster, servers["topics"])
    saved.send_inputs(settings.cluster, servers, whole_day=True, read_to=read_to)

    assert work(settings, saved.END, config=saved.hub_file(), health=health) == []
    check_the_topics(settings.cluster)
    assert health.report().hubs["NBO"].rebuilds == 1


def test_the_releases_export_replays_to_its_decisions():
    check_the_rest_of_the_day(run("replay", saved.FOLDER / "record.jsonl"))


def test_the_releases_hub_file_and_log_replay_to_its_decisions():
    decisions = run("replay", saved.FOLDER / "events.jsonl", "--config", saved.FOLDER / "hub.toml")
    assert differences(DECISIONS, decisions) == []


def test_the_releases_events_and_decisions_are_read_and_written_again_whole():
    for name, read, write in [
        ("events.jsonl", hubhold.read_event, hubhold.write_event),
        ("decisions.jsonl", hubhold.read_decision, hubhold.write_decision),
    ]:
        lines = (saved.FOLDER / name).read_text("utf-8").splitlines()
        assert differences(saved.parsed(lines), saved.parsed(write(read(line)) for line in lines)) == []
