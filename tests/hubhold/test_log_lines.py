"""The worker's log."""

import json
import logging

import pytest

from hubhold.terminal import log_lines
from hubhold.terminal.log_lines import LibraryFilter, LineFormatter


def record(message, *arguments, **more):
    fields = {"name": "engine", "levelname": "INFO", "created": 1772439300.5, "msg": message, "args": arguments}
    return logging.makeLogRecord(fields | more)


def test_a_json_line_has_the_extra_fields_and_stays_one_valid_line():
    line = LineFormatter("json").format(record("two\n%s", "lines", hub="NBO", seconds=0.2, gap=float("inf")))
    assert "\n" not in line
    assert json.loads(line) == {
        "time": "2026-03-02T08:15:00.500Z",
        "level": "INFO",
        "logger": "engine",
        "message": "two\nlines",
        "hub": "NBO",
        "seconds": 0.2,
        "gap": "inf",
    }


def test_a_library_is_heard_only_for_errors_and_not_for_quick_repeats():
    passes, library = LibraryFilter().filter, {"pathname": logging.__file__, "levelno": logging.ERROR}
    assert [passes(record("away", **library, created=time)) for time in (100, 101, 130)] == [True, False, True]
    assert not passes(record("chatter", **library | {"levelno": logging.INFO}))
    assert all(passes(record("ours", pathname=log_lines.__file__, levelno=logging.INFO)) for _ in range(2))


@pytest.mark.parametrize("form", ["text", "json"])
def test_a_secret_is_blanked_in_the_message_the_fields_and_the_traceback(form):
    secret = 's3cret"é'
    fault = (ValueError, ValueError(secret), None)
    line = LineFormatter(form, [None, "", secret]).format(record("got %s", secret, sent=secret, exc_info=fault))
    assert "s3cret" not in line
    assert "got ***" in line
    assert "ValueError: ***" in line
