"""A hub file as text, with the description of each setting above it."""

import textwrap

import tomli_w

from hubhold.schemas.hubfile import HubConfig, description_of


def hub_file_text(config: HubConfig) -> str:
    """Only the settings that were given. A setting that several entries repeat is described once."""
    lines, section, described = [], "", set()
    for line in tomli_w.dumps(config.model_dump(mode="json", exclude_unset=True, exclude_none=True)).split("\n"):
        section = f"{line.strip('[]')}." if line.startswith("[") else section
        key = line.partition(" = ")[0]
        if (
            key.isidentifier()
            and (description := description_of(section + key))
            and (key, description) not in described
        ):
            described.add((key, description))
            lines += textwrap.wrap(description, 120, initial_indent="# ", subsequent_indent="# ")
        lines.append(line)
    return "\n".join(lines)
