"""Bags and assistance, from made-up messages and tables to connections, accounts and warnings."""

import json
import random

import pytest
from pydantic import TypeAdapter
from typer.testing import CliRunner

from hubhold.cli import app
from hubhold.engine.core.hub import Hub
from hubhold.engine.core.matching import Matcher
from hubhold.engine.core.matching.records import MatchingState
from hubhold.engine.core.state.hub_state import HubState
from hubhold.schemas.events import Connection, Manifest, Message, write_event
from hubhold.schemas.hubfile import read_hub_file
from hubhold.schemas.messages.records import read_message
from tests.engine.core.messages.feed import when

PLAIN = 'hub = "NBO"\ncarriers = ["KQ"]\ntimezone = "Africa/Nairobi"\n'
DESK = PLAIN + '[bags]\n[assistance]\n[partners]\ncarriers = ["KL"]\n'
OFF, ON = read_hub_file(PLAIN), read_hub_file(DESK)
TIMETABLE = """flight,date_utc,origin,destination,std_utc,sta_utc
KQ811,2026-05-12,JNB,NBO,03:00,07:00
KQ813,2026-05-12,JNB,NBO,04:00,08:00
KQ912,2026-05-12,NBO,MBA,09:00,10:00
KQ914,2026-05-12,NBO,MBA,12:00,13:00
KL566,2026-05-12,NBO,AMS,10:00,18:00
"""
STATE = TypeAdapter(MatchingState)
NAME, REFERENCE = "TESTALPHA", "ZZREF1"


def bsm(tag=1, count=1, action="", to="KQ912", feeder="KQ811", version="1TNBO"):
    lines = ["BSM", action, f".V/{version}", to and f".F/{to}/12MAY/MBA/Y", feeder and f".I/{feeder}/12MAY/JNB/Y"]
    return "\n".join([*filter(None, lines), f".N/0706{tag:06}{count:03}", f".P/{NAME}/A", f".L/{REFERENCE}", "ENDBSM"])


def ptm(*lines, feeder="KQ811"):
    return "\n".join([f"PTM\n{feeder}/12MAY JNBNBO PART1", *lines, "ENDPTM"])


def pnl(*lines, kind="PNL", heading="KQ811/12MAY JNB PART1\n-NBO009Y"):
    return "\n".join([kind, heading, *lines, f"END{kind}"])


UNCOUNTED = ptm("KQ912 MBA 4Y", "KQ914 MBA 1Y")
BTM = "BTM\n.V/1TNBO\n.I/KQ811/12MAY/JNB\n.F/KQ912/12MAY/MBA/Y\n.N/0706000001002\n.N/0706000007001\n"
BTM += f".P/{NAME}/A\n.F/KQ0914/12MAY/MBA\n.N/0706000009001\n.L/{REFERENCE}\nENDBTM"
FROM_THE_ORIGIN = "BSM\n.V/1LJNB\n.F/KQ811/12MAY/NBO/Y\n.O/KQ912/12MAY/MBA/Y\n.N/0706000001002\nENDBSM"
ONWARD = ".O/KQ912Y12NBOMBA1200HK"


class Feed:
    """Sends a message a minute."""

    def __init__(self, *messages, config=ON, timetable=TIMETABLE, restarts=False):
        self.config, self.state, self.events = config, MatchingState(), []
        self.matcher = Matcher(config, self.state)
        for minute, text in enumerate(filter(None, [timetable, *messages])):
            if restarts:
                self.state = STATE.validate_json(STATE.dump_json(self.state, exclude_none=True))
                self.matcher = Matcher(config, self.state)
            self.send(text, when(f"02:{minute:02}"))

    def send(self, text, at):
        if isinstance(text, Connection):
            self.events += self.matcher.take(Manifest(hub="NBO", at=at, leg="KQ811/2026-05-12/JNB", connections=[text]))
            return
        self.reading = read_message(text, at, self.config)
        assert self.reading.faults == []
        self.events += self.matcher.take(self.reading.notices) if self.reading.notices else []

    def counts(self, field, feeder="KQ811"):
        lists = [e.connections for e in self.events if e.type == "manifest" and e.leg.startswith(feeder)]
        return {line.to[:5]: getattr(line, field) for line in [*filter(None, lists)][-1] if getattr(line, field)}

    def warnings(self):
        self.matcher.finish()
        return {warning.code: warning.text for warning, _ in self.matcher.accounts.take_settled()}


