"""What a feed holds and lacks, and whether the hub file fits it. Nothing is solved."""

from hubhold.replaying.check.report import FeedCheck, FeedReport

__all__ = ["FeedCheck", "FeedReport"]
