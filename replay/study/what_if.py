"""Settings from the command line, laid over a hub file."""

import tomllib
from collections.abc import Iterable
from typing import Any

import tomli_w

from hubhold.schemas.errors import InputError
from hubhold.schemas.hubfile import HubConfig, read_hub_file

Settings = dict[str, Any]


def read_settings(assignments: Iterable[str]) -> Settings:
    """From `airport.mct=30` and the like. Of two values for one key, the later wins."""
    settings: Settings = {}
    for assignment in assignments:
        settings = _merged(settings, _read(assignment))
    return settings


def with_settings(config: HubConfig, settings: Settings, name: str = "--set") -> HubConfig:
    if not settings:
        return config
    return read_hub_file(tomli_w.dumps(_merged(as_written(config), settings)), name)


def as_written(config: HubConfig) -> Settings:
    return config.model_dump(mode="json", exclude_unset=True, exclude_none=True)


def _read(assignment: str) -> Settings:
    key, _, value = (part.strip() for part in assignment.partition("="))
    if not key or not value or not assignment.isprintable():
        raise InputError(f"--set takes KEY=VALUE, such as airport.mct=30, and not {assignment!r}.")
    # A shell strips quotes, so a bare word is taken as text.
    spellings = [value] if value[0] in "[{\"'" else [value, f"'{value}'"]
    for spelling in spellings:
        try:
            return tomllib.loads(f"{key} = {spelling}")
        except tomllib.TOMLDecodeError:
            continue
    raise InputError(f"--set: `{key}` = {value} is not valid TOML.")


def _merged(base: Settings, changes: Settings) -> Settings:
    merged = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, dict) and isinstance(base.get(key), dict)
        merged[key] = _merged(base[key], value) if both_tables else value
    return merged
