"""Logs on disk in any of the formats, read as one stream of events so that their length costs no memory."""

from replay.logs.merge import read_logs
from replay.logs.tally import LogTally, OnDeadLetter

__all__ = ["LogTally", "OnDeadLetter", "read_logs"]
