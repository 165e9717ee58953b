"""How often the record takes a snapshot."""

import json
import random

from hubhold.engine.core.state.records import StepNote
from hubhold.engine.stream.journal.journal import SNAPSHOT_PAGES, Journal
from hubhold.engine.stream.store.lanes import Contents, Write
from tests.engine.stream.rig import hub_file


def pages_with_a_snapshot(state_bytes, pages):
    """The pages themselves are nearly empty."""
    journal = Journal(hub_file(), Contents.of({"legs": {"all": random.Random(1).randbytes(state_bytes).hex()}}))
    found = []
    for number in range(pages):
        write = Write()
        if json.loads(journal.page(write, StepNote(number))[0])["page"]["has_snapshot"]:
            found.append(number)
        journal.stored(write)
    return found


def test_a_small_state_is_recorded_no_more_often_than_the_fewest_pages():
    assert pages_with_a_snapshot(0, 200) == [0, SNAPSHOT_PAGES, 2 * SNAPSHOT_PAGES]


def test_a_large_state_is_recorded_again_only_when_the_pages_outweigh_it():
    first, second = pages_with_a_snapshot(50_000, 1000)
    assert (first, second > 5 * SNAPSHOT_PAGES) == (0, True)
