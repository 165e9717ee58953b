"""All that a program written against the release can use is still there, and what is stored keeps its field names."""

import asyncio
import json
import re
from pathlib import Path
from typing import NamedTuple

import pytest

import hubhold
from hubhold.engine.stream.kafka.follow import follow
from hubhold.engine.stream.worker import Worker
from hubhold.engine.web.server import Address
from hubhold.schemas.board import Board, Explanation, Preview
from hubhold.service import listening
from tests.engine.stream.owner import Crash, crashing_at, until, work
from tests.release import saved, surface
from tests.release.compare import differences, field_names

RELEASED = saved.read("surface.json")
ROOT = Path(__file__).parents[2]
ONCE_STORED = 2  # the step of a commit after which Redis has the outbox, and Kafka does not


class Morning(NamedTuple):
    redis: dict  # by the name of the file in which the release's is saved
    pages: list
    served: dict


@pytest.fixture(scope="module")
def morning(new_settings):
    """Today's worker on the input that the release had, with a crash and a stop at the same points."""
    settings, servers = new_settings(), saved.read("midday.json")
    saved.send_inputs(settings.cluster, servers, whole_day=False)
    (fault,) = work(crashing_at(settings, ONCE_STORED), config=saved.hub_file())
    assert isinstance(fault, Crash)
    redis = {"crashed.json": saved.redis_contents(settings)}

    async def run():
        worker = Worker([saved.hub_file()], settings)
        async with listening(worker, Address.read("127.0.0.1:0"), None) as address:
            running = asyncio.create_task(worker.run())

            def is_ready():
                report = worker.health.report()
                return worker.has_published("NBO", saved.MIDDAY) and report.lag and not report.not_ready

            try:
                await until(lambda: running.done() or is_ready())
                redis["midday.json"] = saved.redis_contents(settings)
                return await asyncio.to_thread(surface.served, address)
            finally:
                worker.stop()
                await running

    served = asyncio.run(run())
    return Morning(redis, saved.parsed(each.value for each in follow(settings.cluster, "record", to_end=True)), served)


def opened(value):
    """With the JSON that Redis holds as text parsed."""
    if isinstance(value, dict):
        return {name: opened(each) for name, each in value.items()}
    if isinstance(value, list):
        return list(map(opened, value))
    return json.loads(value) if value.startswith("{") else value


@pytest.mark.parametrize("name", ["midday.json", "crashed.json"])
def test_redis_keeps_the_releases_keys_and_field_names(name, morning):
    assert field_names(opened(saved.read(name)["redis"])) - field_names(opened(morning.redis[name])) == set()


def test_record_pages_keep_the_releases_field_names(morning):
    def names(pages):
        # Which Redis fields a page carries depends on when its input came. The test above has their names.
        found = field_names(list(map(saved.unpacked, pages)))
        return {name for name in found if not re.search("/(edits|hashes)/[a-z]+/", name)}

    assert names(saved.parsed(saved.read("midday.json")["topics"]["record"].values())) - names(morning.pages) == set()


@pytest.mark.parametrize("part", ["routes", "metrics"])
def test_a_worker_serves_the_releases_routes_and_metrics(part, morning):
    assert differences(RELEASED[part], morning.served[part]) == []


def test_exported_names_keep_their_members_and_arguments():
    assert differences(RELEASED["exports"], surface.exports(), is_input=True) == []
    assert differences(RELEASED["step_result"], surface.step_result(saved.FOLDER)) == []


def test_commands_keep_their_arguments_flags_and_defaults():
    assert differences(RELEASED["commands"], surface.commands(), is_input=True) == []


def test_environment_variables_keep_their_names():
    assert differences(RELEASED["variables"], surface.variables([ROOT / "hubhold", ROOT / "engine"])) == []


def test_published_topics_keep_their_names():
    assert differences(RELEASED["topics"], surface.published(ROOT / "schemas" / "published")["topics"]) == []


@pytest.mark.parametrize("name", RELEASED["schemas"])
def test_published_schemas_keep_their_fields(name):
    today = surface.published(ROOT / "schemas" / "published")["schemas"][name]
    is_input = name in ("event.schema.json", "hub-file.schema.json")
    assert differences(RELEASED["schemas"][name], today, is_input=is_input) == []


@pytest.mark.parametrize(("name", "model"), [("board", Board), ("explain", Explanation), ("preview", Preview)])
def test_the_boards_answers_keep_their_fields(name, model):
    assert differences(RELEASED["board"][name], surface.fields(model.model_json_schema(mode="serialization"))) == []


def test_a_hub_file_keeps_its_settings_and_defaults():
    assert differences(RELEASED["hub_file_defaults"], surface.hub_file_defaults()) == []
    today = hubhold.load_hub_file(saved.FOLDER / "hub.toml").model_dump(mode="json", by_alias=True)
    assert differences(RELEASED["hub_file"], today) == []


@pytest.mark.parametrize(
    ("today", "found"),
    [
        ({"leg": {"required": True}, "more": {"required": False}}, []),
        ({"leg": {"required": False}}, []),
        ({"flight": {"required": False}}, ["/leg is gone"]),
        ({"leg": {"required": True}, "more": {"required": True}}, ["/more is new and required"]),
        ({"leg": []}, ["/leg was {'required': True}, and is []"]),
    ],
)
def test_the_comparison_allows_only_what_breaks_no_caller(today, found):
    assert differences({"leg": {"required": True}}, today, is_input=True) == found
