"""Each local day of a long log, with as much of its neighbours as bears on it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC
from functools import partial
from pathlib import Path
from statistics import median_high

from hubhold.replaying.day import DayInLog
from hubhold.replaying.simulator.world import World
from hubhold.replaying.study.days.dates import A_FEW, LocalDay, beyond_the_news, local_time
from hubhold.replaying.study.days.day_file import load_day_file, write_day_file
from hubhold.replaying.study.days.parked import ParkedAircraft
from hubhold.replaying.study.days.store import LogStore, StoredLeg
from hubhold.replaying.study.inputs import why_nothing_to_measure
from hubhold.replaying.study.report.wording import listed
from hubhold.replaying.study.results import NamedDay
from hubhold.schemas.events import Airport, write_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.legs import carrier_of
from hubhold.schemas.times import FOR_EVER, MINUTES_PER_DAY, from_minute, to_minute
from hubhold.schemas.warnings import Warnings

# Minutes that are simulated on either side. A hold in the evening can delay its aircraft's return after midnight.
_BEFORE, _AFTER = 6 * 60, 3 * 60
_NEARLY_WHOLE = 0.75  # of a usual day's flights


class LongLog:
    def __init__(
        self, store: LogStore, config: HubConfig, dates: Sequence[LocalDay], begins: int | None = None
    ) -> None:
        """`begins` is the first step of a worker's record. It knows of earlier flights, but not of their news."""
        self._store, self._config, self._dates = store, config, dates
        self._changes = [event for event in store.airport_changes() if isinstance(event, Airport)]
        times, news = store.heard("estimate", "actual"), store.heard("estimate", "actual", "manifest", "boarded")
        # Without any estimate or actual time, the log is a plan, and says as much of its last day as of its first.
        self._times = range(begins or times.start, news.stop) if times and news else None
        self._news = range(begins or news.start, news.stop) if times and news else None
        causes = {day: self._why_left_out(store.scheduled_in(day.minutes)) for day in dates}
        self._studied = [day for day in dates if not causes[day]]
        self._left_out: dict[str, list[str]] = defaultdict(list)
        for day, cause in causes.items():
            if cause:
                self._left_out[cause].append(day.date.isoformat())

    def notes(self, prefix: str) -> Iterator[str]:
        for cause, dates in self._left_out.items():
            yield f"Not studied: {prefix}{listed(dates)}, where {cause}."

    def days(self, prefix: str, world: World, folder: Path) -> Iterator[NamedDay]:
        """Writes a file for each. Its name is the date, after the `prefix`."""
        parked = ParkedAircraft(self._store, self._config, self._changes, self._dates[0].minutes.start)
        for day in self._studied:
            yield self._day(day, f"{prefix}{day.date}", parked, world, folder / f"{day.date}.jsonl")

    def _day(self, day: LocalDay, name: str, parked: ParkedAircraft, world: World, path: Path) -> NamedDay:
        store, config, start, stop = self._store, self._config, day.minutes.start, day.minutes.stop
        legs, around = store.scheduled_in(day.minutes), range(start - _BEFORE, stop + _AFTER)
        carriers = (*config.carriers, *config.partner_carriers)
        feeders = [feeder for leg in legs if carrier_of(leg.leg) in carriers for feeder in store.feeders_of(leg.leg)]
        simulated = {leg.leg for leg in (*store.scheduled_in(around), *store.at_the_gate_in(around), *feeders)}
        next_day = {leg.leg for leg in store.scheduled_in(range(stop, stop + MINUTES_PER_DAY))}
        changes = [change for change in self._changes if _bears_on(change, around)]
        if day is not self._dates[0]:
            # The flights before this minute are not all there, so a recount stands for what they left behind.
            counted_at = from_minute(around.start)
            changes = [c.model_copy(update={"parked": None}) if c.from_ <= counted_at else c for c in changes]
            changes.append(Airport(hub=config.hub, at=counted_at, from_=counted_at, parked=parked.at(around.start)))
            config = config.model_copy(update={"airport": config.airport.model_copy(update={"night_stays": 0})})
        minutes = range(0 if day is self._dates[0] else start, FOR_EVER if day is self._dates[-1] else stop)
        within = DayInLog(frozenset(leg.leg for leg in legs), frozenset(simulated), minutes)
        count = write_day_file(path, [*map(write_event, changes), *store.lines_about(simulated | next_day)], within)
        has_own = any(carrier_of(leg.leg) in config.carriers and not leg.is_cancelled for leg in legs)
        return NamedDay(
            name,
            partial(load_day_file, path, config),
            self._config,
            world,
            event_count=count,
            has_actuals=any(leg.has_actuals for leg in legs),
            dead_letters=0,
            warnings=Warnings(),
            nothing_to_measure=why_nothing_to_measure(config, has_own, any(not f.is_cancelled for f in feeders)),
            partial=self.what_it_lacks(day),
        )

    def what_it_lacks(self, day: LocalDay) -> str | None:
        legs = [leg for leg in self._store.scheduled_in(day.minutes) if not leg.is_cancelled]
        if self._times and (beyond := beyond_the_news(legs, self._times)):
            first, last = (local_time(each, self._config.zone or UTC) for each in (self._times[0], self._times[-1]))
            return f"the log's news runs from {first} to {last}, which misses {beyond:,} of its {len(legs):,} flights"
        usual = median_high(each.flights for each in self._studied or [day])
        if day in (self._dates[0], self._dates[-1]) and day.flights < _NEARLY_WHOLE * usual:
            return f"the log has {day.flights:,} of its flights, and {usual:,} on a usual day"
        return None

    def _why_left_out(self, legs: Sequence[StoredLeg]) -> str | None:
        """Such a day would look perfectly punctual. The stranded of the day before can still take its flights."""
        if not (flying := [leg for leg in legs if not leg.is_cancelled]):
            return "every flight is cancelled"
        if not any(leg.has_times or leg.has_manifest or self._store.feeders_of(leg.leg) for leg in legs):
            return "the log has only the timetable"
        if beyond_the_news(flying, self._news) > (1 - A_FEW) * len(flying):
            return "nearly every flight is before the log's news begins, or after it ends"
        return None


def _bears_on(change: Airport, minutes: range) -> bool:
    has_ended = change.until is not None and to_minute(change.until) < minutes.start - MINUTES_PER_DAY
    return not has_ended and to_minute(change.from_) < minutes.stop + MINUTES_PER_DAY
