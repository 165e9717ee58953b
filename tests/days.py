"""Builders for small made-up days. Times are `HH:MM` on 2 March 2026; hours past 23 run into the next days."""

from datetime import UTC, datetime, timedelta

import hubhold
from hubhold.schemas.events import make_event
from hubhold.schemas.hubfile import HubConfig
from hubhold.schemas.hubfile.recommended import recommended

MIDNIGHT = datetime(2026, 3, 2, tzinfo=UTC)

# Settings to combine with `settings`.
REACT = {"horizon": {"react": True}}
ODDS = {"transfer": {"median": 0.7, "within_mct": 0.95}}
DOOR = {"transfer": {"door": 5}}
SCANS = {"transfer": {"boarding_feed": True}}
NO_RUNWAY = {"control": {"runway": False}}
NARROW = {"windows": {"max_hold": 30, "arrival_holding": 0}, "horizon": {"window": 90}}  # solved sooner
ESCORTS = {"escorts": {"teams": 2, "transfer": 20, "busy": 30, "seats": 8, "cost": 50}}
BAGS = {"bags": {"mct": 45, "cost": 100}}
PARTNERS = {"partners": {"carriers": ["ET"], "fee": 150}}
ASSISTANCE = {"assistance": {"extra_minutes": 15, "weight": 2}}


def at(clock):
    """From `HH:MM`, or from minutes since midnight."""
    if isinstance(clock, int):
        return MIDNIGHT + timedelta(minutes=clock)
    hours, minutes = clock.split(":")
    return MIDNIGHT + timedelta(hours=int(hours), minutes=float(minutes))


def hhmm(time):
    minutes = (time - MIDNIGHT) // timedelta(minutes=1)
    return f"{minutes // 60:02}:{minutes % 60:02}"


def hub(**sections):
    return HubConfig.model_validate({"hub": "NBO", "carriers": ["KQ"], **sections})


def settings(*parts, **sections):
    """Hub file sections, merged key by key. The later one wins."""
    merged = {}
    for part in (*parts, sections):
        for name, section in part.items():
            merged[name] = {**merged.get(name, {}), **section}
    return merged


def cabins(count):
    return count if isinstance(count, dict) else {"economy": count}


class Day:
    """Collects events about flights named by designator; `known` is an event's `at`."""

    def __init__(self, **sections):
        self.config = hub(**sections)
        self.events = []
        self.legs = {}

    def add(self, kind, known="00:00", **fields):
        self.events.append(make_event({"type": kind, "hub": "NBO", "at": at(known), **fields}))
        return self

    def arrival(self, name, scheduled, local=None, origin="LHR", known="00:00", **fields):
        self.legs[name] = f"{name}/2026-03-02/{origin}"
        return self._schedule(name, "NBO", scheduled, local, known, fields)

    def departure(self, name, scheduled, local=None, to="EBB", known="00:00", **fields):
        self.legs[name] = f"{name}/2026-03-02/NBO"
        return self._schedule(name, to, scheduled, local, known, fields)

    def _schedule(self, name, destination, scheduled, local, known, fields):
        self.add("schedule", known, leg=self.legs[name], destination=destination, scheduled=at(scheduled), **fields)
        return self if local is None else self.add("manifest", known, leg=self.legs[name], local=cabins(local))

    def change(self, name, known="00:00", **fields):
        """Its schedule again, with these fields new."""
        old = next(e for e in reversed(self.events) if e.type == "schedule" and e.leg == self.legs[name])
        return self._schedule(name, old.destination, hhmm(old.scheduled), None, known, fields)

    def limit(self, name, cause, earliest=None, latest=None, known="00:00"):
        bounds = {"earliest": earliest and at(earliest), "latest": latest and at(latest)}
        return self.add("limit", known, leg=self.legs[name], cause=cause, **bounds)

    def connect(self, name, known="00:00", mct=None, **onward):
        lines = [{"to": self.legs[to], "mct": mct, **cabins(count)} for to, count in onward.items()]
        return self.add("manifest", known, leg=self.legs[name], connections=lines)

    def estimate(self, name, time, known="00:00", arrival=None):
        fields = {"arrival": at(arrival)} if arrival else {}
        return self.add("estimate", known, leg=self.legs[name], time=at(time), **fields)

    def actual(self, name, milestone, time, known=None):
        return self.add("actual", known or time, leg=self.legs[name], milestone=milestone, time=at(time))

    def board(self, name, feeder, count, known):
        """So many off the feeder are on board, in all."""
        return self.add("boarded", known, leg=self.legs[name], inbound=self.legs[feeder], **cabins(count))

    def pin(self, name, time, known):
        return self.add("override", known, leg=self.legs[name], time=time and at(time), by="Hub desk")

    def cancel(self, name, known="00:00", **fields):
        return self.add("cancel", known, leg=self.legs[name], **fields)

    def airport(self, start, until=None, known="00:00", **fields):
        return self.add("airport", known, **{"from": at(start), "until": until and at(until)}, **fields)

    def with_recommended_settings(self, boarding_feed=True):
        self.config = recommended(self.config, boarding_feed)
        return self

    def run(self, in_order_given=False):
        events = self.events if in_order_given else sorted(self.events, key=lambda event: event.at)
        return Outcome(hubhold.replay(events, self.config))


