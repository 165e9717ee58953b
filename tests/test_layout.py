"""A newcomer can find things: a class by its name, and a file from the map of the code."""

import ast
import re
from collections import defaultdict

from tests.paths import CHECKOUT

SOURCE = ("benchmarks", "engine", "hubhold", "replay", "schemas")


def test_no_two_public_classes_share_a_name():
    # Resolved, so that a file reached through one of the package's links counts once.
    files = {path.resolve() for folder in SOURCE for path in (CHECKOUT / folder).rglob("*.py")}
    homes = defaultdict(list)
    for path in sorted(files):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(f"{path}:{node.lineno}")
    assert "Hub" in homes
    assert {name: places for name, places in homes.items() if len(places) > 1} == {}


def test_the_map_of_the_code_names_paths_that_exist():
    pages = "".join((CHECKOUT / "docs" / page).read_text() for page in ("architecture.md", "search.md"))
    paths = re.findall(rf"`((?:{'|'.join(SOURCE)}|tests)/[\w/.]*)`", pages)
    assert paths
    assert [path for path in paths if not (CHECKOUT / path).exists()] == []
