"""One real day at one airport, from the on-time records of the US Bureau of Transportation Statistics."""

from replay.importers.bts.day import import_bts

__all__ = ["import_bts"]
