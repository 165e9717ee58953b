"""The journal: a hub's state and what each step knew, for rebuilding Redis and for audits.

It is kept on the `record` topic, so the command, the manual and messages to users call it "the record".
"""

from hubhold.engine.stream.journal.steps import read_steps

__all__ = ["read_steps"]