def manifest(**counts):
    return Connection(to="KQ912/2026-05-12/NBO", economy=4, **counts)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    ("messages", "bags"),
    [
        ([ptm("KQ912 MBA 2Y 3B41K", "KQ912 MBA 1C 1B", "KLM566 AMS 1Y 2B")], {"KQ912": 4, "KL566": 2}),
        ([UNCOUNTED, bsm(1, 2), bsm(2, 2), bsm(1, 2)], {"KQ912": 3}),
        ([FROM_THE_ORIGIN, BTM, bsm(1, 2), UNCOUNTED], {"KQ912": 3, "KQ914": 1}),
        ([UNCOUNTED, FROM_THE_ORIGIN], {"KQ912": 2}),
        ([UNCOUNTED, "\n".join([bsm(1, 3), bsm(1, action="DEL"), bsm(1, action="DEL")])], {"KQ912": 2}),
        ([UNCOUNTED, bsm(1, 2), bsm(1, 2, "DEL")], {}),
        ([UNCOUNTED, bsm(1, 2), bsm(1, action="DEL", feeder=None)], {"KQ912": 1}),
        ([UNCOUNTED, bsm(1, 2), bsm(1, action="CHG", to="KQ914", feeder=None)], {"KQ912": 1, "KQ914": 1}),
        ([UNCOUNTED, bsm(), bsm(to="KQ914"), bsm(action="DEL")], {"KQ914": 1}),
        ([UNCOUNTED, bsm(1, 2), bsm(action="CHG", to=None, version="1XNBO")], {"KQ912": 1}),
        ([UNCOUNTED, bsm(1, 2), bsm(action="CHG", feeder="KQ813")], {"KQ912": 1}),
        ([UNCOUNTED, bsm(feeder="KQ813"), bsm(), bsm(action="DEL", feeder="KQ813")], {"KQ912": 1}),
        ([bsm(1, 2), ptm("KQ912 MBA 4Y 5B")], {"KQ912": 5}),
        ([ptm("KQ912 MBA 4Y 5B"), bsm(1, 6)], {"KQ912": 6}),
        ([ptm("KQ912 MBA 4Y 5B"), bsm(action="DEL"), ptm("KQ912 MBA 4Y 5B")], {"KQ912": 4}),
        ([ptm("KQ912 MBA 4Y 5B"), bsm(action="DEL"), ptm("KQ912 MBA 4Y 4B")], {"KQ912": 4}),
        ([ptm("KQ912 MBA 4Y 5B"), bsm(action="DEL"), bsm()], {"KQ912": 5}),
        ([manifest(bags=5), bsm(action="DEL")], {"KQ912": 4}),
        ([bsm(1, 2), manifest()], {"KQ912": 2}),
        ([UNCOUNTED, bsm(1, 2), "ASM\nUTC\nFLT\nKQ912/12MAY26 KQ918/12MAY26", bsm(3)], {"KQ918": 3}),
    ],
)
def test_each_bag_counts_once_on_the_flights_of_its_latest_word(messages, bags, restarts):
    assert Feed(*messages, restarts=restarts).counts("bags") == bags


def test_bag_messages_wait_for_the_timetable():
    feed = Feed(bsm(1, 2), UNCOUNTED, bsm(1, action="DEL"), TIMETABLE, timetable=None)
    assert (feed.counts("bags"), feed.warnings()) == ({"KQ912": 1}, {})


def test_an_older_word_that_comes_late_changes_nothing():
    feed = Feed(UNCOUNTED, bsm(2), bsm(action="DEL"))
    feed.send(bsm(), when("02:00"))
    assert feed.counts("bags") == {"KQ912": 1}


