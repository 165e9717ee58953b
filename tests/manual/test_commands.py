"""The commands of the tutorial, the how-tos and the README work as typed, and print what the page shows."""

import re

import pytest

from tests.manual.pages import DOCS, README, ShellBlock, name_of, shell_blocks
from tests.manual.shell import type_in

pytestmark = pytest.mark.slow


def wording(text):
    """Without layout and figures, which move with the terminal's width and with any change to a plan."""
    return " ".join(re.sub(r"\d([\d,.]*\d)?", "0", re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", text)).split())


def follow(blocks, folder):
    assert blocks
    for block, printed in zip(blocks, type_in(blocks, folder), strict=True):
        print(block.commands, printed, sep="")
        assert block.until is None or block.until in printed
        parts = [part for line in block.quoted for part in line.split("...")]
        assert [part for part in parts if wording(part) not in wording(printed)] == []


def test_the_tutorial_and_then_the_readmes_next_steps(tmp_path):
    tutorial = shell_blocks((DOCS / "tutorial.md").read_text("utf-8"))
    next_steps = shell_blocks(README.read_text("utf-8").split("## Next steps")[1])
    # A study takes long, so a block that only repeats the tutorial's commands is not run a second time.
    typed = {line for block in tutorial for line in block.commands.splitlines()}
    further = [block for block in next_steps if not typed.issuperset(block.commands.splitlines())]
    assert further
    follow(tutorial + further, tmp_path)


@pytest.mark.parametrize("page", sorted((DOCS / "how-to").glob("*.md")), ids=name_of)
def test_a_how_to(page, tmp_path):
    follow(shell_blocks(page.read_text("utf-8")), tmp_path)


@pytest.mark.parametrize(
    ("block", "complaint"),
    [
        (ShellBlock("false\necho on\n"), "ended with 1"),
        (ShellBlock("echo hold 8\n", quoted=["release 8"]), "release 8"),
        (ShellBlock("echo --kafka 127.0.0.1:1\n"), "Only the test's servers"),
    ],
)
def test_a_wrong_page_is_noticed(block, complaint, tmp_path):
    with pytest.raises(AssertionError, match=complaint):
        follow([block], tmp_path)
