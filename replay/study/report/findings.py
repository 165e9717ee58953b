"""What a study found, in the sentences that both the report and the terminal give."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from hubhold.replaying.study.currency import Currency
from hubhold.replaying.study.report.wording import LEVERS, called, count, listed, percent
from hubhold.replaying.study.results import ENGINE, NO_HOLD, DayResult, Study, by_policy
from hubhold.replaying.study.savings import Saving, Savings, savings, trade_off, under_wrong_beliefs
from hubhold.replaying.study.totals import Total

_FEW_DAYS = 10  # below this, an interval comes with a caution
_WORLDS = {
    "real": "The simulated world is the realistic one: air traffic control orders the runway, and a hold delays "
    "the aircraft's next legs.",
    "paper": "The simulated world is the paper's, which is kinder than life: a hold never delays the "
    "aircraft's return. --world real is the harder test.",
    "mixed": "Some of these days were simulated in the realistic world and some in the paper's. "
    "--world makes them alike.",
}


@dataclass(frozen=True)
class KeyFigure:
    title: str
    by_policy: Mapping[str, str]  # the engine first


def no_measure(cause: str) -> str:
    return f"There is nothing to measure: {cause}."


def headline(study: Study) -> str:
    if study.nothing_to_measure:
        return no_measure(study.nothing_to_measure)
    found = savings(study.totalled)
    if lead := found.best_rival or found.paper:
        other = f"the best rival, {called(lead.policy)}" if found.best_rival else "the paper's model"
        verdict = "loses: it costs" if round(lead.dollars) < 0 else "costs"
        return f"The engine {verdict} {_difference(lead, study.currency)} {other}."
    totals = by_policy(study.totalled)
    name = min((name for name in totals if totals[name].like_for_like), key=lambda name: totals[name].cost.total)
    return f"The lowest cost is {study.currency.text(totals[name].cost.total)}, under {name}."


def confidence(study: Study) -> str | None:
    """How far the headline can be trusted."""
    found, money = savings(study.totalled), study.currency.text
    if study.nothing_to_measure or not (lead := found.best_rival or found.paper):
        return None
    if not (interval := lead.interval):
        return f"One day gives no confidence interval, and another may differ widely. Study {_FEW_DAYS} or more."
    ends = f"{money(interval.low)} to {money(interval.high)}"
    if interval.share_low is not None:
        ends += f" ({percent(interval.share_low)} to {percent(interval.share_high)})"
    sentences = [f"The 95% confidence interval of the saving over {lead.days:,} days is {ends}."]
    if interval.low <= 0 <= interval.high:
        sentences.append("It includes zero, so these days do not show which is cheaper.")
    sentences.append(f"The engine is cheaper on {count(lead.days_cheaper, 'day')}, and dearer on {lead.days_dearer:,}.")
    if lead.days < _FEW_DAYS:
        weak = "very weak" if lead.days == 2 else "weak"
        sentences.append(f"An interval from {lead.days} days is {weak}: study {_FEW_DAYS} or more.")
    return " ".join(sentences)


def key_figures(study: Study) -> list[KeyFigure]:
    """Of the engine, its best rival and never holding."""
    totals, rival = by_policy(study.totalled), savings(study.totalled).best_rival
    if study.nothing_to_measure or not rival:
        return []
    shown = {name: totals[name] for name in (ENGINE, rival.policy, NO_HOLD) if name in totals}.items()
    return [
        KeyFigure("Cost", {name: study.currency.text(total.cost.total) for name, total in shown}),
        KeyFigure("Misconnected passengers", {name: f"{total.missed:,}" for name, total in shown}),
        KeyFigure("Own flights on time", {name: percent(total.otp15) for name, total in shown}),
        KeyFigure("Minutes held", {name: f"{total.minutes_held:,}" for name, total in shown}),
    ]


def findings(study: Study) -> list[str]:
    if study.nothing_to_measure:
        return ["No departure has anyone to wait for, so the study gives no saving.", *study.of_logs.notes]
    days, currency = study.totalled, study.currency
    totals, found = by_policy(days), savings(days)
    return [
        *_days_left_out(study),
        *(
            f"{day.source.name} is a partial day, and is counted: {day.source.partial}."
            for day in days
            if day.source.partial
        ),
        *study.of_logs.notes,
        *_where_it_is_worse(found),
        *_cash_and_goodwill(found.best_rival, currency),
        *_against_the_others(found, currency),
        *_unavoidable(totals),
        *_breaches(days, totals),
        *_against_what_was_flown(study),
    ]


def basis(study: Study) -> list[str]:
    """What the figures rest on."""
    currency, sentences = study.currency, [_WORLDS[study.world]]
    if not currency.is_dollar:
        sentences.append(f"Sums are in {currency.code}, at {currency.rate:,.10g} for one US dollar.")
    return sentences


def options_not_taken(study: Study) -> list[str]:
    if study.nothing_to_measure:
        return []
    sentences = [] if trade_off(study.totalled) else ["--trade-off adds a plot of cost against punctuality."]
    if not under_wrong_beliefs(study.totalled):
        sentences.append("--beliefs adds what is lost when the engine's beliefs are wrong.")
    return sentences


def _days_left_out(study: Study) -> Iterator[str]:
    by_cause: dict[str, list[str]] = {}
    for day in study.days:
        if cause := day.source.nothing_to_measure:
            by_cause.setdefault(cause, []).append(day.source.name)
    for cause, names in by_cause.items():
        yield f"That leaves out {listed(names)}, where there is nothing to measure: {cause}."


def _where_it_is_worse(found: Savings) -> Iterator[str]:
    for other in {each.policy: each for each in (found.best_rival, found.no_hold) if each}.values():
        faults = [f"misconnects {count(-other.misconnected, 'more passenger')}"] if other.misconnected < 0 else []
        if (points := round(-100 * other.otp15_change, 1)) > 0:
            faults.append(f"loses {points} points of punctuality")
        if faults:
            yield f"Against {called(other.policy)}, the engine {' and '.join(faults)}."


def _cash_and_goodwill(rival: Saving | None, currency: Currency) -> Iterator[str]:
    def saves(dollars: float) -> str:
        return f"{'loses' if round(dollars) < 0 else 'saves'} {currency.text(abs(dollars))}"

    if rival:
        yield f"Against the best rival it {saves(rival.cash)} in cash, and {saves(rival.goodwill)} in goodwill."


def _against_the_others(found: Savings, currency: Currency) -> Iterator[str]:
    if found.no_hold:
        levers = [f"{currency.text(sum_)} from {LEVERS[name]}" for name, sum_ in (found.by_lever or {}).items() if sum_]
        split = f" The saving is {listed(levers)}." if levers else ""
        yield f"It costs {_difference(found.no_hold, currency)} never holding.{split}"
    if found.paper and found.best_rival:
        yield f"It costs {_difference(found.paper, currency)} the paper's model."
    if found.share_of_hindsight is not None:
        yield f"It makes {percent(found.share_of_hindsight)} of the saving that hindsight would."


def _unavoidable(totals: Mapping[str, Total]) -> Iterator[str]:
    if ENGINE not in totals or not (missed := totals[ENGINE].missed):
        return
    cancelled, too_late = totals[ENGINE].unavoidable.cancelled, totals[ENGINE].unavoidable.too_late
    causes = [f"{cancelled:,} had their departure cancelled"] if cancelled else []
    causes += [f"{too_late:,} came too late for any hold"] if too_late else []
    whole = f"Of its {count(missed, 'misconnected passenger')}"
    if causes:
        yield f"{whole}, no policy could have saved {cancelled + too_late:,}: {listed(causes)}."
    else:
        yield f"{whole}, none had their departure cancelled or came too late for any hold."


def _breaches(days: Sequence[DayResult], totals: Mapping[str, Total]) -> Iterator[str]:
    if ENGINE not in totals or NO_HOLD not in totals:
        return
    points = f"{count(totals[ENGINE].breach_points, 'breach point')} against {totals[NO_HOLD].breach_points:,}"
    new = [(day.source.name, breach) for day in days for breach in day.new_breaches or ()]
    if new:
        limits = listed(list(dict.fromkeys(breach.limit for _, breach in new)))
        flights = count(len({(name, breach.leg) for name, breach in new}), "flight")
        names = listed(list(dict.fromkeys(name for name, _ in new)))
        yield f"It breaches limits that never holding keeps ({limits}): {flights}, on {names}. In all it has {points}."
    elif totals[ENGINE].breach_points or totals[NO_HOLD].breach_points:
        yield f"It breaches no limit that never holding keeps. In all it has {points}."
    else:
        yield "It breaches no limit."


def _against_what_was_flown(study: Study) -> Iterator[str]:
    if days := study.compared_with_flown:
        flights = count(sum(len(day.differences or ()) for day in days), "flight")
        yield (
            f"It would have differed from what was flown on {flights}, which differences.csv lists. That cannot show "
            "why a flight really left when it did, whether it could have left sooner, or who really boarded."
        )


def _difference(saving: Saving, currency: Currency) -> str:
    if not round(saving.dollars):
        return "the same as"
    share = "" if saving.share is None else f" ({percent(abs(saving.share))})"
    return f"{currency.text(abs(saving.dollars))}{share} {'less' if saving.dollars > 0 else 'more'} than"
