"""Figures as text, and the report's findings in plain words."""

from collections.abc import Iterator

from hubhold.replaying.study.results import ENGINE, NO_HOLD, PAPER, Study
from hubhold.replaying.study.totals import Saving, by_policy, savings

MINUS = "\N{MINUS SIGN}"
_NAMED = 5  # days in one sentence


def dollars(amount: float) -> str:
    return f"{MINUS if round(amount) < 0 else ''}${abs(amount):,.0f}"


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.1%}".replace("-", MINUS)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(policy: str) -> str:
    if (minutes := policy.removeprefix("hold-")).isdigit():
        return f"Waits up to {minutes} minutes if that saves a connection."
    return {
        "no-hold": "Never waits. Flights are served in the order in which they are ready.",
        "hold-if-worth-it": "Each departure weighs its own delay against its own connections.",
        "hold-on-the-odds": "Each departure looks every minute at who has boarded, and weighs the odds of the rest.",
        "hold-and-escort": "Holds on the odds, and gives each escort team to the connection where it saves most.",
        "paper": "The published model, planned every 150 minutes and never revised.",
        "engine": "Hubhold as it runs live, knowing only what has been reported so far.",
        "hindsight": "Knows the whole day beforehand. It marks the limit, and cannot be run live.",
        "as-flown": "The log's actual times, which did not have to obey the simulator's limits.",
    }.get(policy, "")


def no_measure(cause: str) -> str:
    return f"There is nothing to measure: {cause}."


def headline(study: Study) -> str:
    if study.nothing_to_measure:
        return no_measure(study.nothing_to_measure)
    totals = by_policy(study.totalled)
    found = savings(totals)
    if saving := found.no_hold or found.best_rival or found.paper:
        other = "never holding" if saving.policy == NO_HOLD else saving.policy
        return f"The engine costs {_difference(saving)} {other}."
    name = min((name for name in totals if totals[name].like_for_like), key=lambda name: totals[name].cost.total)
    return f"The lowest cost is {dollars(totals[name].cost.total)}, under {name}."


def findings(study: Study) -> list[str]:
    if study.nothing_to_measure:
        return ["No departure has anyone to wait for, so the study gives no saving."]
    totals = by_policy(study.totalled)
    found, sentences = savings(totals), list(_days_left_out(study))
    if found.no_hold:
        engine, base = totals[ENGINE], totals[NO_HOLD]
        sentences.append(
            f"Misconnected passengers go from {base.missed:,} to {engine.missed:,}, "
            f"and own flights on time from {percent(base.otp15)} to {percent(engine.otp15)}."
        )
    if found.best_rival and found.best_rival.policy != NO_HOLD:
        sentences.append(f"It costs {_difference(found.best_rival)} the best simple rule, {found.best_rival.policy}.")
    if found.paper:
        sentences.append(f"It costs {_difference(found.paper)} the {PAPER}'s model.")
    if found.share_of_hindsight is not None:
        sentences.append(f"It makes {percent(found.share_of_hindsight)} of the saving that hindsight would.")
    return sentences


def _days_left_out(study: Study) -> Iterator[str]:
    by_cause: dict[str, list[str]] = {}
    for day in study.days:
        if cause := day.source.nothing_to_measure:
            by_cause.setdefault(cause, []).append(day.source.name)
    for cause, names in by_cause.items():
        more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
        yield f"That leaves out {', '.join(names[:_NAMED])}{more}, where there is nothing to measure: {cause}."


def _difference(saving: Saving) -> str:
    if not round(saving.dollars):
        return "the same as"
    share = "" if saving.share is None else f" ({percent(abs(saving.share))})"
    return f"{dollars(abs(saving.dollars))}{share} {'less' if saving.dollars > 0 else 'more'} than"
