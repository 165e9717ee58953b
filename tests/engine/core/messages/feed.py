"""Runs one of the made-up cases in tests/cases, with other messages in place of its own or after them."""

from datetime import UTC, datetime

import hubhold
from hubhold.engine.core.matching import Matcher
from hubhold.schemas.events import Schedule
from hubhold.schemas.messages.records import read_message
from tests.paths import CHECKOUT

CASES = CHECKOUT / "tests" / "cases"
CONFIG = hubhold.load_hub_file(CASES / "hub.toml")


def when(clock):
    return datetime.fromisoformat(f"2026-05-12T{clock}").replace(tzinfo=UTC)


def hhmm(time):
    return time and f"{time:%H:%M}"


class Case:
    def __init__(self, name, messages=True):
        files = [CASES / name / "timetable.csv", *[CASES / name / "messages.txt"] * messages]
        self.events = list(hubhold.load_log(files, CONFIG))
        self._matcher = None

    def send(self, clock, *lines):
        """Only after a timetable alone."""
        if self._matcher is None:
            self._matcher = Matcher(CONFIG)
            for event in self.events:
                assert isinstance(event, Schedule)
                self._matcher.take(event)
        self.reading = read_message("\n".join(lines), when(clock), CONFIG)
        assert self.reading.faults == []
        return self.add(self.reading.notices) if self.reading.notices else self

    def add(self, event):
        self.events += self._matcher.take(event)
        return self

    def warnings(self):
        self._matcher.finish()
        return [warning for warning, _ in self._matcher.accounts.take_settled()]

    def of(self, kind, flight):
        found = (event for event in self.events if event.type == kind and event.leg.startswith(f"{flight}/"))
        return sorted(found, key=lambda event: event.at)

    def estimate(self, flight):
        return hhmm(self.of("estimate", flight)[-1].time)

    def slots(self, flight):
        return [(hhmm(e.earliest), hhmm(e.latest)) for e in self.of("limit", flight) if e.cause == "slot"]

    def is_cancelled(self, flight):
        return [e.type for e in self.events if e in self.of("cancel", flight) + self.of("schedule", flight)][
            -1
        ] == "cancel"

    def local(self, flight):
        cabins = [event.local for event in self.of("manifest", flight) if event.local][-1]
        return cabins.economy, cabins.business

    def connections(self, flight):
        lines = [event.connections for event in self.of("manifest", flight) if event.connections is not None][-1]
        return {line.to.split("/")[0]: (line.economy, line.business) for line in lines}

    def retimes(self, config=CONFIG):
        """The last for each leg, by designator and origin."""
        decisions = hubhold.replay(self.events, config).decisions
        return {tuple(each.leg.split("/")[::2]): each for each in decisions if each.type == "retime"}


def aidx(number, origin, destination, *data):
    return (
        f"<IATA_AIDX_FlightLegNotifRQ><FlightLeg><LegIdentifier><Airline>KQ</Airline><FlightNumber>{number}"
        f"</FlightNumber><DepartureAirport>{origin}</DepartureAirport><ArrivalAirport>{destination}</ArrivalAirport>"
        f"<OriginDate>2026-05-12</OriginDate></LegIdentifier><LegData>{''.join(data)}</LegData></FlightLeg>"
        "</IATA_AIDX_FlightLegNotifRQ>"
    )


def time(qualifier, kind, clock):
    text = f"2026-05-12T{clock}:00Z" if clock else ""
    return f'<OperationTime OperationQualifier="{qualifier}" TimeType="{kind}">{text}</OperationTime>'


def diverted_to(*airports):
    history = "".join(f"<PlannedArrivalAptHistory>{each}</PlannedArrivalAptHistory>" for each in airports)
    return f"<OperationalStatus>DV</OperationalStatus>{history}"
