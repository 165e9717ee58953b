"""Why one flight has its time, and what every other minute would cost."""

from collections import ChainMap
from collections.abc import Sequence

from hubhold.engine.audit.check import Audit
from hubhold.engine.core.decide.aircraft import aircraft_reasons
from hubhold.engine.core.decide.obstacles import obstacle
from hubhold.engine.core.decide.reasons import Explainer
from hubhold.engine.core.decide.retimes import explainer_for
from hubhold.engine.core.outlook.bank import PlannedBank
from hubhold.engine.core.outlook.holds import HoldGains, headline, hold_of, proposed_hold, time_without
from hubhold.engine.core.outlook.times import movement_text, overdue_text
from hubhold.engine.core.outlook.transfer_desk import partner_rebookings
from hubhold.engine.core.situation.situation import Situation
from hubhold.engine.core.situation.views import LegView, Stage
from hubhold.engine.core.state.records import value_of
from hubhold.engine.model.window import Flight
from hubhold.schemas.board import Explanation, Option
from hubhold.schemas.decisions import Breach, Onto, Reason
from hubhold.schemas.errors import InputError
from hubhold.schemas.legs import designator_of
from hubhold.schemas.times import clock_time, from_minute

_TAKEN_AS_FIXED = (
    "{scope} other flight keeps its planned time and other stranded passengers keep their seats. "
    "Estimates and passenger counts are those known at {step}."
)
_IN_SHADOW = "This is a shadow trial, so nothing here is an order. "
_FIRST = ("override", "connection", "hold_ended", "missed_connection", "bags")


def explain(bank: PlannedBank, gains: HoldGains, leg: str) -> Explanation:
    situation = bank.situation
    if (view := situation.view(leg)) is None:
        raise InputError(f"{situation.config.hub} knows no leg {leg}.")
    is_open = view.to_come and situation.is_ordered(leg)
    if is_open and leg not in bank.planned:
        bank = PlannedBank(situation, including=leg)
        gains = HoldGains(bank)
    fixed, options = view.facts.fixed, list[Option]()
    reasons: tuple[Reason, ...] = fixed.reasons if fixed else ()
    breaches: tuple[Breach, ...] = fixed.breaches if fixed else ()
    if is_open and bank.audit:
        flight = next(each for each in bank.audit.window.flights if each.leg == leg)
        explainer = explainer_for(situation, bank.audit)
        free = (situation.unpinned(leg) or view).flight
        minutes = range(
            free.first_feasible, max(free.first_feasible, free.latest_without_breach, bank.planned[leg]) + 1
        )
        options = [_option(bank.audit, explainer, flight, minute) for minute in minutes]
        if fixed is None:
            reasons = (*aircraft_reasons(situation, view), *explainer.reasons(flight))
            breaches = bank.audit.breaches(flight)
    connections, places = tuple(bank.connections([leg])), _rebooked(bank, leg)
    hold = proposed_hold(bank, view, connections) or hold_of(bank, view, connections)
    if hold and hold.proposal:
        reasons, breaches = hold.proposal.reasons, hold.proposal.breaches
    given = (hold and hold.proposal) or fixed
    gain = gains.of(view, hold.gate) if hold else None
    return Explanation(
        leg=leg,
        step=from_minute(situation.now),
        gate_time=from_minute(bank.gate(view)),
        sentence=headline(bank, hold, gain) if hold else _sentence(situation, view, reasons),
        gain=gain,
        takes_as_fixed=(_IN_SHADOW if situation.config.control.shadow else "")
        + _premises(bank, view, options, time_without(view, hold.gate) if hold and gain is not None else None)
        + (f" The reasons are those given at {clock_time(given.at)}." if given and given.at < situation.now else ""),
        reasons=reasons,
        breaches=breaches,
        options=tuple(options),
        connections=connections,
        rebooked=tuple(each for each in places if each.leg),
        without_flight=sum(each.economy + each.business for each in places if not each.leg),
        escorts=bank.escorts([leg]),
        bags_at_risk=bank.bags_at_risk([leg]),
        partner_rebookings=partner_rebookings(situation.config, situation.state, leg),
    )


