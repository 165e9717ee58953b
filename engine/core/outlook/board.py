"""The coming bank, what in it needs attention, and the day so far."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC

from hubhold.engine.core.decide.aircraft import aircraft_reasons, cancelled_inbound
from hubhold.engine.core.decide.words import passengers as heads_of
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.situation.situation import LegView, Stage
from hubhold.engine.core.state.records import Tally, value_of
from hubhold.engine.core.summary import add_to_tally, cost_of
from hubhold.schemas.board import Attention, Board, BoardConnection, BoardFlight, Use, grouped
from hubhold.schemas.decisions import Passengers
from hubhold.schemas.legs import designator_of, origin_of
from hubhold.schemas.times import clock_time, from_minute, to_minute
from hubhold.schemas.warnings import Warnings

_BEHIND = 30
_PERIOD = 5
_NAMED = 3  # feeders in one line


def board_of(bank: PlannedBank, warnings: Warnings) -> Board:
    situation = bank.situation
    config, now, end = situation.config, situation.now, situation.now + situation.config.horizon.window
    near = situation.views(before=end)
    shown = [v for v in near if v.flight.leg in bank.planned or now - _BEHIND <= v.gate < end]
    shown.sort(key=lambda view: (bank.gate(view), view.flight.leg))
    connections = bank.connections(view.flight.leg for view in shown)

    midnight = to_minute(from_minute(now).astimezone(config.zone or UTC).replace(hour=0, minute=0))
    today = [view for view in near if not view.to_come and midnight <= view.gate <= now]
    tally = Tally()
    add_to_tally(tally, situation, today)
    decided = (v.flight.leg for v in near if not v.flight.arrival and v.stage is not Stage.OPEN and v.gate >= midnight)
    return Board(
        hub=config.hub,
        timezone=config.timezone,
        note=config.note,
        step=from_minute(now) if situation.state.progress.stepped else None,
        step_minutes=config.horizon.step,
        sequence=situation.state.progress.sequence,
        flights=tuple(_flight(bank, view) for view in shown),
        connections=tuple(connections),
        attention=tuple(sorted(_attention(bank, shown, connections), key=lambda each: (each.act_by, each.leg))),
        use=tuple(_use(bank, end)),
        saved=sum(each.passengers for each in bank.connections(decided) if each.state == "saved"),
        misconnected=Passengers(economy=tally.misconnected_economy, business=tally.misconnected_business),
        cost=cost_of(tally),
        warnings=grouped(warnings),
    )


def _flight(bank: PlannedBank, view: LegView) -> BoardFlight:
    flight, facts = view.flight, view.facts
    planned = bank.audit.plan.runways.get(flight.leg) if bank.audit and view.stage is Stage.OPEN else None
    return BoardFlight.model_validate(
        {
            "leg": flight.leg,
            "arrival": flight.arrival,
            "own": flight.own,
            "station": origin_of(flight.leg) if flight.arrival else value_of(facts.destination),
            "tail": value_of(facts.tail),
            "aircraft_type": flight.aircraft_type,
            "state": "provisional" if view.stage is Stage.OPEN else view.stage.name.lower(),
            "scheduled": from_minute(flight.scheduled),
            "estimated": from_minute(flight.estimate),
            "gate_time": from_minute(bank.gate(view)),
            "runway": planned or value_of(facts.runway) or (facts.fixed and facts.fixed.runway_name),
            "pinned_by": flight.pinned_by,
            "revision": facts.retimes - 1 if facts.retimes else None,
            "passengers": flight.local.heads if view.stage is Stage.CANCELLED else sum(bank.passengers.on_board(view)),
        }
    )


def _attention(
    bank: PlannedBank, shown: Sequence[LegView], connections: Sequence[BoardConnection]
) -> Iterator[Attention]:
    joining: dict[tuple[str, str], list[BoardConnection]] = defaultdict(list)
    for connection in connections:
        joining[connection.outbound, connection.state].append(connection)
    for view in shown:
        flight, facts, gate = view.flight, view.facts, bank.gate(view)
        if view.stage is Stage.FLOWN or gate < bank.situation.now:
            continue
        name, fixed = designator_of(flight.leg), facts.fixed
        moves = min(gate, bank.situation.airfield.runway_time(flight.arrival, flight.aircraft_type, gate))
        texts = [("breach", f"{name}: {breach.text}") for breach in (fixed.breaches if fixed else ())]
        if flight.pinned_by:
            texts.append(("pin", f"{name} is pinned at {clock_time(flight.latest)} by {flight.pinned_by}"))
        if view.to_come and cancelled_inbound(bank.situation, view):
            texts += [("aircraft", reason.text) for reason in aircraft_reasons(bank.situation, view)]
        if facts.refused:
            texts.append(("refused", f"A pin was refused. {facts.refused.value}"))
        if lost := joining[flight.leg, "lost"]:
            without = "is cancelled, and strands" if view.stage is Stage.CANCELLED else "leaves without"
            texts.append(("lost", f"{name} {without} {_whose(lost)}"))
        texts += [("revision", f"{name}: {r.text}") for r in (fixed.reasons if fixed else ()) if r.code == "revision"]
        for kind, text in texts:
            yield Attention.model_validate(
                {"kind": kind, "leg": flight.leg, "text": text, "act_by": from_minute(moves)}
            )
        unheld = max(flight.estimate, flight.earliest)
        if (saved := joining[flight.leg, "saved"]) and gate > unheld:
            text = f"Hold {name} {gate - unheld} min for {_whose(saved)}"
            act_by = from_minute(unheld if unheld > bank.situation.now else gate)
            yield Attention(kind="hold", leg=flight.leg, text=text, act_by=act_by)


def _whose(connections: Sequence[BoardConnection]) -> str:
    largest = sorted(connections, key=lambda each: -each.passengers)
    names = list(dict.fromkeys(designator_of(each.inbound) for each in largest))
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return f"{heads_of(sum(each.passengers for each in connections))} off {', '.join(names[:_NAMED])}{more}"


def _use(bank: PlannedBank, end: int) -> Iterator[Use]:
    if bank.audit:
        first = -(-bank.situation.now // _PERIOD) * _PERIOD
        for start in range(first, min(end, bank.audit.window.bays.until - _PERIOD), _PERIOD):
            yield Use(start=from_minute(start), **bank.audit.usage.during(range(start, start + _PERIOD)).model_dump())
