"""Cuts a stream of lines into messages, and reads what is wrapped around each."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime

from hubhold.schemas.messages.typeb.dates import Stamp, read_stamp
from hubhold.schemas.messages.typeb.fields import DATE, FLIGHT, REMARKS, Line
from hubhold.schemas.messages.typeb.mq import mq_time

MAX_LINE_LENGTH = 4_000
MAX_LINES = 10_000
MAX_LENGTH = 500_000

MOVEMENTS = frozenset({"MVT", "MVA", "DIV"})
LISTS = frozenset({"PTM", "PNL", "ADL"})
SCHEDULES = frozenset({"ASM", "SSM"})
BAGS = frozenset({"BSM", "BTM"})
USED = MOVEMENTS | LISTS | SCHEDULES | {"LDM"}
ACTIONS = "NEW|RPL|CNL|RIN|TIM|EQT|CON|RRT|FLT|ADM|SKD|REV|RSD|ACK|NAC"

_UNUSED = re.compile("B[MNPSTU]M|CAL|CPM|ETL|F[FS]M|FHL|FSU|FTL|FWB|LPM|PAL|PFS|PIL|PRL|PSM|SC[MR]|SLS|SMA|SOM|TPM|UCM")
_ADDRESS = r"[A-Z]{3}[A-Z0-9]{4,5}"
_ADDRESSES = re.compile(rf"{_ADDRESS}(?: {_ADDRESS})*")
_MARK = re.compile(
    r"(?P<flag>COR|PDM)"
    r"|(?P<type>(?:(?:COR|PDM) ){0,2}(?P<kind>[A-Z]{3})(?:/[0-9]{1,2})?(?: COR| PDM){0,2})"
    rf"|(?P<priority>Q[A-Z] {_ADDRESSES.pattern})"
    rf"|(?P<origin>\.(?P<sender>{_ADDRESS})(?: (?:[A-Z0-9]{{2}}/ ?)?(?P<group>[0-9]{{6}})?.*)?)"
    r"|(?P<start>ZCZC.*|\x01)"
    r"|(?P<end>NNNN|\x03)"
    r"|(?P<section>=[A-Z][A-Z ]*)"
    r"|(?P<adexp>- ?TITLE [A-Z].*)"
    r"|(?P<flight_plan>\((?P<plan_kind>FPL|CHG|CNL|DLA|DEP|ARR)-.*)"
    r"|(?P<weather>(?P<weather_kind>METAR|SPECI|TAF) (?:AMD |COR )?[A-Z]{4} [0-9]{6}Z.*)"
)
_NEXT_TITLE = re.compile(r" (?=- ?TITLE [A-Z])")
_TITLE = re.compile(r"- ?TITLE ([A-Z]{1,10})")
_AFTN_ORIGIN = re.compile(r"([0-9]{6}) [A-Z]{8}(?: .*)?")
_NO_TYPES = frozenset({"END", "NIL", "UTC"})
_MOVEMENT_FLIGHT = re.compile(rf"{FLIGHT}/{DATE}\.[A-Z0-9?-]*\.[A-Z]{{3}}")
_FLIGHT_LINE = re.compile(rf"{FLIGHT}/[0-9]")
_SCHEDULE_HEAD = re.compile(rf"(?:UTC|LT|{ACTIONS})\b|[0-9]{{2}}[A-Z]{{3}}[0-9]")
_WITH_END_LINE = LISTS | BAGS
_END_LINE = re.compile(r"END ?(?:PTM|PNL|ADL|BSM|BTM|PART ?[0-9]{1,3})")
_HEADER = re.compile(r"(?:RCV|SND), ?(2[0-9]{3}|19[89][0-9])[/-](\d\d?)[/-](\d\d?) (\d\d?):(\d\d)", re.ASCII)
_SECTIONS = ("HEADER", "PRIORITY", "DESTINATION", "ORIGIN", "DBLSIG", "MSGID", "SUBJECT", "SMI", "TEXT")
_MQ_FOLDER = re.compile(r"</(?:MCD|JMS|USR|MQPS|MQEXT)>")
_BREAKS = re.compile(r"([\x01\x03])|[\x02\r\n]")
_NOISE = re.compile(r"[\x00\x04-\x08\x0e-\x1f\x7f\ufeff]")
_MOST_ADDRESSEES = 256
# Splitting a run of messages and then parsing them is faster than taking turns, as the processor's caches stay warm.
_BATCH_LINES = 512


@dataclass(slots=True)
class Telegram:
    """One message, in upper case with single spaces. `body` is what follows the type line, names and all."""

    line: int
    kind: str | None = None
    body: list[Line] = field(default_factory=list, repr=False)
    enveloped: bool = False
    sectioned: bool = False
    channel: str | None = None
    priority: str | None = None
    addressees: tuple[str, ...] = ()
    originator: str | None = None
    group: Stamp | None = None
    dated: datetime | None = None
    duplicate: bool = False
    correction: bool = False
    attached: bool = False  # no start or end mark parts it from the message before
    spaced: bool = False  # a blank line does
    fault: tuple[int, str] | None = None


def header_time(line: str) -> datetime | None:
    """The time in the line under a SITATEX `=HEADER`."""
    if not (match := _HEADER.match(line)):
        return None
    year, month, day, hour, minute = map(int, match.groups())
    try:
        return datetime(year, month, day, hour, minute, tzinfo=UTC) if year < 2900 else None
    except ValueError:
        return None


def split_telegrams(lines: Iterable[str], start: int = 1) -> Iterator[Telegram]:
    splitter = _Splitter()
    done, feed = splitter.done, splitter.feed
    for number, raw in enumerate(lines, start):
        line = raw.strip().upper()
        if not line:
            splitter.gap = True
        elif line.isprintable() and "  " not in line and "</" not in line:
            feed(number, line)
        else:
            for piece in _pieces(line, number, splitter):
                feed(number, piece)
                if len(done) > _BATCH_LINES:
                    yield from done
                    done.clear()
        if number % _BATCH_LINES == 0:
            yield from done
            done.clear()
    splitter.finish()
    yield from done


def _pieces(line: str, number: int, splitter: "_Splitter") -> Iterator[str]:
    """Control characters part messages even within a line, and an MQ header that was decoded as text may lead."""
    if end := max((match.end() for match in _MQ_FOLDER.finditer(line)), default=0):
        splitter.stamp(number, mq_time(line[:end]))
        line = line[end:]
    for piece in _BREAKS.split(line):
        if piece and (text := " ".join(_NOISE.sub("", piece).split())):
            yield text


class _Splitter:
    def __init__(self) -> None:
        self.done: list[Telegram] = []
        self._open: Telegram | None = None
        self._held: tuple[int, re.Match[str]] | None = None
        self._section: str | None = None
        self._length = 0
        self._in_remarks = False
        self._held_after_gap = False
        self._has_begun = False  # a message with a type has been seen, so the text is teletype
        self.gap = False

    def feed(self, number: int, line: str) -> None:
        if self._held:
            self._settle(line)
        # Most lines are elements or flights. Their third character is a digit, and that of a mark never is.
        mark = None if line[2:3].isdigit() or len(line) > MAX_LINE_LENGTH else _MARK.fullmatch(line)
        if self._section and self._open and not (mark and mark.lastgroup in ("section", "start", "end")):
            self._section_value(self._open, line)
        elif mark is None or not self._marked(number, line, mark):
            self._text(number, line)
        self.gap = False

    def stamp(self, number: int, time: datetime | None) -> None:
        if time:
            self.finish()
            self._begin(number).dated = time

    def finish(self) -> None:
        if self._held:
            self._settle("")
        telegram, self._open = self._open, None
        self._section, self._length, self._in_remarks = None, 0, False
        if telegram and (telegram.kind or telegram.fault or telegram.originator or telegram.body):
            self.done.append(telegram)

    def _begin(self, number: int) -> Telegram:
        if attached := self._open is not None:
            self.finish()
        self._open = Telegram(number, attached=attached, spaced=self.gap)
        return self._open

    def _heading(self, number: int) -> Telegram:
        """The open message while it has no text yet, else a new one."""
        telegram = self._open
        return telegram if telegram and not (telegram.kind or telegram.body or telegram.fault) else self._begin(number)

    def _marked(self, number: int, line: str, mark: re.Match[str]) -> bool:
        """Acts on a line that looks like part of an envelope. False if it is only text after all."""
        telegram = self._open
        match mark.lastgroup:
            case "type":
                doubtful = not self.gap and telegram and (self._in_remarks or telegram.kind in LISTS)
                if mark["kind"] in USED and not doubtful:
                    self._type(number, mark)
                else:
                    self._held, self._held_after_gap = (number, mark), self.gap
            case "adexp":
                for text in _NEXT_TITLE.split(line):
                    title = _TITLE.findall(text)[0]
                    self._without_type_line(number, "ADEXP" if title in USED else title, text)
            case "flight_plan" | "weather":
                if self._in_remarks and not self.gap:
                    return False
                self._without_type_line(number, mark["plan_kind"] or mark["weather_kind"], line)
            case "priority":
                telegram = self._begin(number) if telegram and telegram.addressees else self._heading(number)
                telegram.enveloped, telegram.priority, telegram.addressees = True, line[:2], tuple(line[3:].split())
            case "origin":
                if telegram and telegram.body and not (mark["group"] or _ADDRESSES.fullmatch(telegram.body[-1][1])):
                    return False
                telegram = self._begin(number) if telegram and telegram.originator else self._heading(number)
                telegram.enveloped, telegram.originator = True, mark["sender"]
                telegram.group = read_stamp(mark["group"] or "")
                telegram.duplicate |= " PDM" in line
            case "flag":
                if not telegram or telegram.body:
                    telegram = self._begin(number)
                telegram.duplicate |= line == "PDM"
                telegram.correction |= line == "COR"
            case "start":
                telegram = self._begin(number) if telegram and telegram.originator else self._heading(number)
                telegram.enveloped, telegram.attached = True, False
                telegram.channel = line[4:].strip() or telegram.channel
            case "end":
                self.finish()
            case _:
                return self._open_section(number, line[1:].partition(" ")[0])
        return True

    def _without_type_line(self, number: int, kind: str, text: str) -> None:
        """Air traffic messages give their type in their first line of text."""
        telegram = self._open
        if telegram is None or telegram.fault or (telegram.kind and (telegram.body or telegram.kind != kind)):
            telegram = self._begin(number)
        for _, line in telegram.body:
            if origin := _AFTN_ORIGIN.fullmatch(line):
                telegram.group = telegram.group or read_stamp(origin[1])
        telegram.kind, telegram.body = kind, [(number, text)]
        self._in_remarks, self._has_begun = False, True

    def _type(self, number: int, mark: re.Match[str]) -> None:
        telegram, kind = self._open, mark["kind"]
        if telegram is None or telegram.fault or (telegram.kind and not self._repeats_smi(telegram, kind)):
            telegram = self._begin(number)
        telegram.kind = kind
        # Anything between an envelope and its type line is a greeting.
        telegram.body.clear()
        self._in_remarks, self._has_begun = False, True
        if len(mark[0]) > len(kind):
            telegram.correction |= "COR" in mark[0]
            telegram.duplicate |= "PDM" in mark[0]

    @staticmethod
    def _repeats_smi(telegram: Telegram, kind: str) -> bool:
        return (
            telegram.sectioned
            and telegram.kind == kind
            and not any(_FLIGHT_LINE.match(text) or _SCHEDULE_HEAD.match(text) for _, text in telegram.body)
        )

    def _settle(self, following: str) -> None:
        """Three letters alone may be a type, an airport, an action or a word. The next line tells which."""
        assert self._held
        (number, mark), self._held = self._held, None
        kind, within = mark["kind"], self._open.kind if self._open else None
        if kind in USED:
            starts = bool((_SCHEDULE_HEAD if kind in SCHEDULES else _FLIGHT_LINE).match(following))
        elif kind in BAGS and (following.startswith(".V/") or (following in ("CHG", "DEL") and within not in LISTS)):
            starts = True
        elif within in LISTS or (within in SCHEDULES and kind in ACTIONS):
            starts = False
        else:
            known = _UNUSED.fullmatch(kind) and (within is None or following.startswith("."))
            starts = bool(known or _FLIGHT_LINE.match(following)) or self._stands_apart(kind, within, following)
        if starts:
            self._type(number, mark)
        else:
            self._text(number, mark[0])

    def _stands_apart(self, kind: str, within: str | None, following: str) -> bool:
        """After a blank line, a type that is not used starts a message, so that it is counted and not passed over."""
        if not (self._held_after_gap and self._has_begun and following) or kind in _NO_TYPES:
            return False
        return bool(_UNUSED.fullmatch(kind)) or within is None or within in MOVEMENTS or within == "LDM"

    def _open_section(self, number: int, name: str) -> bool:
        telegram = self._open
        heading = telegram is not None and telegram.sectioned and not telegram.body
        if name not in _SECTIONS and not heading:
            return False
        if telegram is None or not heading or name == "HEADER":
            telegram = self._begin(number) if heading else self._heading(number)
        telegram.enveloped = telegram.sectioned = True
        telegram.attached = False
        # What follows `=SMI` is a type line like any other, and one gateway leaves out the `=TEXT` after it.
        self._section = None if name in ("SMI", "TEXT") else name
        return True

    def _section_value(self, telegram: Telegram, line: str) -> None:
        match self._section:
            case "HEADER":
                telegram.dated = header_time(line) or telegram.dated
            case "PRIORITY":
                telegram.priority = line[:2]
            case "DESTINATION" if len(telegram.addressees) < _MOST_ADDRESSEES:
                telegram.addressees += (line.rpartition(",")[2][:8],)
            case "ORIGIN":
                telegram.originator = line.rpartition(",")[2][:8]
            case "MSGID":
                telegram.group = read_stamp(line[:6])

    def _lacks_type(self, line: str) -> bool:
        telegram = self._open
        if telegram and telegram.kind and not (telegram.body and telegram.kind in MOVEMENTS):
            return False
        return (self.gap or not self._in_remarks) and _MOVEMENT_FLIGHT.fullmatch(line) is not None

    def _text(self, number: int, line: str) -> None:
        telegram = self._open
        if "." in line and self._lacks_type(line):
            # Left in the message before, this flight's times would be taken for that one's.
            self._heading(number).fault = (number, "a flight line has no message type above it")
            return
        if telegram is None or telegram.fault:
            return
        if telegram.kind is None:
            if not telegram.enveloped:
                return
            if not (telegram.originator or telegram.body) and _ADDRESSES.fullmatch(line):
                telegram.addressees = (*telegram.addressees, *line.split())[:_MOST_ADDRESSEES]
                return
        self._length += len(line)
        if len(line) > MAX_LINE_LENGTH:
            telegram.fault = (number, f"the line is longer than {MAX_LINE_LENGTH:,} characters")
        elif len(telegram.body) >= MAX_LINES:
            telegram.fault = (number, f"the message has more than {MAX_LINES:,} lines")
        elif self._length > MAX_LENGTH:
            telegram.fault = (number, f"the message is longer than {MAX_LENGTH:,} characters")
        else:
            telegram.body.append((number, line))
            if telegram.kind in _WITH_END_LINE and _END_LINE.fullmatch(line):
                self.finish()
            elif line[0] == "S" and REMARKS.match(line):
                self._in_remarks = True
