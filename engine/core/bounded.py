"""The warning that a step's search ended at its limit of work, far from its bound."""

from collections.abc import Iterator

from hubhold.engine.audit.check import Audit
from hubhold.schemas.warnings import FeedWarning

_WIDE_GAP = 0.01


def bounded_search(checked: Audit | None) -> Iterator[FeedWarning]:
    """A fallback claims no breach points, and is reported in its own way."""
    if checked and checked.plan.breach_points is not None and checked.gap > _WIDE_GAP:
        yield FeedWarning(
            code="search_bounded",
            text="A step's search stopped at its limit of work, with a gap of over 1%. Its plan passed the audit and is"
            " no worse than first come, first served, but is not proved to have the fewest breaches or the least cost.",
            advice="This happens when the airport is overloaded. If it is not, correct `[airport]` in the hub file.",
            severity="minor",
        )
