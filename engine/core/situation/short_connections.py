"""The connections that are too short at the present times, kept so that a step need not weigh every manifest line."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING

from hubhold.engine.core.situation.views import LegView

if TYPE_CHECKING:
    from hubhold.engine.core.situation.situation import Situation

# Gives those of a feeder's onward legs, or of the named ones among them, that some of its passengers cannot reach.
Weigh = Callable[[LegView, Collection[str] | None], Iterable[str]]


class ShortConnections:
    """A pair of flights is weighed again only when a gate time, the manifest or the departure's `terms` are new."""

    def __init__(self) -> None:
        self._departures: dict[str, tuple[int, object] | None] = {}
        self._feeders: dict[str, tuple[int, object, set[str]]] = {}  # gate time, manifest lines, and onward legs

    def of_each_feeder(self, situation: "Situation", weigh: Weigh) -> Iterator[tuple[str, set[str]]]:
        """Each feeder that has any, with their departures."""
        index, view = situation.manifests, situation.view
        departures = {leg: (each.gate, each.terms) if (each := view(leg)) else None for leg in index.departures()}
        moved: dict[str, set[str]] = {}
        for leg, now in departures.items():
            if now != self._departures.get(leg):
                for name in index.feeders_of(leg):
                    moved.setdefault(name, set()).add(leg)
        feeders = {}
        for feeder in filter(None, map(view, index.feeders)):
            name = feeder.flight.leg
            known = self._feeders.get(name) if feeder.flight.arrival else None  # a cancelled departure feeds itself
            if known is None or known[0] != feeder.gate or known[1] is not feeder.manifest_lines:
                known = feeder.gate, feeder.manifest_lines, set(weigh(feeder, None))
            elif name in moved:
                known = known[0], known[1], (known[2] - moved[name]).union(weigh(feeder, moved[name]))
            feeders[name] = known
        self._departures, self._feeders = departures, feeders
        return ((name, short) for name, (_, _, short) in feeders.items() if short)
