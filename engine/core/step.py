"""One step of the receding horizon: hub state, window, plan, audit, decisions."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from hubhold.engine.audit.check import Audit, AuditError, audit
from hubhold.engine.core.decide.rebookings import rebook_groups, within_reach
from hubhold.engine.core.decide.retimes import fix_flights, withdraw_cancelled
from hubhold.engine.core.retirement import retire_finished
from hubhold.engine.core.situation.passengers import PassengerGroups
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.window import cut_window, flights_to_plan
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fallback, StepNote
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.plan import NoPlanError, Plan, Solver
from hubhold.engine.model.window import Window
from hubhold.schemas.decisions import DeadLetter, Decision
from hubhold.schemas.warnings import FeedWarning


@dataclass(frozen=True)
class StepResult:
    note: StepNote
    decisions: tuple[Decision, ...]
    audit: Audit | None = None  # None when there was nothing to plan
    refused: tuple[DeadLetter, ...] = ()  # pins that cannot be flown
    warnings: tuple[FeedWarning, ...] = ()  # those that are new at this step

    @property
    def at(self) -> int:
        return self.note.at

    @property
    def fallback(self) -> str | None:
        """How it was planned instead, and why, where the solve failed."""
        return self.note.fallback.cause if self.note.fallback else None

    @property
    def planned(self) -> int:
        return len(self.audit.window.flights) if self.audit else 0

    @property
    def gap(self) -> float:
        return self.audit.gap if self.audit else 0.0


def run_step(state: HubState, situation: Situation, note: StepNote, news: bool, solve: Solver) -> StepResult:
    progress = state.progress
    decisions: list[Decision] = [*withdraw_cancelled(state, situation)]
    checked, fallback = None, note.fallback
    passengers, planned = PassengerGroups(situation), flights_to_plan(situation, news)
    groups = within_reach(passengers, passengers.in_doubt(planned))
    if planned:
        window = cut_window(passengers, planned, groups, news)
        checked, fallback = (audit(window, fallback.plan), fallback) if fallback else checked_plan(window, solve)
        decisions += fix_flights(state, situation, checked, fallback.cause if fallback else None)
        progress.steps += 1
        progress.fallbacks += fallback is not None
        progress.worst_gap = max(progress.worst_gap, checked.gap)
    decisions += rebook_groups(state, passengers, groups, checked.plan.gates if checked else {})
    retire_finished(state, situation)
    progress.stepped = note.at
    return StepResult(replace(note, fallback=fallback), tuple(decisions), checked)


def checked_plan(window: Window, solve: Solver) -> tuple[Audit, Fallback | None]:
    drafts: Sequence[Plan] = ()
    try:
        return audit(window, solve(window)), None
    except NoPlanError as error:
        cause, drafts = str(error), error.drafts
    except AuditError as error:
        cause = f"the solver's plan failed the audit: {error}"
    passed = [audit(window, first_come(window))]
    for draft in drafts:
        with suppress(AuditError):
            passed.append(audit(window, draft))
    best = min(passed, key=lambda each: (each.breach_points, each.objective))
    how = "first come, first served" if best is passed[0] else "by the best plan found in time"
    return best, Fallback(f"{how}, as {cause}", best.plan)
