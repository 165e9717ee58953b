"""One real day at one airport, from the on-time records of the US Bureau of Transportation Statistics."""

from hubhold.replaying.importers.bts.day import import_bts

__all__ = ["import_bts"]
