"""What each setting means. The manual, the published schema and a written hub file all take it from the field."""

from typing import get_args, get_origin

from pydantic.fields import FieldInfo

from hubhold.schemas.hubfile.config import HubConfig
from hubhold.schemas.hubfile.values import Section


def description_of(key: str) -> str | None:
    """Of a setting or a section, such as `airport.mct`, `airport.runways.name` or `aircraft.E190.wake`.

    It is None for what is no setting, such as one entry of `messages.codeshares`.
    """
    section: type[Section] | None = HubConfig
    description = None
    words = iter(key.split("."))
    for word in words:
        if section is None or (field := settings_of(section).get(word)) is None:
            return None
        description, section = field.description, section_in(field.annotation)
        if section and get_origin(field.annotation) is dict:
            next(words, None)  # the user's own name for the table, such as an aircraft type
    return description


def settings_of(section: type[Section]) -> dict[str, FieldInfo]:
    """By the key that a hub file uses."""
    return {field.serialization_alias or name: field for name, field in section.model_fields.items()}


def section_in(annotation: object) -> type[Section] | None:
    """The section that a setting holds, alone or in a list or table."""
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(section_in, get_args(annotation))), None)
