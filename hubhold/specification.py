"""Generates schemas/published from the models. `make schemas` runs it."""

import json
import sys
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode, JsonSchemaValue, models_json_schema
from pydantic_core import CoreSchema, core_schema

from hubhold.engine.stream.kafka.cluster import (
    CONNECTIONS,
    DEAD_LETTERS,
    DECISIONS,
    FLIGHTS,
    MANIFESTS,
    topic_of_format,
)
from hubhold.schemas.connections import ConnectionStatus
from hubhold.schemas.decisions import DeadLetter, Decision, Summary
from hubhold.schemas.events import Event
from hubhold.schemas.hubfile import HubConfig
from hubhold.servers import KAFKA, PREFIX

Document = dict[str, Any]
Models = tuple[type[BaseModel], ...]

_EVENTS: Models = get_args(Event)
_DECISIONS: Models = get_args(Decision)
_TEXT_MESSAGES = {
    "RawMessage": (
        "application/octet-stream",
        "A Type B message or an AIDX document as it was received. The record's timestamp is its receipt.",
    ),
    "AidxTarget": ("application/xml", "An IATA_AIDX_FlightLegNotifRQ with the target gate time of one retime."),
    "MvtDelay": ("text/plain", "An MVT with the new off-block estimate (ED) of an own departure."),
}


class _ContractSchema(GenerateJsonSchema):
    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        """`type` has a default only for Python's sake: a record without it is refused."""
        described = super().model_schema(schema)
        if "const" in (tag := described.get("properties", {}).get("type", {})):
            tag.pop("default", None)
            described["required"] = list(dict.fromkeys(["type", *described.get("required", ())]))
        return described

    def field_title_should_be_set(self, schema: CoreSchema | Any) -> bool:
        return False


def documents() -> dict[str, str]:
    """The text of each published file, by name."""
    made = {
        "event.schema.json": _json_schema("hubhold event", _EVENTS, "validation"),
        "decision.schema.json": _json_schema("hubhold decision", _DECISIONS, "serialization"),
        "connection.schema.json": _json_schema("hubhold connection", (ConnectionStatus,), "serialization"),
        "dead-letter.schema.json": _json_schema("hubhold dead letter", (DeadLetter,), "serialization"),
        "summary.schema.json": _json_schema("hubhold summary", (Summary,), "serialization"),
        "hub-file.schema.json": _json_schema("hubhold hub file", (HubConfig,), "validation"),
        "asyncapi.json": _asyncapi(),
    }
    return {name: json.dumps(document, indent=2) + "\n" for name, document in made.items()}


def _definitions(models: Models, mode: JsonSchemaMode, place: str) -> Document:
    _, schema = models_json_schema(
        [(model, mode) for model in models], ref_template=f"#/{place}/{{model}}", schema_generator=_ContractSchema
    )
    definitions = dict(schema["$defs"])
    if HubConfig not in models:
        # Events borrow a section of the hub file, but ignore the unknown keys that it refuses.
        for definition in definitions.values():
            definition.pop("additionalProperties", None)
    return definitions


def _json_schema(title: str, models: Models, mode: JsonSchemaMode) -> Document:
    choices = [_ref("$defs", model.__name__) for model in models]
    return {
        "$schema": _ContractSchema.schema_dialect,
        "title": title,
        **({"oneOf": choices} if len(choices) > 1 else choices[0]),
        "$defs": _definitions(models, mode, "$defs"),
    }


def _asyncapi() -> Document:
    events = [*(model.__name__ for model in _EVENTS), "RawMessage"]
    uses = {
        FLIGHTS: ("receive", events, "Events. Either input topic takes any of them."),
        MANIFESTS: ("receive", events, "Events. Either input topic takes any of them."),
        DECISIONS: (
            "send",
            [model.__name__ for model in _DECISIONS],
            "Decisions, in order of `sequence` for each hub.",
        ),
        topic_of_format("aidx"): ("send", ["AidxTarget"], "Written by a worker that runs with `--emit aidx`."),
        topic_of_format("mvt"): ("send", ["MvtDelay"], "Written by a worker that runs with `--emit mvt`."),
        CONNECTIONS: (
            "send",
            [ConnectionStatus.__name__],
            "Each change in how a connection stands, in order of `revision` for each pair of flights."
            " Written by a worker that runs with `--emit connections`.",
        ),
        DEAD_LETTERS: ("send", [DeadLetter.__name__], "The cause and place of each record that could not be used."),
    }
    topics = {topic.replace(".", "-"): (topic, *use) for topic, use in uses.items()}
    return {
        "asyncapi": "3.0.0",
        "info": {
            "title": "hubhold",
            "version": version("hubhold"),
            "description": f"The worker's topics under the default prefix, `{PREFIX}`. Output is keyed by hub.",
        },
        "defaultContentType": "application/json",
        "servers": {"local": {"host": KAFKA, "protocol": "kafka"}},
        "channels": {
            name: {
                "address": f"{PREFIX}.{topic}",
                "description": description,
                "messages": {message: _ref("components/messages", message) for message in messages},
            }
            for name, (topic, _, messages, description) in topics.items()
        },
        "operations": {
            f"{action}-{name}": {"action": action, "channel": _ref("channels", name)}
            for name, (_, action, _, _) in topics.items()
        },
        "components": {
            "messages": _messages(),
            "schemas": _definitions(_EVENTS, "validation", "components/schemas")
            | _definitions((*_DECISIONS, ConnectionStatus, DeadLetter), "serialization", "components/schemas"),
        },
    }


def _messages() -> Document:
    messages: Document = {}
    models: Models = (*_EVENTS, *_DECISIONS, ConnectionStatus, DeadLetter)
    for model in models:
        summary = (model.__doc__ or "").partition("\n")[0]
        messages[model.__name__] = {"summary": summary, "payload": _ref("components/schemas", model.__name__)}
    for name, (content_type, summary) in _TEXT_MESSAGES.items():
        messages[name] = {"summary": summary, "contentType": content_type, "payload": {"type": "string"}}
    meaning = "On output, the hub's code. Input may have any key, or none."
    key = {"kafka": {"key": {"type": ["string", "null"], "description": meaning}, "bindingVersion": "0.5.0"}}
    return {name: {"name": name, **message, "bindings": key} for name, message in messages.items()}


def _ref(place: str, name: str) -> Mapping[str, str]:
    return {"$ref": f"#/{place}/{name}"}


if __name__ == "__main__":
    for file_name, text in documents().items():
        Path(sys.argv[1], file_name).write_text(text, encoding="utf-8", newline="\n")
