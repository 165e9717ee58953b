"""Nothing heavy is loaded until it is used, and the package still looks as if everything were."""

import ast
import pickle
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from typer.testing import CliRunner

import hubhold
from hubhold.cli import app
from hubhold.schemas.outputs import EMITTED
from tests.paths import CHECKOUT
from tests.release.surface import commands

HEAVY = ("numpy", "highspy", "pydantic", "rich", "faust", "redis", "aiohttp", "hubhold.engine", "hubhold.replaying")


def in_a_new_process(code):
    return subprocess.run([sys.executable, "-c", code], cwd=CHECKOUT, check=True, capture_output=True, text=True)


def test_help_loads_neither_the_engine_nor_its_libraries():
    done = in_a_new_process(
        "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr));"
        "sys.argv = ['hubhold', '--help']; import hubhold.__main__"
    )
    assert "replay" in done.stdout
    assert {*HEAVY, "hubhold.cli"} & set(done.stderr.split()) == {"hubhold.cli"}


def test_names_are_listed_before_they_are_loaded():
    done = in_a_new_process("import hubhold; print(*dir(hubhold))")
    assert set(hubhold.__all__) <= set(done.stdout.split())


def test_a_star_import_gives_what_type_checkers_are_told():
    nodes = ast.walk(ast.parse(Path(hubhold.__file__).read_text()))
    imports = (node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("hubhold."))
    told = {each.name: getattr(import_module(node.module), each.name) for node in imports for each in node.names}
    given = {}
    exec("from hubhold import *", {}, given)
    assert given == told
    assert pickle.loads(pickle.dumps(hubhold.replay)) is told["replay"]


def test_a_misspelt_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="no attribute 'Hubb'"):
        hubhold.Hubb  # noqa: B018


def help_of(command):
    done = CliRunner().invoke(app, [*command.split()[1:], "--help"], prog_name="hubhold")
    assert done.exit_code == 0
    return done.output


@pytest.mark.parametrize("command", commands())
def test_help_shows_no_python_types_and_no_braces(command):
    assert re.findall(r"<\w\S*>|[{}]|\[\]", help_of(command)) == []


def test_help_names_arguments_and_choices_in_the_usual_way():
    assert "hubhold explain [OPTIONS] LEG LOG...\n" in help_of("hubhold explain")
    assert "|".join(EMITTED) in help_of("hubhold run")
