"""Matches what airline messages say to legs, and so turns notices into events."""

from hubhold.engine.core.matching.matcher import Matcher

__all__ = ["Matcher"]
