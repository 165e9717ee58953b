"""The coming bank, what in it needs attention, and the day so far."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC

from hubhold.engine.core.decide.aircraft import aircraft_reasons, cancelled_inbound
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.connections import still_to_board
from hubhold.engine.core.outlook.holds import HoldGains, feeder_entries, hold_entries, hold_of, proposed_hold, whose
from hubhold.engine.core.outlook.times import is_at_its_fixed_time, overdue_text, reported_on_the_runway, time_source
from hubhold.engine.core.outlook.totals import passenger_totals
from hubhold.engine.core.outlook.traffic import use_until
from hubhold.engine.core.planning.escorts import has_met
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Tally, value_of
from hubhold.engine.core.summary import add_to_tally, cost_of
from hubhold.schemas.board import Attention, BagsAtRisk, Board, BoardConnection, BoardEscort, BoardFlight, grouped
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.times import clock_time, from_minute, to_minute
from hubhold.schemas.warnings import Warnings

_BEHIND = 30
_WORTH_CHASING = 5  # minutes overdue: a movement is often reported a little after it
_BAGS_WORTH_CHASING = 0.25  # their chance of being left behind


def board_of(bank: PlannedBank, gains: HoldGains, warnings: Warnings) -> Board:
    situation = bank.situation
    config, now, end = situation.config, situation.now, situation.now + situation.config.horizon.window
    near = situation.views(before=end)
    shown = [v for v in near if v.flight.leg in bank.planned or v.overdue or now - _BEHIND <= v.gate < end]
    shown.sort(key=lambda view: (bank.gate(view), view.flight.leg))
    legs = {view.flight.leg for view in shown}
    connections, escorts, at_risk = bank.connections(legs), bank.escorts(legs), bank.bags_at_risk(legs)
    attention = (*_attention(bank, gains, shown, connections), *_for_the_transfer_desk(bank, legs, escorts, at_risk))

    midnight = to_minute(from_minute(now).astimezone(config.zone or UTC).replace(hour=0, minute=0))
    today = [view for view in near if not (view.to_come or view.overdue) and midnight <= view.gate <= now]
    tally = Tally()
    totals = passenger_totals(bank, near, connections, midnight)
    add_to_tally(tally, situation, today, totals.settled)
    return Board(
        hub=config.hub,
        timezone=config.timezone,
        note=config.note,
        step=from_minute(now) if situation.state.progress.stepped else None,
        step_minutes=config.horizon.step,
        reacts=config.horizon.react,
        sequence=situation.state.progress.sequence,
        flights=tuple(_flight(bank, view) for view in shown),
        connections=tuple(connections),
        attention=tuple(sorted(attention, key=lambda each: (each.act_by, each.leg))),
        use=tuple(use_until(bank, end)),
        saved=totals.saved,
        saved_expected=totals.saved_expected,
        misconnected=totals.misconnected,
        misconnected_expected=totals.misconnected_expected,
        cost=cost_of(tally),
        warnings=grouped(warnings),
        escorts=escorts,
        bags_at_risk=at_risk,
        shadow=config.control.shadow,
    )


def _flight(bank: PlannedBank, view: LegView) -> BoardFlight:
    flight, facts = view.flight, view.facts
    planned = bank.audit.plan.runways.get(flight.leg) if bank.audit and view.stage is Stage.OPEN else None
    is_ordered = bank.situation.is_ordered(flight.leg)
    state = "provisional" if view.stage is Stage.OPEN else view.stage.name.lower()
    if view.overdue or (view.stage is Stage.FLOWN and not facts.actuals):
        state = "fixed" if is_at_its_fixed_time(view) else "provisional"
    heads, on_the_runway = _booked(bank, view), reported_on_the_runway(view)
    return BoardFlight.model_validate(
        {
            "leg": flight.leg,
            "arrival": flight.arrival,
            "own": flight.own,
            "station": origin_of(flight.leg) if flight.arrival else value_of(facts.destination),
            "tail": value_of(facts.tail),
            "aircraft_type": flight.aircraft_type,
            "state": state,
            "scheduled": from_minute(flight.scheduled),
            "estimated": from_minute(flight.estimate),
            "gate_time": from_minute(bank.gate(view)),
            "runway": planned or value_of(facts.runway) or (facts.fixed and facts.fixed.runway_name),
            "pinned_by": flight.pinned_by,
            "revision": facts.retimes - 1 if facts.retimes else None,
            "passengers": heads,
            "connecting": heads - flight.local.heads,
            "time_source": time_source(bank.situation, view),
            "runway_reported": on_the_runway and from_minute(on_the_runway),
            "overdue": view.overdue,
            "by_estimate": state == "provisional" and not is_ordered,
            "requested": from_minute(facts.fixed.gate) if facts.fixed and facts.fixed.request else None,
        }
    )


def _booked(bank: PlannedBank, view: LegView) -> int:
    flight = view.flight
    if view.stage is not Stage.CANCELLED:
        return sum(bank.actual_passengers.on_board(view))
    if flight.arrival:
        return flight.local.heads + sum(line.economy + line.business for line in value_of(view.facts.connections) or ())
    return flight.local.heads + sum(bank.situation.manifests.booked(flight.leg))


def _left_behind(view: LegView, connections: Sequence[BoardConnection]) -> str | None:
    """A cancellation strands those who start here too, so its number is the one that the flight itself shows."""
    name, heads = designator_of(view.flight.leg), Counter[str]()
    lost = [each for each in connections if each.state == "lost"]
    for each in lost:
        heads[each.inbound] += still_to_board(each)
    if view.stage is not Stage.CANCELLED:
        leaves = "is more likely than not to leave" if any(each.odds for each in lost) else "leaves"
        return f"{name} {leaves} without {whose(heads)}" if lost else None
    local = view.flight.local.heads if view.flight.own and not view.flight.arrival else 0
    if not local:
        return f"{name} is cancelled, and strands {whose(heads)}" if lost else None
    parts = f": {local} starting here, and {whose(heads)}" if lost else " starting here"
    return f"{name} is cancelled, and strands {heads_of(local + heads.total())}{parts}"


def _attention(
    bank: PlannedBank, gains: HoldGains, shown: Sequence[LegView], connections: Sequence[BoardConnection]
) -> Iterator[Attention]:
    joining: dict[str, list[BoardConnection]] = defaultdict(list)
    for connection in connections:
        joining[connection.outbound].append(connection)
    for view in shown:
        flight, facts, gate = view.flight, view.facts, bank.gate(view)
        if view.awaited and view.awaited.slip > _WORTH_CHASING:
            yield Attention(kind="overdue", leg=flight.leg, text=overdue_text(view), act_by=from_minute(gate))
        if view.stage in (Stage.FLOWN, Stage.OVERDUE) or gate < bank.situation.now:
            continue
        name, fixed = designator_of(flight.leg), facts.fixed
        moves = min(gate, bank.situation.airfield.runway_time(flight.arrival, flight.aircraft_type, gate))
        texts = [("breach", f"{name}: {breach.text}") for breach in (fixed.breaches if fixed else ())]
        if flight.pinned_by:
            texts.append(("pin", f"{name} is pinned at {clock_time(flight.latest)} by {flight.pinned_by}"))
        if view.to_come and cancelled_inbound(bank.situation, view):
            texts += [("aircraft", reason.text) for reason in aircraft_reasons(bank.situation, view)]
        if fixed and fixed.request and fixed.gate < flight.estimate and not view.overdue:
            why = next((f" {reason.text}" for reason in fixed.reasons if reason.code != "request"), "")
            texts.append(("request", f"{name} is asked for {clock_time(fixed.gate)}, and has not confirmed it.{why}"))
        if facts.refused:
            texts.append(("refused", f"A pin was refused. {facts.refused.value}"))
        if lost := _left_behind(view, joining[flight.leg]):
            texts.append(("lost", f"Unless its hold is accepted, {lost}" if facts.proposal else lost))
        texts += [("revision", f"{name}: {r.text}") for r in (fixed.reasons if fixed else ()) if r.code == "revision"]
        for kind, text in texts:
            is_provisional = kind == "lost" and (bank.situation.is_provisional(view) or bool(facts.proposal))
            yield Attention.model_validate(
                {
                    "kind": kind,
                    "leg": flight.leg,
                    "text": text,
                    "act_by": from_minute(moves),
                    "provisional": is_provisional,
                }
            )
    holds = [hold for view in shown if (hold := hold_of(bank, view, joining[view.flight.leg]))]
    yield from hold_entries(bank, holds, gains)
    # A proposal is on the board as a card, so only what it rests on is listed.
    proposed = (hold for view in shown if (hold := proposed_hold(bank, view, joining[view.flight.leg])))
    yield from feeder_entries(bank, {hold.view.flight.leg: hold for hold in (*holds, *proposed)}.values())


def _for_the_transfer_desk(
    bank: PlannedBank, shown: Collection[str], escorts: Sequence[BoardEscort], at_risk: Sequence[BagsAtRisk]
) -> Iterator[Attention]:
    situation = bank.situation
    for escort in escorts:
        feeder = situation.view(escort.inbound)
        if feeder and not has_met(situation, feeder):
            yield Attention(
                kind="escort",
                leg=escort.inbound,
                text=escort.text,
                act_by=escort.meet_at,
                provisional=escort.state == "provisional",
            )
    for each in at_risk:
        onward = situation.view(each.outbound) if each.outbound in shown else None
        if onward and onward.to_come and each.odds >= _BAGS_WORTH_CHASING:
            yield Attention(kind="bags", leg=each.outbound, text=each.text, act_by=from_minute(bank.gate(onward)))
