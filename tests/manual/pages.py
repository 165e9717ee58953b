"""The manual's pages, read as Markdown."""

import re
from collections import Counter
from dataclasses import dataclass, field

from markdown_it import MarkdownIt

from tests.paths import CHECKOUT

README = CHECKOUT / "README.md"
DOCS = CHECKOUT / "docs"
_MARKDOWN = MarkdownIt("commonmark").enable("table")


def name_of(page):
    return str(page.relative_to(CHECKOUT))


def links(text):
    """The targets of links and images."""
    inline = (child for token in _MARKDOWN.parse(text) for child in token.children or ())
    return [token.attrs.get("href") or token.attrs["src"] for token in inline if token.type in ("link_open", "image")]


def anchors(text):
    """The names that GitHub gives to the headings."""
    tokens, seen, found = _MARKDOWN.parse(text), Counter(), set()
    for place, token in enumerate(tokens):
        if token.type == "heading_open":
            words = "".join(each.content for each in tokens[place + 1].children if each.type in ("text", "code_inline"))
            name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
            found.add(f"{name}-{seen[name]}" if seen[name] else name)
            seen[name] += 1
    return found


@dataclass
class ShellBlock:
    commands: str
    until: str | None = None  # its last command runs until it is stopped, and has worked once it prints this
    quoted: list[str] = field(default_factory=list)  # lines that the page says it prints


def shell_blocks(text):
    """The `sh` blocks, each with the `text` blocks that follow it.

    A comment just above a block may say `not run: WHY`, or `runs until: TEXT`.
    """
    blocks, latest, comment = [], None, ""
    for token in _MARKDOWN.parse(text):
        is_left_out = re.search(r"<!-- not run: \w", comment)
        if token.type == "fence" and token.info == "sh":
            until = re.search(r"<!-- runs until: (.+?) -->", comment)
            latest = None if is_left_out else ShellBlock(token.content, until and until[1])
            blocks += [latest] if latest else []
        elif token.type == "fence" and token.info == "text" and latest and not is_left_out:
            latest.quoted += token.content.splitlines()
        comment = token.content if token.type == "html_block" else ""
    return blocks
