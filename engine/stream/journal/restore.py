"""Finds out whether Redis is behind the record, and works out what it should hold."""

from collections.abc import Sequence

from hubhold.engine.stream.journal.journal import LAST_PAGE
from hubhold.engine.stream.journal.pages import Page, apply_edits, read_pages
from hubhold.engine.stream.kafka.cluster import RECORD, Cluster
from hubhold.engine.stream.kafka.homes import possible_homes, used_homes
from hubhold.engine.stream.kafka.reader import KafkaRecord, Partition, read_settled
from hubhold.engine.stream.outbox import OutboxEntry
from hubhold.engine.stream.store.hubs import read_progress
from hubhold.engine.stream.store.lanes import Contents, Hashes

_FIRST_REACH = 2_000  # offsets


def unknown_pages(cluster: Cluster, hub: str, place: Partition, offset: int, last_page: str | None) -> list[Page]:
    """The latest run of pages from `offset` on, unless it ends with the one that the caller knows."""
    run: list[Page] = []
    for page in read_pages(read_settled(cluster, {place: offset}), hub):
        extend_run(run, page)
    return run if run and run[-1].heading.id != last_page else []


def restored(cluster: Cluster, hub: str, partitions: int, stored: Contents) -> Contents | None:
    """None if Redis is up to date, or if the record has no snapshot from which to reach its last page.

    `partitions` is the size of the record topic.
    """
    known = [home for home in possible_homes(hub, RECORD, partitions) if str(home) in stored.offsets]
    if stored.seal and len(known) == 1:
        offset = int(stored.offsets[str(known[0])])
        if not unknown_pages(cluster, hub, known[0], offset, stored.head.get(LAST_PAGE)):
            return None
    runs = {
        home: run
        for home, end in used_homes(cluster, hub, {RECORD: partitions}).items()
        if (run := _latest_run(cluster, hub, home, end))
    }
    if not runs or any(_accounts_for(run, home, hub, stored) for home, run in runs.items()):
        return None
    states = []
    for home, run in runs.items():
        hashes = fold(run)
        hashes["offsets"][str(home)] = str(run[-1].end)
        states.append(Contents.of(hashes))
    return max(states, key=lambda contents: _how_far(hub, contents))


def _latest_run(cluster: Cluster, hub: str, place: Partition, end: int) -> list[Page]:
    """From the last snapshot on, or nothing. The record may be kept for years, so it is searched from its end."""
    reach = _FIRST_REACH
    while True:
        run = unknown_pages(cluster, hub, place, max(end - reach, 0), None)
        if run and run[0].heading.has_snapshot:
            return run
        if reach >= end:
            return []
        reach *= 10


def _accounts_for(run: Sequence[Page], place: Partition, hub: str, stored: Contents) -> bool:
    """Whether Redis is at the end of this run or beyond it, and has lost nothing of it."""
    entries = [entry for entry in map(OutboxEntry.model_validate_json, stored.outbox) if entry.topic == RECORD]
    waiting = list(read_pages((KafkaRecord(place, 0, hub.encode(), entry.value.encode()) for entry in entries), hub))
    ids, pages = [page.heading.id for page in waiting], list(run)
    published = ids.index(run[-1].heading.id) + 1 if run[-1].heading.id in ids else 0
    for page in waiting[published:]:
        if page.heading.follows != pages[-1].heading.id:
            return False
        pages.append(page)
    if pages[-1].heading.id != stored.head.get(LAST_PAGE):
        return False
    # Without a seal, only the record can vouch for it. Fields go only in a step, and every step has a page.
    held = stored.hashes()
    return bool(stored.seal) or all(fields.keys() <= held[part].keys() for part, fields in fold(pages).items())


def _how_far(hub: str, contents: Contents) -> tuple[int, int]:
    progress = read_progress(hub, contents.head)
    return progress.sequence, progress.stepped or 0


def extend_run(run: list[Page], page: Page) -> None:
    """A run has no break in it, and a snapshot only at its start."""
    if page.heading.has_snapshot or (run and page.heading.follows != run[-1].heading.id):
        run.clear()
    run.append(page)


def fold(run: Sequence[Page]) -> Hashes:
    hashes: Hashes = {}
    for page in run:
        body = page.body()
        if body.snapshot:
            hashes = body.snapshot.hashes
        apply_edits(hashes, body.edits)
    return hashes
