"""One pass over a log, and all that it found. The field names are the JSON of `hubhold check`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from hubhold.engine.core.fit.capacity import Resource
from hubhold.engine.core.fit.wording import no_own_flight
from hubhold.replaying.check.boarding import boarding_feed_warnings
from hubhold.replaying.check.coverage import Coverage, CoverageMeter
from hubhold.replaying.check.defaults import defaults_in_use
from hubhold.replaying.check.estimates import EstimateError, EstimateMeter
from hubhold.replaying.check.legs import LegHistories, LegHistory
from hubhold.replaying.check.transfer_desk import transfer_desk_warnings
from hubhold.replaying.check.unsolved import UnsolvedHub
from hubhold.replaying.logs import LogTally
from hubhold.replaying.run import Replayer
from hubhold.schemas.decisions import DeadLetter
from hubhold.schemas.events import Event, Manifest, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.outcomes import Outcomes
from hubhold.schemas.times import from_minute
from hubhold.schemas.warnings import Severity, Warnings


@dataclass(frozen=True)
class OutcomeCounts:
    used: int
    skipped: dict[str, int]  # by cause
    refused: int


@dataclass(frozen=True)
class RecordCounts(OutcomeCounts):
    format: str
    type: str


@dataclass(frozen=True)
class CapacityFit:
    """A `ResourceLoad`, with its verdict."""

    resource: Resource
    fits: bool
    at: datetime
    needed: int
    capacity: int
    wait: int


@dataclass(frozen=True)
class ReportedWarning:
    """`code` and `text` are as in a replay's summary. `text` is the `cases` followed by the `advice`."""

    code: str
    text: str
    severity: Severity
    count: int
    passengers: int
    cases: list[str]
    advice: str


@dataclass(frozen=True)
class FeedReport:
    hub: str
    records: list[RecordCounts]
    notices: OutcomeCounts
    connecting_passengers: OutcomeCounts
    transfer_bags: OutcomeCounts | None  # None without `[bags]`
    dead_letters: int
    coverage: Coverage
    estimate_errors: list[EstimateError]
    capacity: list[CapacityFit]
    defaults: dict[str, object]
    notes: list[str]  # on how the logs were read
    warnings: list[ReportedWarning]


class FeedCheck:
    def __init__(self, config: HubConfig) -> None:
        self._config = config
        # A step in every minute would find the same warnings, and take twice as long.
        on_the_grid = config.horizon.model_copy(update={"react": False})
        self._hub = UnsolvedHub(config.model_copy(update={"horizon": on_the_grid}))
        self._coverage = CoverageMeter(config.carriers, has_bags=config.bags is not None)
        self._estimates = EstimateMeter(config)
        self._refused = 0
        self._departing: set[str] = set()  # carriers
        self._has_connections = self._has_bags = False

    def read(self, events: Iterable[Event]) -> Iterator[DeadLetter]:
        """Takes in the whole log, and gives the records that only their step can refuse."""
        for step in Replayer(self._hub).steps(self._measured(events)):
            self._refused += len(step.refused)
            yield from step.refused

    def warnings(self, of_reading: Warnings | None = None) -> Warnings:
        warnings = self._hub.warnings(of_reading)
        # A replay refuses a log that gives no leg, where a check goes on to show what was in it.
        if (
            not self._coverage.result().own_legs
            and (missing := no_own_flight(self._config, Counter())).code not in warnings
        ):
            warnings.add(missing)
        warnings.add(*transfer_desk_warnings(self._config, self._has_connections, self._has_bags, self._departing))
        return warnings.plus(boarding_feed_warnings(self._config, self._coverage.result().details["scans"]))

    def report(self, tally: LogTally, notes: Iterable[str] = ()) -> FeedReport:
        return FeedReport(
            hub=self._config.hub,
            records=[
                RecordCounts(outcomes.used, dict(outcomes.skipped), outcomes.refused, form, kind)
                for (form, kind), outcomes in sorted(tally.records.items())
            ],
            notices=_counts(tally.notices),
            connecting_passengers=_counts(tally.passengers),
            transfer_bags=_counts(tally.bags) if self._config.bags else None,
            dead_letters=tally.dead_letters + self._refused,
            coverage=self._coverage.result(),
            estimate_errors=self._estimates.result(),
            capacity=[
                CapacityFit(load.resource, load.fits, from_minute(load.minute), load.needed, load.capacity, load.wait)
                for load in self._hub.loads
            ],
            defaults=defaults_in_use(self._config),
            notes=list(notes),
            warnings=[
                ReportedWarning(g.code, g.text, g.severity, g.count, g.passengers, g.lines(), g.advice)
                for g in self.warnings(tally.warnings).groups()
            ],
        )

    def _measured(self, events: Iterable[Event]) -> Iterator[Event]:
        histories = LegHistories(self._config)
        for event in events:
            if event.hub == self._config.hub:
                self._add_days(histories.take(event))
                self._note(event)
            yield event
        self._add_days(histories.finish())

    def _note(self, event: Event) -> None:
        if isinstance(event, Schedule) and event.departs:
            self._departing.add(carrier_of(event.leg))
        elif isinstance(event, Manifest) and event.connections:
            self._has_connections = True
            self._has_bags = self._has_bags or any(line.bags for line in event.connections)

    def _add_days(self, days: list[list[LegHistory]]) -> None:
        for legs in days:
            self._coverage.add_day(legs)
            self._estimates.add_day(legs)


def _counts(outcomes: Outcomes) -> OutcomeCounts:
    return OutcomeCounts(outcomes.used, dict(outcomes.skipped), outcomes.refused)
