"""From TOML text to settings, or to a sentence that names the key at fault."""

import difflib
import tomllib
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from hubhold.schemas.errors import InputError, describe_fault, key_path
from hubhold.schemas.hubfile.config import HubConfig


def read_hub_file(text: str, name: str = "the hub file") -> HubConfig:
    """The settings in TOML text, or an `InputError` that names the key at fault."""
    try:
        return HubConfig.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    except ValidationError as error:
        faults = [
            _unknown_key(e["loc"]) if e["type"] == "extra_forbidden" else describe_fault(e["loc"], e["type"], e["msg"])
            for e in error.errors()
        ]
        raise InputError(f"{name}: {'; '.join(faults)}.") from None


def _unknown_key(location: tuple[int | str, ...]) -> str:
    """Names the nearest known key, which may be the same word in another section."""
    schema = HubConfig.model_json_schema()
    section = ".".join(part for part in location[:-1] if isinstance(part, str))

    def nearness(known: str) -> float:
        parent, _, word = known.rpartition(".")
        if location[0] == "aircraft":
            known, parent = (known.replace("<type>", str(location[1])) for known in (known, parent))
        return difflib.SequenceMatcher(None, str(location[-1]).lower(), word).ratio() + 0.1 * (parent == section)

    nearest = max(_keys(schema, schema["$defs"], ""), key=nearness)
    return f"unknown key `{key_path(location)}` (the nearest known one is `{nearest}`)"


def _keys(node: dict[str, Any], definitions: dict[str, Any], prefix: str) -> Iterator[str]:
    if "$ref" in node:
        node = definitions[node["$ref"].rpartition("/")[2]]
    for key, child in node.get("properties", {}).items():
        yield prefix + key
        yield from _keys(child, definitions, f"{prefix}{key}.")
    for option in node.get("anyOf", ()):
        yield from _keys(option, definitions, prefix)
    if isinstance(node.get("items"), dict):
        yield from _keys(node["items"], definitions, prefix)
    if isinstance(node.get("additionalProperties"), dict):
        yield from _keys(node["additionalProperties"], definitions, f"{prefix}<type>.")
