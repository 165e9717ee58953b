"""Finds out whether Redis is behind the record, and works out what it should hold."""

from collections.abc import Sequence

from hubhold.engine.stream.journal.journal import LAST_PAGE
from hubhold.engine.stream.journal.pages import Page, apply_edits, read_pages
from hubhold.engine.stream.kafka.cluster import Cluster
from hubhold.engine.stream.kafka.reader import Partition, read_settled
from hubhold.engine.stream.store.lanes import Contents, Hashes


def unknown_pages(cluster: Cluster, hub: str, place: Partition, offset: int, last_page: str | None) -> list[Page]:
    """The latest run of pages from `offset` on, unless it ends with the one that the caller knows."""
    run: list[Page] = []
    for page in read_pages(read_settled(cluster, {place: offset}), hub):
        extend_run(run, page)
    return run if run and run[-1].heading.id != last_page else []


def restored(cluster: Cluster, hub: str, place: Partition, stored: Contents) -> Contents | None:
    """None if Redis is up to date, or if the record has no snapshot from which to reach its last page."""
    offset, last_page = int(stored.offsets.get(str(place), 0)), stored.head.get(LAST_PAGE)
    run = unknown_pages(cluster, hub, place, offset, last_page)
    if run and offset and not run[0].heading.has_snapshot:
        run = unknown_pages(cluster, hub, place, 0, last_page)
    if not run or not run[0].heading.has_snapshot:
        return None
    hashes = fold(run)
    hashes["offsets"][str(place)] = str(run[-1].end)
    return Contents.of(hashes)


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
