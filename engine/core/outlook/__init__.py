"""The hub as of its last step, for a controller to look at. Nothing here changes its state."""

from datetime import datetime
from functools import cached_property

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.board import board_of
from hubhold.engine.core.outlook.explanation import explain
from hubhold.engine.core.outlook.holds import HoldGains
from hubhold.engine.core.outlook.preview import Previews
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.model.plan import Plan
from hubhold.schemas.board import Board, Explanation, Preview
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute

__all__ = ["Outlook"]


class Outlook:
    """Provisional times are not stored, so it plans the window again around the fixed ones."""

    def __init__(self, config: HubConfig, state: HubState) -> None:
        self._config, self._state = config, state
        self._previews: Previews | None = None

    def board(self) -> Board:
        return board_of(self._bank, self._gains, Hub(self._config, self._state).current_warnings())

    def plan(self) -> Plan:
        """The one that the board shows."""
        return self._bank.plan()

    def explain(self, leg: str) -> Explanation:
        return explain(self._bank, self._gains, leg)

    def refusal(self, leg: str, time: datetime | None, now: datetime) -> str | None:
        """Why a pin that is sent now would be refused, on what the last step knew."""
        situation = Situation(self._config, self._state, self._step_of_a_pin(now))
        return refusal(situation, leg, to_minute(time) if time else None)

    def preview(self, leg: str, time: datetime, now: datetime, shown: Plan | None = None) -> Preview:
        """`shown` is `plan()`, from a caller who has it already."""
        return self.previews(now, shown).of(leg, to_minute(time))

    def previews(self, now: datetime, shown: Plan | None = None) -> Previews:
        step = self._step_of_a_pin(now)
        if self._previews is None or self._previews.situation.now != step:
            self._previews = Previews(Situation(self._config, self._state, step), lambda: shown or self.plan())
        return self._previews

    @cached_property
    def _bank(self) -> PlannedBank:
        return PlannedBank(Situation(self._config, self._state, self._state.progress.stepped or 0))

    @cached_property
    def _gains(self) -> HoldGains:
        return HoldGains(self._bank)

    def _step_of_a_pin(self, now: datetime) -> int:
        return max(to_minute(now) + 1, self._state.progress.stepped or 0)
