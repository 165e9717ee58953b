"""Reads a past run off the record, so that it can be run again."""

from collections.abc import Iterator
from datetime import datetime
from itertools import chain

from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import StepNote
from hubhold.engine.stream.journal.pages import Page, read_pages
from hubhold.engine.stream.journal.restore import extend_run, fold
from hubhold.engine.stream.kafka.cluster import RECORD, Cluster
from hubhold.engine.stream.kafka.homes import used_homes
from hubhold.engine.stream.kafka.reader import read_settled
from hubhold.engine.stream.kafka.topics import find_topics
from hubhold.engine.stream.store.hubs import read_state
from hubhold.engine.stream.store.lanes import Contents
from hubhold.schemas.errors import HubholdError, InputError
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import format_time, from_minute


def read_steps(
    cluster: Cluster, hub: str, start: datetime | None, until: datetime | None
) -> tuple[HubConfig, HubState, Iterator[StepNote]]:
    """The hub file and the state before the first step at or after `start`, and the notes up to and including `until`.

    Without `start` it begins at the oldest snapshot. The state's `pending` may be out of date: each note has the events
    that its step took. The notes end with an error where one hub file and one state no longer account for the run.
    """
    topic = cluster.topic(RECORD)
    if not (found := find_topics(cluster, [RECORD])):
        raise InputError(f"There is no topic {topic}, so no worker has run with this prefix.")
    homes = used_homes(cluster, hub, {RECORD: found[RECORD]})
    pages = chain.from_iterable(read_pages(read_settled(cluster, {home: 0}), hub) for home in homes)
    run: list[Page] = []
    for page in pages:
        extend_run(run, page)
        if page.heading.step is None or (start and from_minute(page.heading.step) < start):
            continue
        if snapshot := run[0].body().snapshot if run[0].heading.has_snapshot else None:
            hashes = fold(run[:-1]) if len(run) > 1 else snapshot.hashes
            state = read_state(hub, Contents.of(hashes))
            return snapshot.config, state, _notes(chain([page], pages), snapshot.config, until)
        if start:
            later = next((each.heading.step for each in pages if each.heading.has_snapshot and each.heading.step), None)
            hint = f" It can be read from {format_time(from_minute(later))}." if later else ""
            raise InputError(f"{topic} no longer has the state of {hub} at {format_time(start)}.{hint}")
    raise InputError(f"{topic} has no step of {hub}{f' at or after {format_time(start)}' if start else ''}.")


def _notes(pages: Iterator[Page], config: HubConfig, until: datetime | None) -> Iterator[StepNote]:
    previous: str | None = None
    change: str | None = None
    for page in pages:
        body = page.body()
        if previous and page.heading.follows != previous:
            change = "has a break"
        elif body.snapshot and body.snapshot.config != config:
            change = "has another hub file"
        previous = page.heading.id
        if body.note is None:
            continue
        at = from_minute(body.note.at)
        if until and at > until:
            return
        if change:
            raise HubholdError(
                f"The record of {config.hub} {change} before the step at {format_time(at)}."
                " Read up to that step and from it separately."
            )
        yield body.note