@pytest.mark.parametrize("seed", range(5))
def test_a_restart_between_any_two_messages_gives_the_same_events(seed):
    pick = random.Random(seed).choice
    choices = [1, 2, 3], [1, 2], ["", "CHG", "DEL"], ["KQ912", "KQ914"], ["KQ811", "KQ813", None]
    messages = [ptm("KQ912 MBA 4Y 2B", "KQ914 MBA 1Y", feeder=name) for name in ("KQ811", "KQ813")]
    messages += [bsm(*map(pick, choices)) for _ in range(30)]
    assert Feed(*messages).events == Feed(*messages, restarts=True).events


@pytest.mark.parametrize(
    ("messages", "assisted"),
    [
        ([ptm(f"KQ912 MBA 3Y 0B {NAME}/A .WCHR2", "KQ914 MBA 1Y 0B", ".R/UMNR HK1")], {"KQ912": 2, "KQ914": 1}),
        ([ptm("KQ912 MBA 1Y 0B .R/WCHR HK1 .R/WCHS HK1", "KQ912 MBA 2Y 0B UMNR/A WCHRISTOPH/B")], {"KQ912": 1}),
        ([pnl(f"3{NAME}/A/B/C {ONWARD}", ".R/WCHC HK2-1A .R/VGML HK1 .R/WCBD HK1", ".R/UMNR XX1")], {"KQ912": 2}),
        ([pnl(f"2{NAME}/A/B .R/WCHR HK2", ONWARD), ptm("KQ912 MBA 1Y 0B")], {"KQ912": 1}),
        ([pnl(f"1{NAME}/A .R/WCHR HK1", "1B/B", ONWARD)], {}),
        ([pnl(f"1A/A-A2 {ONWARD}"), pnl("1B/B-A2 .R/UMNR HK1 UM08", kind="ADL")], {"KQ912": 1}),
        ([pnl(f"2A/A/B .R/WCHR HK1 {ONWARD}"), pnl("DEL", f"1A/A .R/WCHR HK1 {ONWARD}", kind="ADL")], {}),
        (
            [UNCOUNTED, pnl("2A/A/B .I/KQ811Y12JNBNBO .R/WCHS HK1", heading="KQ912/12MAY NBO PART1\n-MBA002Y")],
            {"KQ912": 1},
        ),
    ],
)
def test_assistance_is_counted_from_the_ptm_or_else_the_bookings(messages, assisted):
    assert Feed(*messages).counts("assisted") == assisted


@pytest.mark.parametrize(
    "table",
    [
        "inbound,date,onward,economy,bags,assisted\n{0},2,1,1\n{0},2,2,\n{0},1,,yes\n",
        "inbound,date,onward,pax,Checked bags,Wheelchairs,UM\n{0},5,3,1,1\n",
        "inbound,date,onward,name,bags,SSR\n{0},A/A,1,WCHR/WCBD\n{0},B/B,2,VGML\n{0},C/C,0,umnr\n",
    ],
)
def test_a_connection_list_gives_both(table):
    feed = Feed(table.format("KQ811,2026-05-12,KQ912"))
    assert (feed.counts("bags"), feed.counts("assisted"), feed.warnings()) == ({"KQ912": 3}, {"KQ912": 2}, {})


def test_with_the_sections_left_out_events_and_state_are_as_if_neither_had_been_sent():
    told = Feed(ptm("KQ912 MBA 4Y 5B .WCHR1"), manifest(bags=2, assisted=1), BTM, bsm(), config=OFF)
    untold = Feed(ptm("KQ912 MBA 4Y"), manifest(), config=OFF)
    assert (told.events, told.reading.skipped) == (untold.events, 1)
    assert (stored := STATE.dump_json(told.state)) == STATE.dump_json(untold.state)
    assert b"bags" not in stored
    assert b"assisted" not in stored


