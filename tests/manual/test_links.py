"""Every link of the README and the manual leads to a file, and to a heading in it if it names one."""

from functools import cache
from urllib.parse import unquote, urlsplit

import pytest

from tests.manual.pages import DOCS, README, anchors, links, name_of

PAGES = sorted(DOCS.rglob("*.md"))


@cache
def anchors_of(page):
    return anchors(page.read_text("utf-8"))


def dead_links(page):
    def leads_somewhere(target):
        address = urlsplit(target)
        path = (page.parent / unquote(address.path)).resolve() if address.path else page
        return address.scheme or (path.exists() and (not address.fragment or address.fragment in anchors_of(path)))

    return [target for target in links(page.read_text("utf-8")) if not leads_somewhere(target)]


@pytest.mark.parametrize("page", [README, *PAGES], ids=name_of)
def test_links_lead_to_files_and_headings(page):
    assert dead_links(page) == []


def test_a_missing_file_or_heading_is_noticed(tmp_path):
    (tmp_path / "other.md").write_text("# The `run` command, again\n\n## Twice\n\n## Twice\n\n```sh\n# remark\n```\n")
    alive = ["other.md#the-run-command-again", "other.md#twice-1", "#here", "https://example.org/#any"]
    dead = ["gone.md", "other.md#remark", "other.md#twice-2", "#twice"]
    (tmp_path / "page.md").write_text("# Here\n\n" + " ".join(f"[a]({target})" for target in alive + dead))
    assert dead_links(tmp_path / "page.md") == dead


def test_the_manuals_first_page_leads_to_every_other():
    listed = {DOCS / urlsplit(target).path for target in links((DOCS / "README.md").read_text("utf-8"))}
    assert [name_of(page) for page in PAGES if page not in listed and page.name != "README.md"] == []