class Outcome:
    def __init__(self, replay):
        self.decisions = replay.decisions
        self.summary = replay.summary
        assert self.summary.fallbacks == 0

    def retimes(self, name):
        return [d for d in self.decisions if d.type == "retime" and d.leg.startswith(f"{name}/")]

    def last(self, name):
        return self.retimes(name)[-1]

    def gate(self, name):
        return hhmm(self.last(name).gate_time)

    def gates(self, *names):
        return [self.gate(name) for name in names]

    def history(self, name):
        return [(hhmm(d.at), d.action, hhmm(d.gate_time)) for d in self.retimes(name)]

    def why(self, name):
        return {reason.code: reason.text for reason in self.last(name).reasons}

    def reason(self, name, code, revision=-1):
        return next(reason for reason in self.retimes(name)[revision].reasons if reason.code == code)

    def waits_for(self, name):
        """For each of its retimes, the feeders by designator."""
        return [[leg.split("/")[0] for leg in d.waits_for] for d in self.retimes(name)]

    def escorts(self):
        return [d for d in self.decisions if d.type == "escort"]

    def trips(self):
        """The escorts that stand at the end: {(feeder, departure): (economy, business, bags)}, by designator."""
        last = {(d.inbound.split("/")[0], d.to.split("/")[0]): d for d in self.escorts()}
        return {pair: (d.economy, d.business, d.bags) for pair, d in last.items() if not d.withdrawn}

    def warnings(self):
        return {warning.code: warning.text for warning in self.summary.warnings}

    def breaches(self, name):
        return {breach.limit: breach.minutes for breach in self.last(name).breaches}

    def rebooks(self):
        """(step, missed flight, [(flight, economy, business)]) for each, by designator."""
        return [
            (
                hhmm(d.at),
                d.missed.split("/")[0],
                [(o.leg and o.leg.split("/")[0], o.economy, o.business) for o in d.onto],
            )
            for d in self.decisions
            if d.type == "rebook"
        ]


def late_feeder(expected, group, **sections):
    """The contract's example: KQ101 brings a group for KQ410 at 08:00, and the next flight is KQ412 at 14:00."""
    day = Day(**sections).departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).arrival("KQ101", "07:00", 100)
    return day.estimate("KQ101", expected, "05:00").connect("KQ101", "05:00", KQ410=group)


def short_connection(group, **sections):
    """KQ101 cannot be hurried, so its group makes KQ410 only if that is held from 08:00 to 08:20. KQ412 is at 14:00."""
    day = Day(windows={"arrival_advance": 0}, **sections).arrival("KQ101", "07:30")
    return day.departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).connect("KQ101", KQ410=group)


def connection(*parts, group=10, expected="07:40", **sections):
    """KQ101, which cannot be hurried, brings a group for KQ410 at 08:00, which has 60 others. The MCT is 30.

    Whoever misses it waits for KQ412 at 14:00, at $476.55 each. A minute's hold costs each passenger $0.03 for the
    first 5 minutes, $0.17 up to 15 and $0.58 up to 30.
    """
    day = Day(**settings({"airport": {"mct": 30}, "windows": {"arrival_advance": 0}}, *parts, sections))
    day.departure("KQ410", "08:00", 60).departure("KQ412", "14:00", 60).arrival("KQ101", "07:00")
    return day.estimate("KQ101", expected, "05:00").connect("KQ101", "05:00", KQ410=group)
