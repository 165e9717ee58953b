"""A generated teletype day, damaged in seeded ways: each damage is repaired or named. Nothing is solved."""

import random
import re

import pytest

import hubhold
from hubhold.replaying.generator import generate_day, teletype
from hubhold.schemas.hubfile import Messages

_ONWARD = re.compile(r"^KQ([0-9]+)/[0-9]{2} [A-Z]{3} ", re.MULTILINE)


@pytest.fixture(scope="module")
def day():
    day = generate_day(6)
    return day.config, list(teletype.ssim_records(day)), [text for _, text in teletype.messages(day)]


def read(folder, config, records, messages):
    (folder / "ssim").write_text("\n".join(records))
    (folder / "log").write_text("".join(messages))
    events = hubhold.load_log([folder / "ssim", folder / "log"], config)
    return list(events), events.tally


def test_the_undamaged_day_gives_no_warning_and_uses_everything(day, tmp_path):
    _, tally = read(tmp_path, *day)
    assert tally.warnings.groups() == []
    assert tally.notices.used == tally.notices.total > 0
    assert tally.passengers.used > 0
    assert set(tally.passengers.skipped) == {"on a feeder that was cancelled or diverted"}


@pytest.mark.parametrize("seed", range(4))
def test_every_damage_is_named(day, tmp_path, seed):
    config, records, messages = day[0], list(day[1]), list(day[2])
    draw, expected = random.Random(seed), []

    def pick(pattern):
        """A message of that pattern about a flight that is still unharmed."""
        harmed = {re.sub("[^0-9]", "", name)[-3:].lstrip("0") for _, name in expected}
        found = [(index, match) for index, text in enumerate(messages) if (match := re.search(pattern, text))]
        return draw.choice([(index, match[1]) for index, match in found if match[1] not in harmed])

    _, number = pick(_ONWARD)
    records = [record for record in records if not record.startswith(f"3 KQ {number:>4}")]
    expected.append(("unknown_flight", f"KQ{number}"))

    _, number = pick(_ONWARD)
    marketing = f"AF{8000 + int(number)}"
    messages = [re.sub(rf"\nKQ{number}(?=/[0-9]{{2}} [A-Z]{{3}} )", f"\n{marketing}", text) for text in messages]
    expected.append(("unknown_onward_flight", marketing))

    # It is lost from a flight's last list, as a later one would repair it, and of several parts, or no trace is left.
    parts = []
    while not parts or "PART1\n" in messages[parts[-1]]:
        _, number = pick(r"PTM\nKQ([0-9]+)/.* PART2")
        parts = [index for index, text in enumerate(messages) if f"PTM\nKQ{number}/" in text]
    start = max(index for index in parts if "PART1\n" in messages[index])
    del messages[draw.choice([index for index in parts if index >= start])]
    expected.append(("missing_part", f"KQ{number}"))

    for wrong in ("KQ{}A", "XQZ{}"):
        index, number = pick(r"MVT\nKQ([0-9]+)/")
        messages[index] = messages[index].replace(f"KQ{number}/", f"{wrong.format(number)}/")
        expected.append(("unknown_flight", wrong.format(number)))

    groups = read(tmp_path, config, records, messages)[1].warnings.by_code
    assert [(code, name) for code, name in expected if not re.search(rf"\b{name}\b", groups[code].text)] == []


def test_the_hub_file_repairs_a_codeshare_number_and_a_carrier_code(day, tmp_path):
    config, records, messages = day
    number = next(match[1] for text in messages if (match := _ONWARD.search(text)))
    damaged = [text.replace(f"\nKQ{number}/", "\nAF77/").replace("MVT\nKQ", "MVT\nXQZ") for text in messages]
    settings = Messages(codeshares={"AF77": f"KQ{number}"}, carrier_codes={"XQZ": "KQ"})
    events, tally = read(tmp_path, config.model_copy(update={"messages": settings}), records, damaged)
    assert damaged != messages
    assert (events, tally.warnings.groups()) == (read(tmp_path, *day)[0], [])
