"""The aircraft that earlier days have left at the hub's bays."""

from collections.abc import Sequence

from hubhold.engine.core.situation.bays import count_bays, uses_a_bay
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import AirportChange, BayCount, Fact, Ledger, LegState
from hubhold.replaying.study.days.store import LogStore
from hubhold.schemas.events import Airport, Milestone
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import MINUTES_PER_DAY


class ParkedAircraft:
    """Counted as the engine counts them, through the log's own gate times."""

    def __init__(self, store: LogStore, config: HubConfig, changes: Sequence[Airport], first_day: int) -> None:
        self._store, self._config, self._first_day = store, config, first_day
        self._changes = tuple(map(AirportChange, changes))
        self._count = BayCount(config.airport.night_stays)
        self._counted_before = 0

    def at(self, minute: int) -> int:
        """At the end of that minute. Each call must be for a later one."""
        while self._counted_before <= minute:
            self._count_up_to(min(max(self._counted_before, self._first_day) + MINUTES_PER_DAY, minute + 1))
        return max(self._count.total, 0)

    def _count_up_to(self, end: int) -> None:
        state = HubState(ledger=Ledger(self._changes, self._count, self._counted_before))
        for leg in self._store.at_the_gate_in(range(self._counted_before, end)):
            if not leg.is_cancelled:
                milestone: Milestone = "in_block" if leg.destination == self._config.hub else "off_block"
                state.legs[leg.leg] = LegState(
                    heard=0,
                    scheduled=Fact(leg.scheduled, 0),
                    destination=Fact(leg.destination, 0),
                    tail=Fact(leg.tail, 0) if leg.tail else None,
                    actuals={milestone: Fact(leg.gate, 0)},
                )
        situation = Situation(self._config, state, end)
        self._count = count_bays(situation, filter(uses_a_bay, situation.views()), end).end
        self._counted_before = end
