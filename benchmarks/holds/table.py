"""The results as Markdown."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple

from benchmarks.holds.worlds import ENGINE, EVERY_MINUTE, NO_HOLD, RELEASED, WORLDS, HoldResult
from hubhold.replaying.simulator.hindsight import HINDSIGHT

DayResults = Mapping[str, Mapping[str, HoldResult]]  # by world, then by policy
_HEADINGS = (
    "Hub",
    "Policy",
    "Cost, $",
    "Share of hindsight's saving",
    "Misconnected",
    "Minutes held",
    "Holds",
    "Revisions",
    "CPU s a day",
)


def tables(days: Sequence[tuple[str, DayResults]]) -> Iterator[str]:
    """`days` come with their hubs."""
    hubs = list(dict.fromkeys(hub for hub, _ in days))
    for world in days[0][1]:
        yield from (f"**{WORLDS[world].title}**", "", _row(*_HEADINGS), "|---" * len(_HEADINGS) + "|")
        for name in [*hubs, "all"] if len(hubs) > 1 else hubs:
            counted = [results[world] for hub, results in days if name in (hub, "all")]
            totals = {policy: _total([each[policy] for each in counted]) for policy in counted[0]}
            for policy, total in totals.items():
                share = _share(totals, policy)
                counts = (total.misconnected, total.minutes_held, total.holds, total.revisions)
                yield _row(
                    name,
                    f"`{policy}`",
                    f"{total.cost:,.0f}",
                    "" if share is None else f"{share:.1%}",
                    *(f"{count:,}" for count in counts),
                    f"{total.cpu_seconds / len(counted):.1f}",
                )
        yield ""
        yield from _against_the_targets(world, totals)


def _against_the_targets(world: str, totals: Mapping[str, HoldResult]) -> Iterator[str]:
    if ENGINE not in totals:
        return
    if world == "scans" and (share := _share(totals, ENGINE)) is not None:
        yield from (f"The engine makes {share:.1%} of hindsight's saving. The target is at least 95%.", "")
    rival, target = {"mct": (EVERY_MINUTE, "at most +0.5%"), "no-scans": (RELEASED, "below 0")}.get(world, ("", ""))
    if other := totals.get(rival):
        more = totals[ENGINE].cost - other.cost
        yield (
            f"The engine's cost is {more / other.cost:+.2%} against `{rival}`, or "
            f"{more / (other.cost - other.arrivals_cost):+.2%} without the arrivals' own delay. The target is {target}."
        )
        yield ""


def _share(totals: Mapping[str, HoldResult], policy: str) -> float | None:
    if NO_HOLD not in totals or HINDSIGHT not in totals or totals[HINDSIGHT].cost >= totals[NO_HOLD].cost:
        return None
    return (totals[NO_HOLD].cost - totals[policy].cost) / (totals[NO_HOLD].cost - totals[HINDSIGHT].cost)


def _total(results: Sequence[HoldResult]) -> HoldResult:
    return HoldResult(*map(sum, zip(*map(astuple, results), strict=True)))


def _row(*cells: str) -> str:
    return f"| {' | '.join(cells)} |"
