"""The transfer desk and the prices. Logs show that there are bags, assistance and partners, but not their cost."""

from collections import Counter
from collections.abc import Iterator, Sequence

from hubhold.replaying.init.facts import LogFacts
from hubhold.replaying.init.values import DraftValue, ValueSource, counted
from hubhold.schemas.hubfile import Costs
from hubhold.schemas.hubfile.transfer_desk import Assistance, Bags, Escorts, Partners
from hubhold.schemas.hubfile.values import Section

_FEWEST_PASSENGERS = 10  # onto a partner, and at least one for each of its departures


def desk_values(facts: LogFacts, carriers: Sequence[str], mct: int) -> Iterator[DraftValue]:
    own = [facts.carriers[code] for code in carriers]
    basis = "No log shows escort teams. If you have any, fill this in: they save connections without a hold."
    yield from _section("escorts", Escorts(), "not set", basis)
    for name, section, count, noun in (
        # Nobody would sell a connection that no bag can make.
        ("bags", Bags(mct=min(Bags().mct, mct)), sum(each.bags for each in own), "transfer bag"),
        ("assistance", Assistance(), sum(each.assisted for each in own), "assisted passenger"),
    ):
        basis = f"The transfer lists have {counted(count, noun)}"
        basis += ", so this is on. Its figures are assumed." if count else ", so this is off."
        yield from _section(name, section, "default" if count else "not set", basis)

    onto = sum((each.passengers_onto for each in own), Counter[str]())
    departures = {code: each.departures for code, each in facts.carriers.items() if code not in carriers}
    partners = sorted(code for code, legs in departures.items() if legs and onto[code] >= max(legs, _FEWEST_PASSENGERS))
    if partners:
        booked = ", ".join(f"{onto[code]:,} onto {code}" for code in partners)
        basis = f"Own arrivals brought passengers for them: {booked}. Keep those on which you may rebook."
        yield DraftValue("partners", "carriers", partners, "inferred", basis)
        yield DraftValue("partners", "fee", Partners(carriers=()).fee, "default", "No log shows it.")
    else:
        basis = "Few passengers or none connect to another carrier in the timetable, so this is off."
        yield from _section("partners", Partners(carriers=()), "not set", basis)


def price_values() -> Iterator[DraftValue]:
    defaults = Costs().model_dump(mode="json")
    defaults["soft_curve"] = [[round(minutes, 1), dollars] for minutes, dollars in defaults["soft_curve"]]
    defaults["eu261"] = False
    for key in ("late_flight", "fuel_price", "business_multiplier", "downgrade", "hard_steps", "soft_curve", "eu261"):
        yield DraftValue("costs", key, defaults[key], "not set", "No log shows prices. The defaults shown apply.")


def _section(name: str, section: Section, source: ValueSource, basis: str) -> Iterator[DraftValue]:
    for key, value in section.model_dump(mode="json").items():
        yield DraftValue(name, key, value, source, basis)
