"""Figures and names as text."""

from collections.abc import Sequence

from hubhold.replaying.study.currency import MINUS
from hubhold.replaying.study.results import NO_HOLD

LEVERS = {"holds": "holding departures", "requests": "requests to arrivals", "escorts": "escorts"}
_NAMED = 5  # in one sentence


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.1%}".replace("-", MINUS)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(policy: str) -> str:
    if (minutes := policy.removeprefix("hold-")).isdigit():
        return f"Waits up to {minutes} minutes if that saves a connection."
    return {
        "no-hold": "Never waits. Flights are served in the order in which they are ready.",
        "hold-if-on-time": "Waits for a connection if the flight can still arrive on time.",
        "hold-if-worth-it": "Each departure weighs its own delay against its own connections.",
        "hold-on-the-odds": "Each departure looks every minute at who has boarded, and weighs the odds of the rest.",
        "hold-and-escort": "Holds on the odds, and gives each escort team to the connection where it saves most.",
        "paper": "The published model, planned every 150 minutes and never revised.",
        "engine": "Hubhold as it runs live, knowing only what has been reported so far.",
        "hindsight": "Knows the whole day beforehand. It is the best plan found, and cannot be run live.",
        "as-flown": "The log's actual times, which did not have to obey the simulator's limits.",
    }.get(policy, "")


def called(policy: str) -> str:
    return "never holding" if policy == NO_HOLD else policy


def listed(names: Sequence[str]) -> str:
    if len(names) > _NAMED:
        return f"{', '.join(names[:_NAMED])} and {len(names) - _NAMED:,} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