def _premises(bank: PlannedBank, view: LegView, options: Sequence[Option], without_hold: int | None) -> str:
    """`without_hold` is the time against which the sentence gives a gain."""
    situation, config = bank.situation, bank.situation.config
    step = clock_time(situation.now)
    if not situation.is_ordered(view.flight.leg):
        return (
            f"hubhold orders only own departures, and can only ask an own arrival to gain time. This is as of {step}."
        )
    scope = "Every"
    if without_hold:
        scope = f"The gain comes from planning again with it leaving at {clock_time(without_hold)}."
        scope += " In the chart and the reasons, every"
    sentences = [_TAKEN_AS_FIXED.format(scope=scope, step=step)]
    if options and bank.escorts([view.flight.leg]):
        sentences.append("Its escorts are taken as given, and their cost is left out.")
    if options and config.transfer.median:
        sentences.append("Costs and those left behind are averages over the odds.")
    if options and min(options, key=lambda option: option.cost).time > from_minute(bank.gate(view)):
        if config.costs.min_gain:
            sentences.append(f"A hold must save at least ${config.costs.min_gain:,.0f}.")
        if config.horizon.react and config.transfer.boarding_feed:
            sentences.append("Waiting longer is weighed again when the door is about to close.")
    return " ".join(sentences)


def _sentence(situation: Situation, view: LegView, reasons: tuple[Reason, ...]) -> str:
    flight, name, time = view.flight, designator_of(view.flight.leg), clock_time(view.gate)
    if view.stage is Stage.CANCELLED:
        return f"{name} is {value_of(view.facts.status)}"
    if view.overdue:
        return overdue_text(view)
    if not reasons and not situation.is_ordered(flight.leg):
        who = "air traffic control" if flight.own else "its airline and air traffic control"
        return f"{movement_text(situation, view)}: its time is for {who} to decide"
    if not view.to_come:
        return movement_text(situation, view) + ("" if reasons else ", with no decision")
    if not reasons:
        return f"{name} is planned {'to be on blocks' if flight.arrival else 'to leave'} at {time}"
    return min(reasons, key=lambda reason: _FIRST.index(reason.code) if reason.code in _FIRST else len(_FIRST)).text


def _option(audit: Audit, explainer: Explainer, flight: Flight, gate: int) -> Option:
    parts, in_the_way = explainer.parts(flight, gate), obstacle(audit, flight, gate)
    fuel, delay, missed, knock_on = (round(dollars, 2) for dollars in parts[:4])
    gates, bags = ChainMap({flight.leg: gate}, audit.gates), round(parts.bags, 2)
    return Option(
        time=from_minute(gate),
        cost=round(fuel + delay + missed + knock_on + bags, 2),
        fuel=fuel,
        delay=delay,
        missed_connections=missed,
        knock_on=knock_on,
        bags=bags,
        bags_left_behind=round(sum(load.left_behind(gates) for load in audit.bags_of(flight.leg))),
        left_behind=parts.left_behind,
        blocked=in_the_way.text if in_the_way and gate != audit.plan.gates[flight.leg] else None,
    )


def _rebooked(bank: PlannedBank, leg: str) -> tuple[Onto, ...]:
    totals: dict[str | None, tuple[int, int, int]] = {}
    for feeder in bank.passengers.feeders.values():
        for each in rebooking.onto if (rebooking := feeder.facts.rebookings.get(leg)) else ():
            economy, business, down = totals.get(each.leg, (0, 0, 0))
            totals[each.leg] = economy + each.economy, business + each.business, down + each.downgraded
    return tuple(
        Onto(leg=to, economy=e + down, business=b - down, downgraded=down) for to, (e, b, down) in totals.items()
    )
