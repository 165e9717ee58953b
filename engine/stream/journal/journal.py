"""Turns a hub's Redis writes into pages of the record."""

import time
import uuid

from hubhold.engine.core.state.records import StepNote
from hubhold.engine.stream.journal.pages import Body, PageHeading, Snapshot, apply_edits, write_page
from hubhold.engine.stream.store.lanes import Contents, Edits, Write
from hubhold.schemas.hubfile import HubConfig

LAST_PAGE = "recorded"  # the field of the head that names it
SNAPSHOT_PAGES = 96  # the fewest from one snapshot to the next
# A reacting hub writes many small pages. They must also outweigh the snapshot, or snapshots would fill the record.
_PAGE_BYTES_PER_SNAPSHOT_BYTE = 4
# Well inside Kafka's default retention of a week.
_SNAPSHOT_SECONDS = 24 * 3600


class Journal:
    """Only a commit that publishes, or runs a step, gets a page. It carries the writes since the last page too.

    Events that came after the last page need no record, as the input topics have them and nothing was said about them.
    An owner's first page has a snapshot, for it cannot know which of the stored fields are on no page yet.
    """

    def __init__(self, config: HubConfig, contents: Contents) -> None:
        self._config = config
        self._stored = contents.hashes()
        self._unrecorded: Edits = {}
        self._pages = SNAPSHOT_PAGES
        self._bytes_to_go = 0
        self._snapshot_at = time.time()

    @property
    def last_page(self) -> str | None:
        return self._stored["head"].get(LAST_PAGE)

    def stored(self, write: Write) -> None:
        edits = write.edits()
        apply_edits(self._stored, edits)
        if LAST_PAGE in write.head:
            self._unrecorded = {}
            return
        for name, fields in edits.items():
            self._unrecorded.setdefault(name, {}).update(fields)

    def page(self, write: Write, note: StepNote | None) -> list[str]:
        """The parts of the page for a write that is about to be stored, and which is marked with the page's id."""
        is_outweighed = self._pages >= SNAPSHOT_PAGES and self._bytes_to_go <= 0
        due = is_outweighed or time.time() > self._snapshot_at + _SNAPSHOT_SECONDS
        heading = PageHeading(
            id=uuid.uuid4().hex, follows=self.last_page, step=note.at if note else None, has_snapshot=due
        )
        write.head[LAST_PAGE] = heading.id
        if due:
            self._pages, self._snapshot_at = 0, time.time()
        self._pages += 1
        earlier = {} if due else self._unrecorded
        edits = {name: earlier.get(name, {}) | fields for name, fields in write.edits().items()}
        snapshot = Snapshot(config=self._config, hashes=self._stored) if due else None
        parts = write_page(heading, Body(snapshot=snapshot, edits=edits, note=note))
        size = sum(map(len, parts))
        self._bytes_to_go = size * _PAGE_BYTES_PER_SNAPSHOT_BYTE if due else self._bytes_to_go - size
        return parts
