"""How far a worker's clock has to go after the end of a log, worked out without deciding anything."""

from collections.abc import Iterator

from hubhold.engine.core.situation.overdue import LONGEST_OVERDUE
from hubhold.schemas.events import Actual, Cancel, Estimate, Event, Limit, Override, Schedule
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute


class LastStep:
    """Keeps the latest word on each leg's time, so that a corrected or cancelled one does not drag the step out."""

    def __init__(self, config: HubConfig) -> None:
        self._config = config
        self._schedules: dict[str, Schedule] = {}
        self._estimates: dict[str, Estimate] = {}
        self._cancels: dict[str, Cancel] = {}
        self._actuals: dict[str, Actual] = {}
        self._not_before: dict[str, int] = {}  # by any limit or pin

    def note(self, event: Event) -> None:
        if isinstance(event, Schedule) and event.at >= self._schedules.get(event.leg, event).at:
            self._schedules[event.leg] = event
        elif isinstance(event, Estimate) and event.at >= self._estimates.get(event.leg, event).at:
            self._estimates[event.leg] = event
        elif isinstance(event, Cancel) and event.at >= self._cancels.get(event.leg, event).at:
            self._cancels[event.leg] = event
        elif isinstance(event, Actual) and event.milestone != "landed":
            self._actuals[event.leg] = event
        elif isinstance(event, Limit | Override) and (
            time := event.earliest if isinstance(event, Limit) else event.time
        ):
            self._not_before[event.leg] = max(self._not_before.get(event.leg, 0), to_minute(time))

    def minute(self) -> int:
        """The step that fixes the last flight. It is 0 if there is no flight.

        With `react`, approval, uncertain transfers or a shadow trial, steps go on until all flights have gone.
        """
        horizon = self._config.horizon
        times = [self._time_of(each) for each in self._flying()]
        if not times:
            return 0
        last = max(times) - horizon.fix
        config = self._config
        if horizon.react or config.transfer.is_uncertain or config.approval.required or config.control.shadow:
            last = max(last, self._all_gone())
        return last // horizon.step * horizon.step + horizon.step

    def _all_gone(self) -> int:
        """At worst an arrival stays overdue, and its aircraft then turns round, is held, and stays overdue too."""
        config, on_blocks, ready = self._config, [0], []
        for flight in self._flying():
            if actual := self._standing_actual(flight.leg):
                on_blocks += [] if flight.departs else [to_minute(actual.time)]
            elif flight.departs:
                ready.append(max(self._time_of(flight), self._not_before.get(flight.leg, 0)))
            else:
                due = max(self._time_of(flight), self._not_before.get(flight.leg, 0))
                on_blocks.append(due + config.windows.arrival_holding + LONGEST_OVERDUE)
        if not ready:
            return max(on_blocks)
        turnaround = max(map(config.turnaround_of, [None, *config.aircraft]))
        return max(*ready, max(on_blocks) + turnaround) + config.windows.max_hold + LONGEST_OVERDUE

    def _flying(self) -> Iterator[Schedule]:
        return (each for leg, each in self._schedules.items() if each.at >= self._cancels.get(leg, each).at)

    def _time_of(self, flight: Schedule) -> int:
        estimate = self._estimates.get(flight.leg)
        return to_minute(max(flight.scheduled, estimate.time) if estimate else flight.scheduled)

    def _standing_actual(self, leg: str) -> Actual | None:
        """An estimate that comes after it may be that of a flight that has returned to its bay."""
        actual = self._actuals.get(leg)
        return actual if actual and actual.at >= self._estimates.get(leg, actual).at else None
