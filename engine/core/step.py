"""One step of the receding horizon: hub state, window, plan, audit, decisions."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from hubhold.engine.audit.check import Audit, AuditError, audit
from hubhold.engine.core.approval.plans import StepPlans, plans_of
from hubhold.engine.core.approval.proposals import propose_holds
from hubhold.engine.core.bounded import bounded_search
from hubhold.engine.core.decide.escorts import order_escorts
from hubhold.engine.core.decide.quiet import quietened
from hubhold.engine.core.decide.rebookings import rebook_groups, within_reach
from hubhold.engine.core.decide.retimes import fix_flights, withdraw_cancelled
from hubhold.engine.core.passengers.groups import PassengerGroups, Scope
from hubhold.engine.core.planning.escorts import Pair, open_pairs
from hubhold.engine.core.planning.reacting import News, concerned, is_on_the_grid, leaving, to_the_same_places
from hubhold.engine.core.planning.requests import with_requests
from hubhold.engine.core.planning.silences import unreported_flights, unscanned_flights
from hubhold.engine.core.planning.window import cut_window, flights_to_plan, with_aircraft
from hubhold.engine.core.retirement import retire_finished
from hubhold.engine.core.shadow import note_unfollowed
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Fallback, StepNote
from hubhold.engine.core.verdicts import settle_holds
from hubhold.engine.model.first_come import first_come
from hubhold.engine.model.plan import NoPlanError, Plan, Solver
from hubhold.engine.model.window import Window
from hubhold.schemas.connections import ConnectionStatus
from hubhold.schemas.decisions import DeadLetter, Decision, Reason
from hubhold.schemas.legs import origin_of
from hubhold.schemas.warnings import FeedWarning


@dataclass(frozen=True)
class StepResult:
    note: StepNote
    decisions: tuple[Decision, ...]
    audit: Audit | None = None  # None when there was nothing to plan
    refused: tuple[DeadLetter, ...] = ()  # pins that cannot be flown, and verdicts that cannot be taken
    warnings: tuple[FeedWarning, ...] = ()  # those that are new at this step
    connections: tuple[ConnectionStatus, ...] = ()  # word to the passenger, from a hub that was asked for it

    @property
    def at(self) -> int:
        return self.note.at

    @property
    def fallback(self) -> str | None:
        """How it was planned instead, and why, where the solve failed."""
        failed = self.note.fallback or next(iter(self.note.later_fallbacks.values()), None)
        return failed.cause if failed else None

    @property
    def planned(self) -> int:
        return len(self.audit.window.flights) if self.audit else 0

    @property
    def gap(self) -> float:
        return self.audit.gap if self.audit else 0.0


class _Planner:
    """Solves, audits and quietens a step's windows. Where the step's note has a solve's fallback, that is used."""

    def __init__(self, situation: Situation, note: StepNote, solve: Solver) -> None:
        self._situation, self._solve, self._solves = situation, solve, 0
        self.fallbacks = {0: note.fallback, **note.later_fallbacks} if note.fallback else dict(note.later_fallbacks)
        self.put_off: set[str] = set()

    def __call__(self, window: Window) -> Audit:
        known = self.fallbacks.get(self._solves)
        checked, fallback = (audit(window, known.plan), known) if known else checked_plan(window, self._solve)
        if fallback:
            self.fallbacks[self._solves] = fallback
        self._solves += 1
        checked, self.put_off = quietened(self._situation, checked)
        return checked

    def noted(self, note: StepNote) -> StepNote:
        later = {number: each for number, each in self.fallbacks.items() if number}
        return replace(note, fallback=self.fallbacks.get(0), later_fallbacks=later)


def run_step(state: HubState, situation: Situation, note: StepNote, news: News, solve: Solver) -> StepResult:
    config = situation.config
    settled = settle_holds(state, situation, note)
    news.is_wide |= settled.is_news
    note_unfollowed(situation, news)
    decisions: list[Decision] = [*settled.withdrawals, *withdraw_cancelled(state, situation)]
    checked, planner, warnings = None, _Planner(situation, note, solve), list[FeedWarning]()
    # With `react` or scans, the passing of time is news too.
    has_news = bool(news) or config.horizon.react or config.transfer.boarding_feed
    passengers, planned, pairs, is_whole = _work_of_the_step(situation, news, has_news)
    left = leaving(situation) if config.transfer.is_uncertain else []
    scope = _scope_of_the_step(situation, note, news, {*planned, *(view.flight.leg for view in left)}, is_whole)
    if not is_whole:
        scope = scope._replace(alongside=to_the_same_places(situation, planned) - {*scope.watched})
    groups = within_reach(passengers, passengers.in_doubt(scope))
    gates: Mapping[str, int] = {}
    if planned:
        window = cut_window(passengers, planned, groups, has_news, pairs)
        plans = plans_of(passengers, window, planner)
        checked, fallback = plans.published, next(iter(planner.fallbacks.values()), None)
        warnings += plans.warnings
        facts = [state.legs[leg] for leg in planned]
        decisions += _publish_plan(state, situation, plans, pairs, fallback, settled.accepted)
        if config.control.runway and not config.transfer.is_uncertain:
            gates = {leg: checked.gates[leg] for leg in planned if not _may_need_approval(situation, leg)}
        if pairs or (not gates and any(state.legs[leg] is not old for leg, old in zip(planned, facts, strict=True))):
            # Who is taken to make a flight depends on its word and its escorts, and never on a request.
            passengers = passengers.afresh()
            groups = within_reach(passengers, passengers.in_doubt(scope))
    else:
        decisions += order_escorts(state, situation, None, ())
    changed = None if is_whole else {*scope.watched, *scope.heard}
    # A flight that this step did not weigh may yet be held.
    put_off = planner.put_off | {leg for leg in scope.alongside if (view := situation.view(leg)) and view.to_come}
    decisions += rebook_groups(state, passengers, groups, gates, put_off, changed)
    warnings += (*unreported_flights(situation), *unscanned_flights(passengers, left), *bounded_search(checked))
    retire_finished(state, situation)
    state.progress.stepped = note.at
    return StepResult(planner.noted(note), tuple(decisions), checked, tuple(settled.refused), tuple(warnings))


