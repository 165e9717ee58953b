"""An instance of the ROADEF 2009 challenge (Amadeus; Palpant and others), seen from one airport."""

from hubhold.replaying.importers.roadef.day import import_roadef

__all__ = ["import_roadef"]