def test_every_bag_is_used_or_named():
    feed = Feed(
        ptm("KQ912 MBA 2Y 2B", "KL566 AMS 1Y 1B"),
        bsm(1, 3, to="KQ914"),
        bsm(11, 4, to="KQ999"),
        bsm(21, 5, feeder="KQ777"),
        bsm(31, 6, feeder=None),
    )
    warnings, accounts = feed.warnings(), feed.matcher.accounts
    assert "4 for KQ999 of 2026-05-12, which is in no timetable; 3 for KQ914" in warnings["bags_without_passengers"]
    assert "KQ777 of 2026-05-12 from JNB is in no timetable, so 1 message with 5 trans" in warnings["unknown_flight"]
    assert "6 transfer bags" in warnings["unplaced_bags"]
    assert (accounts.bags.used, sorted(accounts.bags.skipped.values())) == (3, [3, 4, 5])
    assert (accounts.passengers.used, accounts.passengers.total) == (3, 3)


@pytest.mark.parametrize(
    "text", [bsm(feeder=None, version="1LNBO"), bsm(to=None, version="1XNBO"), bsm(version="1TAMS")]
)
def test_bags_that_do_not_change_flights_here_are_skipped(text):
    assert read_message(text, when("02:00"), ON) == (None, [], 1)


def broken_messages():
    changes = (".V/1TNBO", f".V/{NAME}"), ("12MAY/MBA", NAME), (".N/0706", f".N/{REFERENCE}"), ("\nENDBSM", "")
    return [bsm().replace(*change) for change in changes]


def test_no_name_or_reference_reaches_the_state_events_logs_or_dead_letters(tmp_path):
    good = [pnl(f"1{NAME}/A .L/{REFERENCE} {ONWARD}", f".R/WCHR HK1 {NAME}"), bsm(), BTM, bsm(21, feeder="KQ777")]
    good += [ptm(f"KQ912 MBA 2Y 1B {NAME}/A .R/UMNR HK1 {REFERENCE}"), bsm(31, feeder=None)]
    hub, seen = Hub(ON), []
    for text in (TIMETABLE, *good):
        hub.receive(Message(hub="NBO", at=when("02:00"), text=text))
    seen.append(TypeAdapter(HubState).dump_json(hub.state).decode())
    seen += [repr(hub.step()), TypeAdapter(HubState).dump_json(hub.state).decode()]
    assert '"bags":3,"assisted":1' in seen[-1]

    for name, text in {"hub.toml": DESK, "legs.csv": TIMETABLE, "in.txt": "\n".join(good + broken_messages())}.items():
        (tmp_path / name).write_text(text)
    files, letters = [str(tmp_path / name) for name in ("legs.csv", "in.txt")], tmp_path / "dead.jsonl"
    options = [f"--config={tmp_path / 'hub.toml'}", f"--dead-letters={letters}"]
    shown = [CliRunner().invoke(app, [command, *files, *options]).output for command in ("convert", "check")]
    assert len(letters.read_text().splitlines()) == len(broken_messages())
    assert '"bags":3,"assisted":1' in shown[0]
    assert "3 of 5 transfer bags" in shown[1]
    everything = "".join([*seen, *shown, letters.read_text()]).upper()
    assert [word for word in (NAME, REFERENCE, "WCHR", "UMNR") if word in everything] == []
    assert "0706000001" not in "".join([*shown, letters.read_text()])


@pytest.mark.parametrize(
    ("hub_file", "pieces", "covered", "codes"),
    [
        (DESK, 2, 1, []),
        (DESK.replace('"KL"', '"KM"'), 0, 0, ["bags_missing", "no_partner_flight"]),
        (PLAIN, 2, None, []),
    ],
)
def test_check_shows_bag_coverage_only_where_bags_are_costed(tmp_path, hub_file, pieces, covered, codes):
    (tmp_path / "hub.toml").write_text(hub_file)
    events = Feed(ptm(f"KQ912 MBA 2Y {pieces}B"), ptm("KQ914 MBA 1Y", feeder="KQ813")).events
    (tmp_path / "events.jsonl").write_text("\n".join(map(write_event, events)))
    report = json.loads(CliRunner().invoke(app, ["check", str(tmp_path), "--json"]).stdout)
    bags = report["coverage"]["details"].get("bags")
    assert (bags and (bags["legs"], bags["of"])) == (None if covered is None else (covered, 2))
    assert [warning["code"] for warning in report["warnings"]] == codes
