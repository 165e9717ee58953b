"""A first hub file, from an airline's own logs."""

from hubhold.replaying.init.draft import HubFileDraft, reading_settings
from hubhold.replaying.init.facts import LogFacts

__all__ = ["HubFileDraft", "LogFacts", "reading_settings"]
