"""MVTs parsed in a second of processor time, on one core, from lines of text to notices."""

import random
from datetime import UTC, datetime, timedelta
from time import process_time

from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.messages.typeb import read_typeb

START = datetime(2026, 3, 2, 12, tzinfo=UTC)
MESSAGES = 20_000
ROUNDS = 5


def archive(*, enveloped: bool) -> list[str]:
    """A month of departures, arrivals and delays in equal shares, all of them at the hub."""
    chance = random.Random(1)
    lines = []
    for index in range(MESSAGES):
        sent = START + timedelta(minutes=2 * index)
        first, second, later = (sent + timedelta(minutes=minutes) for minutes in (-15, -3, chance.randrange(45, 500)))
        if enveloped:
            lines += ["QU NBOOPZZ", f".NBOKLZZ {sent:%d%H%M}"]
        lines += ["MVT", f"ZZ{chance.randrange(1, 900):03}/{first:%d}.XZAA{chance.choice('ABCDEFGH')}.NBO"]
        lines += [
            [f"AD{first:%H%M}/{second:%H%M} EA{later:%H%M} LHR", "DL93/0015", f"PX{chance.randrange(300)}"],
            [f"AA{first:%H%M}/{second:%H%M}"],
            [f"ED{later:%d%H%M}", "DL91/0020", "SI AWAITING CONNECTIONS"],
        ][index % 3]
        lines.append("")
    return lines


def rate(lines: list[str], config: HubConfig) -> float:
    start = process_time()
    notices = sum(len(parsed.notices) for parsed in read_typeb(lines, START, config, received=False))
    seconds = process_time() - start
    if notices != MESSAGES:
        raise SystemExit(f"{MESSAGES} messages gave {notices} notices")
    return MESSAGES / seconds


def main() -> None:
    config = HubConfig(hub="NBO", carriers=("ZZ",))
    print("form      median      best  (MVTs a second)")
    for form, enveloped in (("bare", False), ("wire", True)):
        lines = archive(enveloped=enveloped)
        rates = sorted(rate(lines, config) for _ in range(ROUNDS))
        print(f"{form:<6} {rates[ROUNDS // 2]:>9,.0f} {rates[-1]:>9,.0f}", flush=True)


if __name__ == "__main__":
    main()
