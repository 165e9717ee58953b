"""The hub as of its last step, for a controller to look at. Nothing here changes its state."""

from datetime import datetime

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.board import board_of
from hubhold.engine.core.outlook.explanation import explain
from hubhold.engine.core.outlook.preview import preview
from hubhold.engine.core.pins import refusal
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.state.hub_state import HubState
from hubhold.schemas.board import Board, Explanation, Preview
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.times import to_minute

__all__ = ["Outlook"]


class Outlook:
    """Provisional times are not stored, so it plans the window again around the fixed ones."""

    def __init__(self, config: HubConfig, state: HubState) -> None:
        self._bank = PlannedBank(Situation(config, state, state.progress.stepped or 0))
        self._warnings = Hub(config, state).current_warnings()

    def board(self) -> Board:
        return board_of(self._bank, self._warnings)

    def explain(self, leg: str) -> Explanation:
        return explain(self._bank, leg)

    def refusal(self, leg: str, time: datetime | None, now: datetime) -> str | None:
        """Why a pin that is sent now would be refused, on what the last step knew."""
        return refusal(self._at_its_step(now), leg, to_minute(time) if time else None)

    def preview(self, leg: str, time: datetime, now: datetime) -> Preview:
        return preview(self._at_its_step(now), leg, to_minute(time))

    def _at_its_step(self, now: datetime) -> Situation:
        situation = self._bank.situation
        return Situation(situation.config, situation.state, max(to_minute(now) + 1, situation.now))
