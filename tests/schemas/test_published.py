"""The published schemas are current and valid, and real records fit them."""

import json
import tomllib

import pytest
from jsonschema import Draft7Validator, Draft202012Validator
from referencing import Registry
from referencing.jsonschema import DRAFT7

import hubhold
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.settings import Settings
from hubhold.schemas.connections import write_connection
from hubhold.schemas.decisions import DeadLetter, write_dead_letter, write_decision
from hubhold.schemas.events import read_event, write_event
from hubhold.schemas.hubfile import read_hub_file
from hubhold.schemas.outputs import EMITTED
from hubhold.specification import documents
from tests.paths import CHECKOUT

PUBLISHED = CHECKOUT / "schemas/published"
OFFICIAL = CHECKOUT / ".venv/asyncapi/node_modules/@asyncapi/specs/schemas/3.0.0-without-$id.json"
ESTIMATE = {"hub": "NBO", "at": "2026-03-02T05:00:00Z", "leg": "KQ1/2026-03-02/NBO", "time": "2026-03-02T08:00:00Z"}


def load(name):
    return json.loads((PUBLISHED / name).read_text())


def schema(name):
    return Draft202012Validator(load(f"{name}.schema.json"))


def nodes(tree):
    if isinstance(tree, dict):
        yield tree
    if isinstance(tree, dict | list):
        for child in tree.values() if isinstance(tree, dict) else tree:
            yield from nodes(child)


def channel(name):
    """Takes a record that fits exactly one of the channel's messages."""
    document = load("asyncapi.json")
    payloads = [{"$ref": f"api#/components/messages/{each}/payload"} for each in document["channels"][name]["messages"]]
    return Draft7Validator(
        {"oneOf": payloads}, registry=Registry().with_resource("api", DRAFT7.create_resource(document))
    )


def test_the_published_files_are_current():
    assert {path.name: path.read_text() for path in PUBLISHED.glob("*.json")} == documents(), "run `make schemas`"


@pytest.mark.parametrize("path", sorted(PUBLISHED.glob("*.schema.json")), ids=lambda path: path.name)
def test_each_schema_is_a_valid_json_schema(path):
    Draft202012Validator.check_schema(load(path.name))


@pytest.mark.parametrize("path", sorted(PUBLISHED.glob("*.json")), ids=lambda path: path.name)
def test_every_reference_leads_somewhere(path):
    document = load(path.name)
    resolver = Registry().resolver_with_root(DRAFT7.create_resource(document))
    assert [resolver.lookup(node["$ref"]) for node in nodes(document) if "$ref" in node]


@pytest.mark.parametrize("example", ["hold", "depart"])
def test_real_records_fit_their_schemas_and_channels(example):
    folder = CHECKOUT / "tests/examples" / example
    hub_file, lines = (folder / "hub.toml").read_text(), (folder / "events.jsonl").read_text().splitlines()
    events = [read_event(line) for line in lines]
    replay = hubhold.replay(events, read_hub_file(hub_file), connections=True)
    letter = DeadLetter(cause="not JSON", topic="hubhold.flights", partition=0, offset=7)
    for name, topic, records in [
        ("event", "flights", [*lines, *map(write_event, events)]),
        ("decision", "decisions", list(map(write_decision, replay.decisions))),
        ("connection", "connections", list(map(write_connection, replay.connections))),
        ("dead-letter", "dead-letters", [write_dead_letter(letter)]),
    ]:
        assert records
        for validator in (schema(name), channel(topic)):
            for record in records:
                validator.validate(json.loads(record))
    schema("summary").validate(json.loads(replay.summary.model_dump_json()))
    schema("hub-file").validate(tomllib.loads(hub_file))
    schema("hub-file").validate(read_hub_file(hub_file).model_dump(mode="json"))


@pytest.mark.parametrize(
    ("name", "record"),
    [
        ("event", ESTIMATE),
        ("event", {**ESTIMATE, "type": "rumour"}),
        ("event", {**ESTIMATE, "type": "actual"}),
        ("event", {**ESTIMATE, "type": "manifest", "local": {"economy": -1}}),
        ("decision", {**ESTIMATE, "type": "retime"}),
        ("dead-letter", {"offset": 7}),
        ("summary", {"hub": "NBO"}),
        ("hub-file", {"hub": "NBO", "carriers": ["KQ"], "airport": {"bayz": 3}}),
    ],
)
def test_a_wrong_record_does_not_fit(name, record):
    assert not schema(name).is_valid(record)


def test_an_event_may_have_unknown_fields():
    schema("event").validate({**ESTIMATE, "type": "estimate", "source": "ops"})
    assert [node for node in nodes(load("event.schema.json")) if node.get("additionalProperties") is False] == []


def test_asyncapi_lists_every_topic_of_the_worker():
    settings = Settings(Cluster("127.0.0.1:9092"), "", emit=EMITTED)
    listed = {each["address"] for each in load("asyncapi.json")["channels"].values()}
    assert listed == set(map(settings.cluster.topic, settings.topics))


@pytest.mark.asyncapi
def test_asyncapi_fits_the_official_schema():
    Draft7Validator(json.loads(OFFICIAL.read_text())).validate(load("asyncapi.json"))


@pytest.mark.asyncapi
@pytest.mark.parametrize(
    "spoil",
    [
        pytest.param(lambda api: api["info"].pop("version"), id="info"),
        pytest.param(lambda api: api["operations"]["send-decisions"].update(action="publish"), id="operation"),
        pytest.param(
            lambda api: api["components"]["messages"]["Retime"]["bindings"]["kafka"].update(a=1), id="binding"
        ),
        pytest.param(lambda api: api["components"]["schemas"]["Retime"].update(type="record"), id="payload"),
    ],
)
def test_the_official_schema_refuses_a_spoilt_document(spoil):
    spoil(document := load("asyncapi.json"))
    assert not Draft7Validator(json.loads(OFFICIAL.read_text())).is_valid(document)
