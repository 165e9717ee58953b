"""Which policies and variations are run."""

from collections.abc import Collection, Mapping, Sequence

from hubhold.replaying.simulator import EVERY_POLICY, POLICIES
from hubhold.replaying.simulator.run import IF_ON_TIME, ON_THE_ODDS, WITH_ESCORTS
from hubhold.replaying.study.results import ENGINE, PAPER, NamedDay
from hubhold.replaying.study.runs.sensitivity import CASES
from hubhold.replaying.study.runs.variations import TRADE_OFF, WRONG_BELIEFS, Variation
from hubhold.schemas.errors import InputError

VARIATIONS: Mapping[str, Variation] = {**CASES, **TRADE_OFF, **WRONG_BELIEFS}
# The paper's tables need them. In the real world they add little but time.
_OF_THE_PAPERS_WORLD = (PAPER, "hold-5")


def read_policies(names: Sequence[str]) -> set[str]:
    wanted = {name.strip() for given in names for name in given.split(",")}
    if unknown := sorted(wanted - set(EVERY_POLICY)):
        raise InputError(f"There is no policy `{unknown[0]}`. Choose from {', '.join(EVERY_POLICY)}.")
    return wanted


def choose_policies(named: Collection[str], days: Sequence[NamedDay], variations: Sequence[str] = ()) -> list[str]:
    """In the usual order. No names mean all that suit the days, and variations need the engine too."""
    wanted = set(named) or _suiting(days)
    return [name for name in EVERY_POLICY if name in wanted or (variations and name == ENGINE)]


def choose_variations(*, sensitivity: bool, trade_off: bool, beliefs: bool) -> list[str]:
    asked = ((sensitivity, CASES), (trade_off, TRADE_OFF), (beliefs, WRONG_BELIEFS))
    return [name for wanted, names in asked if wanted for name in names]


def _suiting(days: Sequence[NamedDay]) -> set[str]:
    names = set(POLICIES)
    if any(day.world == "real" for day in days):
        names.add(IF_ON_TIME)
    if any(day.config.transfer.median is not None for day in days):
        names.add(ON_THE_ODDS)
    if any(day.config.escorts for day in days):
        names.add(WITH_ESCORTS)
    return names if any(day.world == "paper" for day in days) else names.difference(_OF_THE_PAPERS_WORLD)
