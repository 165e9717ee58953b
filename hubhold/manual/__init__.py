"""Generates the manual's reference of settings and commands from the code. `make docs` runs it."""

from pathlib import Path

from hubhold.manual.commands import commands_reference
from hubhold.manual.settings import settings_reference

MARK = "<!-- `make docs` generates the rest of this page from the code. Edit the code, or the text above. -->\n"


def pages(docs: Path) -> dict[Path, str]:
    """What each generated page should hold: its own text down to the mark, and then the reference."""
    references = {docs / "hub-file.md": settings_reference(), docs / "commands.md": commands_reference()}
    return {page: f"{page.read_text('utf-8').partition(MARK)[0]}{MARK}\n{text}\n" for page, text in references.items()}
