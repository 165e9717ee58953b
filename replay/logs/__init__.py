"""Logs on disk in any of the formats, read as one stream of events so that their length costs no memory."""

from hubhold.replaying.logs.merge import LogEvents, read_logs
from hubhold.replaying.logs.tally import LogTally, OnDeadLetter

__all__ = ["LogEvents", "LogTally", "OnDeadLetter", "read_logs"]
