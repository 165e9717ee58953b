"""Every setting of the hub file, with the default and description that its field has."""

import json
from collections.abc import Iterator
from typing import get_origin

from pydantic.fields import FieldInfo

from hubhold.manual.markdown import table
from hubhold.schemas.hubfile import HubConfig, Separation, recommended
from hubhold.schemas.hubfile.descriptions import section_in, settings_of
from hubhold.schemas.hubfile.values import Section

# Where the manual explains a section. A description has no link, as it is also a comment in hub files.
_EXPLAINED_IN = {
    "horizon": "[steps](events.md#steps) and [reacting](gate.md#reacting)",
    "windows": "[the model](model.md#windows)",
    "control": "[who decides](gate.md#who-decides) and [shadow trials](how-to/shadow-trial.md)",
    "transfer": "[odds](gate.md#odds) and [boarding scans](gate.md#boarding-scans)",
    "escorts": "[escorts](transfer-desk.md#escorts)",
    "bags": "[bags](transfer-desk.md#bags)",
    "partners": "[partners](transfer-desk.md#partners)",
    "assistance": "[those who need longer](transfer-desk.md#those-who-need-longer)",
    "approval": "[approval](approval.md)",
    "costs": "[the model's costs](model.md#costs), which gives the source of each default",
    "costs.eu261": "[passenger rights](model.md#passenger-rights)",
    "messages": "[airline messages](messages.md)",
}


def settings_reference() -> str:
    advice = recommended(HubConfig(hub="NBO", carriers=("KQ",)))
    return "\n\n".join(["## Top-level settings", *_blocks(HubConfig, "", advice)])


def _blocks(section: type[Section], prefix: str, advice: object) -> Iterator[str]:
    """A section's table, and then the sections within it. `advice` is that section with the recommended settings."""
    settings = settings_of(section)
    # A separation is usually one number, so it has a row. Its longer form is shown once, under the airport.
    rows = [
        (f"`{key}`", _default(field, getattr(advice, key, field.default)), field.description or "")
        for key, field in settings.items()
        if section_in(field.annotation) in (None, Separation)
    ]
    yield table(("Key", "Default", "Meaning"), rows)
    for key, field in settings.items():
        path, inner = prefix + key, section_in(field.annotation)
        if inner is None or path == "airport.runways.separation":
            continue
        yield f"{'###' if prefix else '##'} `{_header(path, field)}`"
        yield _introduction(path, field)
        yield from _blocks(inner, f"{path}.", getattr(advice, key, None))


def _header(path: str, field: FieldInfo) -> str:
    holder = get_origin(field.annotation)
    return f"[[{path}]]" if holder is tuple else f"[{path}.TYPE]" if holder is dict else f"[{path}]"


def _introduction(path: str, field: FieldInfo) -> str:
    sentences = [field.description or ""]
    if field.default is None:
        sentences.append("This section is off unless the hub file has it.")
    if path in _EXPLAINED_IN:
        sentences.append(f"See {_EXPLAINED_IN[path]}.")
    return " ".join(sentences)


def _default(field: FieldInfo, advised: object) -> str:
    if field.is_required():
        return "required"
    if field.default_factory:
        return "none"
    default = "none" if field.default in (None, ()) else f"`{_toml(field.default)}`"
    return default if advised == field.default else f"{default}; we recommend `{_toml(advised)}`"


def _toml(value: object) -> str:
    if isinstance(value, Section):
        return _toml(value.model_dump())
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return f"{value:g}" if isinstance(value, float) else json.dumps(value)