def _may_need_approval(situation: Situation, leg: str) -> bool:
    """A departure's provisional time may be a hold that nobody has seen yet, and no rebooking may count on that."""
    view = situation.view(leg) if situation.config.approval.required else None
    return bool(view and view.stage is Stage.OPEN and view.flight.own and not view.flight.arrival)


def _work_of_the_step(
    situation: Situation, news: News, has_news: bool
) -> tuple[PassengerGroups, dict[str, LegView], dict[Pair, LegView], bool]:
    """The passengers, the flights to plan, the pairs whose escorts are weighed, and whether that is everything."""
    passengers = PassengerGroups(situation)
    planned, is_whole = _flights_of_the_step(passengers, news, has_news)
    if pairs := _pairs_of_the_step(passengers, news, planned, is_whole):
        if situation.config.control.runway and not planned:
            planned = flights_to_plan(situation, True)
        planned = planned | {to: view for (_, to), view in pairs.items() if to not in planned}
        planned = with_aircraft(situation, planned)
        passengers = passengers.afresh(on_foot=pairs)
    return passengers, planned, pairs, is_whole


def _scope_of_the_step(situation: Situation, note: StepNote, news: News, flights: set[str], is_whole: bool) -> Scope:
    """`flights` are those that are planned or are leaving."""
    config, heard = situation.config, set[str]()
    if config.horizon.react or config.transfer.is_uncertain:
        heard = {leg for leg in news.legs if origin_of(leg) != config.hub}
        flights = flights | (news.legs - heard) | news.scanned
    # With a step at each off-block time and for all news, a flight that has left needs no second look.
    with_past = news.is_wide or note.resumed or not (config.horizon.react and config.transfer.is_uncertain)
    return Scope(flights, not is_whole, with_past, heard)


def _publish_plan(
    state: HubState,
    situation: Situation,
    plans: StepPlans,
    pairs: Collection[Pair],
    fallback: Fallback | None,
    accepted: Mapping[str, Reason],
) -> list[Decision]:
    checked = plans.published
    decisions: list[Decision] = [*order_escorts(state, situation, plans.for_escorts, pairs)]
    decisions += fix_flights(state, situation, checked, fallback.cause if fallback else None, accepted)
    if situation.config.approval.required:
        decisions += propose_holds(state, situation, plans)
    progress = state.progress
    progress.steps += 1
    progress.fallbacks += fallback is not None
    progress.worst_gap = max(progress.worst_gap, checked.gap)
    return decisions


def _flights_of_the_step(passengers: PassengerGroups, news: News, has_news: bool) -> tuple[dict[str, LegView], bool]:
    """Those to plan, and whether that is all of them. Between the grid's steps, news may concern few or none."""
    situation, control = passengers.situation, passengers.situation.config.control
    is_regular = is_on_the_grid(situation)
    if not is_regular and not news.is_wide:
        few = concerned(situation, news)
        if not control.runway:
            # A short flight can be asked only in the few minutes after the news that it has left.
            return with_requests(passengers, few, news.legs), False
        if not few:
            return few, False
    planned = flights_to_plan(situation, has_news)
    if is_regular and control.asks_arrivals:
        return with_requests(passengers, planned), True
    return planned if control.runway else with_requests(passengers, planned, news.legs), True


def _pairs_of_the_step(
    passengers: PassengerGroups, news: News, planned: Collection[str], is_whole: bool
) -> dict[Pair, LegView]:
    """The pairs of flights whose escorts are weighed. They share the teams, so it is all of them or none."""
    situation = passengers.situation
    pairs, last = open_pairs(passengers), situation.state.progress.stepped or 0

    def is_concerned(leg: str) -> bool:
        view = situation.view(leg)
        return leg in news.legs or leg in planned or bool(view and view.awaited and view.awaited.since > last)

    return pairs if is_whole or any(is_concerned(leg) for pair in pairs for leg in pair) else {}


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
