"""The reference of settings and commands is what the code says, and each command's examples can be typed."""

import re
import shlex

import pytest
import typer
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.manual import pages
from hubhold.schemas.hubfile import HubConfig
from hubhold.terminal.examples import EXAMPLES
from tests.paths import CHECKOUT
from tests.release.surface import commands

DOCS = CHECKOUT / "docs"
COMMANDS = commands()


def test_the_generated_pages_are_current():
    for page, text in pages(DOCS).items():
        assert page.read_text("utf-8") == text, "run `make docs`"


def test_every_setting_is_on_its_page_with_a_meaning():
    page, schema = (DOCS / "hub-file.md").read_text("utf-8"), HubConfig.model_json_schema()
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section["properties"]}
    assert {key for key in keys if not re.search(rf"\| `{key}` \||[\[.]{key}[\].]", page)} == set()
    assert "|  |" not in page
    assert "| `arrival_notice` | `0`; we recommend `45` |" in page


def test_every_option_is_on_its_page():
    page = (DOCS / "commands.md").read_text("utf-8")
    flags = {flag for options in COMMANDS.values() for flag in options if flag.startswith("--")}
    assert {flag for flag in flags if not re.search(rf"{flag}[ `]", page)} == set()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_ends_with_an_example_and_has_no_inequalities(command):
    shown = CliRunner().invoke(app, [*command.split()[1:], "--help"], prog_name="hubhold").output
    assert re.search(rf"\nExamples?:\n(  {command}\b.*\n)+\Z", shown)
    assert not re.search("[<>]=", shown)


def test_every_example_is_accepted_by_its_command():
    root = typer.main.get_command(app)
    for example in {example for examples in EXAMPLES.values() for example in examples}:
        command, words = root, shlex.split(example)[1:]
        while hasattr(command, "commands"):
            command = command.commands[words.pop(0)]
        assert command.make_context(example, words).params
