"""The record: a hub's state and what each step knew, on a topic, for rebuilding Redis and for audits."""

from hubhold.engine.stream.journal.steps import read_steps

__all__ = ["read_steps"]
