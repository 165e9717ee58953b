"""The coming bank, what in it needs attention, and the day so far."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import UTC

from hubhold.engine.core.decide.aircraft import aircraft_reasons, cancelled_inbound
from hubhold.engine.core.decide.holds import saved_by
from hubhold.engine.core.decide.words import bags
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.connections import still_to_board, unheld
from hubhold.engine.core.outlook.traffic import use_until
from hubhold.engine.core.planning.escorts import has_met
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import Tally, value_of
from hubhold.engine.core.summary import add_to_tally, cost_of
from hubhold.schemas.board import Attention, BagsAtRisk, Board, BoardConnection, BoardEscort, BoardFlight, grouped
from hubhold.schemas.decisions import Passengers
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.times import MICROS_PER_MINUTE, clock_time, from_minute, to_minute
from hubhold.schemas.warnings import Warnings

_BEHIND = 30
_WORTH_CHASING = 5  # minutes overdue: a movement is often reported a little after it
_BAGS_WORTH_CHASING = 0.25  # their chance of being left behind
_NAMED = 3  # feeders in one line


def board_of(bank: PlannedBank, warnings: Warnings) -> Board:
    situation = bank.situation
    config, now, end = situation.config, situation.now, situation.now + situation.config.horizon.window
    near = situation.views(before=end)
    shown = [v for v in near if v.flight.leg in bank.planned or v.overdue or now - _BEHIND <= v.gate < end]
    shown.sort(key=lambda view: (bank.gate(view), view.flight.leg))
    legs = {view.flight.leg for view in shown}
    connections, escorts, at_risk = bank.connections(legs), bank.escorts(legs), bank.bags_at_risk(legs)
    attention = (*_attention(bank, shown, connections), *_for_the_transfer_desk(bank, legs, escorts, at_risk))

    midnight = to_minute(from_minute(now).astimezone(config.zone or UTC).replace(hour=0, minute=0))
    today = [view for view in near if not (view.to_come or view.overdue) and midnight <= view.gate <= now]
    tally = Tally()
    add_to_tally(tally, situation, today)
    decided = (v.flight.leg for v in near if not v.flight.arrival and v.stage is not Stage.OPEN and v.gate >= midnight)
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
        saved=sum(_saved(situation, each) for each in bank.connections(decided) if each.state == "saved"),
        misconnected=Passengers(economy=tally.misconnected_economy, business=tally.misconnected_business),
        cost=cost_of(tally),
        warnings=grouped(warnings),
        escorts=escorts,
        bags_at_risk=at_risk,
    )


def _flight(bank: PlannedBank, view: LegView) -> BoardFlight:
    flight, facts = view.flight, view.facts
    planned = bank.audit.plan.runways.get(flight.leg) if bank.audit and view.stage is Stage.OPEN else None
    is_ordered = bank.situation.is_ordered(flight.leg)
    state = "provisional" if view.stage is Stage.OPEN else view.stage.name.lower()
    if view.overdue:
        state = "fixed" if view.stage is Stage.OVERDUE and facts.fixed else "provisional"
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
            "passengers": flight.local.heads if view.stage is Stage.CANCELLED else sum(bank.passengers.on_board(view)),
            "overdue": view.overdue,
            "by_estimate": state == "provisional" and not is_ordered,
            "requested": from_minute(facts.fixed.gate) if facts.fixed and facts.fixed.request else None,
        }
    )


def _attention(
    bank: PlannedBank, shown: Sequence[LegView], connections: Sequence[BoardConnection]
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
        if lost := [each for each in joining[flight.leg] if each.state == "lost"]:
            without = "is cancelled, and strands" if view.stage is Stage.CANCELLED else "leaves without"
            if any(each.odds for each in lost):
                without = "is more likely than not to leave without"
            texts.append(("lost", f"{name} {without} {_whose(lost)}"))
        texts += [("revision", f"{name}: {r.text}") for r in (fixed.reasons if fixed else ()) if r.code == "revision"]
        for kind, text in texts:
            yield Attention.model_validate(
                {"kind": kind, "leg": flight.leg, "text": text, "act_by": from_minute(moves)}
            )
        yield from _hold(bank, view, joining[flight.leg])


def _for_the_transfer_desk(
    bank: PlannedBank, shown: Collection[str], escorts: Sequence[BoardEscort], at_risk: Sequence[BagsAtRisk]
) -> Iterator[Attention]:
    situation = bank.situation
    for escort in escorts:
        feeder = situation.view(escort.inbound)
        if feeder and not has_met(situation, feeder):
            yield Attention(kind="escort", leg=escort.inbound, text=escort.text, act_by=escort.meet_at)
    for each in at_risk:
        onward = situation.view(each.outbound) if each.outbound in shown else None
        if onward and onward.to_come and each.odds >= _BAGS_WORTH_CHASING:
            yield Attention(kind="bags", leg=each.outbound, text=each.text, act_by=from_minute(bank.gate(onward)))


def _bags_awaited(bank: PlannedBank, view: LegView) -> dict[str, int]:
    """By feeder, where a hold is for the bags and not for their owners."""
    if fixed := view.facts.fixed:
        # Bags that are left behind have a reason of the same code.
        feeders = set(fixed.waits_for) - {each.leg for each in fixed.reasons if each.code == "connection"}
        holds = (each for each in fixed.reasons if each.code == "bags" and each.leg in feeders)
        return {each.leg: each.bags for each in holds if each.leg and each.bags}
    if bank.situation.config.bags and bank.audit and view.flight.leg in bank.planned and not view.flight.arrival:
        return {each.leg: each.bags for each in saved_by(bank.audit, view.flight, unheld(view)) if not each.heads}
    return {}


def _hold(bank: PlannedBank, view: LegView, connections: Sequence[BoardConnection]) -> Iterator[Attention]:
    """With odds, a hold may be for passengers who would probably have made it anyway."""
    leg, fixed, gate, leaves = view.flight.leg, view.facts.fixed, bank.gate(view), unheld(view)
    if gate <= leaves or not view.flight.own:
        return
    # An escort saves its passengers without a hold, unless they have less time to spare than the hold is long.
    awaited = [
        each for each in connections if each.state == "saved" and not (each.escorted and each.slack >= gate - leaves)
    ]
    luggage = _bags_awaited(bank, view)
    if bank.situation.config.transfer.is_uncertain:
        feeders = set(fixed.waits_for if fixed else ())
        if not fixed and bank.audit and leg in bank.planned:
            feeders = {each.leg for each in saved_by(bank.audit, view.flight, leaves)}
        awaited = [each for each in connections if each.inbound in feeders - luggage.keys() and still_to_board(each)]
    causes = [_whose(awaited)] if awaited else []
    causes += (f"{bags(count)} off {designator_of(feeder)}" for feeder, count in luggage.items())
    if causes:
        text = f"Hold {designator_of(leg)} {gate - leaves} min for {', and '.join(causes)}"
        yield Attention(
            kind="hold", leg=leg, text=text, act_by=from_minute(leaves if leaves > bank.situation.now else gate)
        )


def overdue_text(view: LegView) -> str:
    name = designator_of(view.flight.leg)
    if not view.flight.arrival:
        return f"{name} was due to leave at {clock_time(view.gate)}, and is not reported to have left"
    missing = "to have landed" if view.to_come else "on blocks"
    return f"{name} is overdue, and is not reported {missing}: it is now expected at {clock_time(view.gate)}"


def _saved(situation: Situation, connection: BoardConnection) -> int:
    """Without those who were on board in time for the flight to leave unheld."""
    feeder, onward = situation.state.legs[connection.inbound], situation.view(connection.outbound)
    closes = unheld(onward) - situation.config.transfer.door if onward else 0
    scans = [
        each.value for each in feeder.boarded.get(connection.outbound, ()) if each.at // MICROS_PER_MINUTE <= closes
    ]
    return max(connection.passengers - (scans[-1].economy + scans[-1].business if scans else 0), 0)


def _whose(connections: Sequence[BoardConnection]) -> str:
    largest = sorted(connections, key=lambda each: -still_to_board(each))
    names = list(dict.fromkeys(designator_of(each.inbound) for each in largest))
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"{heads_of(sum(map(still_to_board, connections)))} off {', '.join(names[:_NAMED])}{more}"
