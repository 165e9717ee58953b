"""One step of the receding horizon: hub state, window, plan, audit, decisions."""

from dataclasses import dataclass

from engine.audit.check import Audit, AuditError, audit
from engine.core.decide.rebookings import rebook_groups
from engine.core.decide.retimes import fix_flights, withdraw_cancelled
from engine.core.horizon import cut_window
from engine.core.picture import Picture
from engine.core.retirement import retire_finished
from engine.core.state import HubState
from engine.model.first_come import first_come
from engine.model.plan import NoPlanError, Solver
from engine.model.window import Window
from schemas.decisions import Decision
from schemas.hubfile import HubConfig


@dataclass(frozen=True)
class StepResult:
    at: int
    decisions: tuple[Decision, ...]
    audit: Audit | None = None  # None when there was nothing to plan
    fallback: str | None = None  # why the plan is first come, first served

    @property
    def planned(self) -> int:
        return len(self.audit.window.flights) if self.audit else 0

    @property
    def gap(self) -> float:
        return self.audit.gap if self.audit else 0.0


def run_step(config: HubConfig, state: HubState, now: int, news: bool, solve: Solver) -> StepResult:
    picture, progress = Picture(config, state, now), state.progress
    decisions: list[Decision] = [*withdraw_cancelled(picture)]
    checked, fallback = None, None
    if window := cut_window(picture, news):
        checked, fallback = _checked_plan(window, solve)
        decisions += fix_flights(picture, checked, fallback)
        progress.steps += 1
        progress.fallbacks += fallback is not None
        progress.worst_gap = max(progress.worst_gap, checked.gap)
    decisions += rebook_groups(picture, checked.plan if checked else None)
    retire_finished(picture)
    progress.stepped = now
    return StepResult(now, tuple(decisions), checked, fallback)


def _checked_plan(window: Window, solve: Solver) -> tuple[Audit, str | None]:
    try:
        return audit(window, solve(window)), None
    except NoPlanError as error:
        cause = str(error)
    except AuditError as error:
        cause = f"the solver's plan failed the audit: {error}"
    return audit(window, first_come(window)), cause
