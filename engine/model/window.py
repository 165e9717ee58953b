"""One step's problem. Times are minutes since the epoch, and gate times unless named otherwise."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Literal, NamedTuple

from hubhold.engine.model.airfield import Airfield
from hubhold.engine.model.odds import Odds
from hubhold.engine.model.runways import Kind, RunwayId
from hubhold.schemas.aircraft import Wake
from hubhold.schemas.events import Cause
from hubhold.schemas.hubfile import HubConfig

NO_FLIGHT_DELAY = 1440  # minutes, for passengers with no next flight known
SLIGHT = 2  # minutes: a change that is not worth a new word
ON_TIME = 15  # a flight that is more minutes late than this is late
TIE_BREAK = 0.01  # dollars a minute from the estimate, and per passenger-minute when soft cost is off
PAST_WINDOW_POINTS = 2  # a minute past a window's end, against 1 for an aircraft-minute over capacity
PAST_LIMIT_POINTS = 18  # more for a minute that is also past a crew limit, slot or curfew

# Regulation (EC) 261/2004 by band of distance: kilometres up to, minutes from which care is due, euros of compensation.
RIGHTS = ((1500, 120, 250), (3500, 180, 400), (float("inf"), 240, 600))
COMPENSATED_FROM = 180

_kind = cache(Kind)


class Party(NamedTuple):
    economy: int = 0
    business: int = 0
    band: int | None = None  # of `RIGHTS`, where those apply
    made_up: int = 0  # minutes of a delay at the hub that their flight will make up
    weight: int = 100  # per cent of the usual hard and soft cost

    @property
    def heads(self) -> int:
        return self.economy + self.business


class Seats(NamedTuple):
    economy: int
    business: int


class Pace(NamedTuple):
    """What tells apart the groups that share a pair of flights."""

    mct: int | None = None  # where the manifest gives one
    assisted: bool = False


class Bound(NamedTuple):
    cause: Cause | Literal["pin"]
    earliest: int | None
    latest: int | None


class KnockOn(NamedTuple):
    """The aircraft's later leg. It is `late` already, and a minute later for each that we leave `after` this."""

    leg: str
    after: int
    late: int
    party: Party


class RunwayQueue(NamedTuple):
    """The forecast minutes that a departure queues for the runway, for each gate time from its first feasible one."""

    waits: tuple[int, ...]
    party: Party  # those who will be on board in any case


@dataclass(frozen=True, slots=True)
class Flight:
    """A leg whose gate time is to be chosen."""

    leg: str
    arrival: bool
    own: bool
    aircraft_type: str | None
    scheduled: int
    estimate: int
    earliest: int  # its window, whatever the time now is
    latest: int
    first_feasible: int  # the first minute of it that is still to come
    latest_without_breach: int  # the last minute that is no new breach: `latest`, or a standing time beyond it
    fixed: int | None = None
    local: Party = Party()  # noqa: RUF009
    bay_change: int = 0  # +1 when it takes a bay, -1 when it frees one
    wake: Wake | None = None
    fixed_runway: RunwayId = None
    inbound: str | None = None  # the leg that brings its aircraft
    turnaround: int = 0
    knock_on: tuple[KnockOn, ...] = ()
    bounds: tuple[Bound, ...] = ()  # they are in `earliest` and `latest` already, as far as facts allow
    pinned_by: str | None = None
    is_held: bool = False  # its standing word is a hold for passengers, which has passed `min_gain` once
    sooner_is_free: bool = False  # a time before the fixed one costs no revision
    queue: RunwayQueue | None = None
    # Dollars by which a hold is cheaper for ending when its groups are scanned, by gate time from `first_feasible`.
    early_release: tuple[float, ...] = ()
    no_hold: str | None = None  # why its window is cut short for want of approval, as a clause for reasons

    def pinned(self, time: int, by: str) -> "Flight":
        """A pin counts as a limit, so that other flights give way before this one does."""
        bounds = (*(bound for bound in self.bounds if bound.cause != "pin"), Bound("pin", None, time))
        pinned = replace(self, first_feasible=time, latest=time, latest_without_breach=time, bounds=bounds)
        return replace(pinned, pinned_by=by, queue=None, early_release=(), no_hold=None)

    def no_later_than(self, time: int, why: str) -> "Flight":
        return replace(self, latest_without_breach=min(self.latest_without_breach, time), no_hold=why)

    @property
    def unhurried(self) -> int:
        """Its gate time if it is neither held nor hurried."""
        return max(self.estimate, self.first_feasible)

    @property
    def standing(self) -> int:
        """Its gate time if no new hold is ordered."""
        keeps_its_word = self.could_stand and (self.is_held or not self.sooner_is_free)
        return self.fixed if self.fixed and keeps_its_word else self.unhurried

    @property
    def kind(self) -> Kind:
        return _kind(self.arrival, self.wake)

    @property
    def deadline(self) -> int | None:
        return min((bound.latest for bound in self.bounds if bound.latest is not None), default=None)

    @property
    def could_stand(self) -> bool:
        return self.fixed is not None and self.first_feasible <= self.fixed <= self.latest_without_breach


class Movement(NamedTuple):
    leg: str
    kind: Kind
    gate: int
    runway_time: int
    runway: RunwayId = None


class Group(NamedTuple):
    """Passengers from one feeder to one departure, or with no `inbound` the local ones of a cancelled departure.

    They ride the first of `choices` that they reach: the flight that they booked, and any that they were rebooked on.
    Failing those they are stranded, and need seats on the window's `onward` flights to their destination.
    """

    inbound: str | None
    booked: str
    due: int  # the scheduled time of `booked`, from which their delay counts
    party: Party
    mct: int
    choices: tuple[str, ...]
    destination: str
    held: str | None = None  # the choice on which they were rebooked
    downgraded: int = 0  # how many of their seats there are in economy, though they booked business
    own_mct: int | None = None  # tells apart the groups that share an onward flight
    allowance: int = 0  # the part of `mct` that is only there in case the feeder is later than expected
    # With odds or scans, `mct` is moved just enough to agree with whether they are taken to make `booked`.
    odds: Odds | None = None  # of making `booked`, while that is to come and they are on their way
    usual_mct: int | None = None  # before it was moved
    on_board: bool = False  # they have been scanned
    assisted: bool = False
    bags: int = 0
    escorted: bool = False  # they and their bags take the escort's time
    fee: float = 0  # for each of them who rides `held`, where that is a partner's flight

    @property
    def pace(self) -> Pace:
        return Pace(self.own_mct, self.assisted)


class Transfer(NamedTuple):
    """A group that may or may not make its booked flight. If it does not, it costs `missed`."""

    group: Group
    odds: Odds
    missed: float

    @property
    def feeder(self) -> str:
        return self.group.inbound or ""

    def chance(self, gates: Mapping[str, int]) -> float:
        return self.odds.of(gates[self.group.booked] - gates[self.feeder])


@dataclass(frozen=True, slots=True)
class BagLoad:
    """One group's bags. They cost something only if their owners make the flight and they do not."""

    inbound: str
    booked: str
    count: int
    owners: Odds
    odds: Odds

    def left_behind(self, gates: Mapping[str, int]) -> float:
        """The expected number."""
        lag = gates[self.booked] - gates[self.inbound]
        return self.count * self.owners.of(lag) * (1 - self.odds.of(lag))


class EscortOffer(NamedTuple):
    """What one trip could take from one feeder to one departure."""

    inbound: str
    booked: str
    transfers: tuple[int, ...]  # places in the window's `transfers`, which have their odds on foot
    odds: tuple[Odds, ...]  # of each with the escort, which are never worse
    bags: tuple[int, ...] = ()  # places in the window's `bags`
    team: int | None = None  # the one that has been given the job, and when it was told to be there
    said: int | None = None

    def busy(self, team: int, meets: int, minutes: int) -> range:
        """A team is not told of a slight change, so it is kept free for the time that it was given too."""
        said = self.said if self.said and team == self.team and abs(self.said - meets) <= SLIGHT else meets
        return range(min(meets, said), max(meets, said) + minutes)


def is_free(team: int, minutes: range, jobs: Iterable[tuple[int, range]]) -> bool:
    """Each job has its team, and the minutes that it takes."""
    return not any(other == team and minutes.start < job.stop and job.start < minutes.stop for other, job in jobs)


class OnwardFlight(NamedTuple):
    """A flight that could take stranded passengers."""

    leg: str
    gate: int
    free: Seats | None  # None when its seats are not known, and so not limited
    planned: bool = False  # its time is the plan's, and `gate` only a guide
    fee: float = 0  # for each passenger, on a partner's flight


@dataclass(frozen=True, slots=True)
class Bays:
    """Own aircraft at bays, apart from what the window's flights change."""

    parked: int  # just before now
    changes: Mapping[int, int]
    until: int  # the limit is held from now up to this minute


@dataclass(frozen=True, slots=True)
class Window:
    config: HubConfig
    airfield: Airfield
    now: int
    flights: tuple[Flight, ...]
    moved: tuple[Movement, ...]  # they keep the capacity that they use
    groups: tuple[Group, ...]
    settled: Mapping[str, int]  # gate times of the groups' flights that are not being chosen, or are partners'
    bays: Bays
    onward: Mapping[str, tuple[OnwardFlight, ...]] = field(default_factory=dict)  # by destination, soonest first
    frozen: bool = False  # nothing new is known, so no fixed flight may move
    transfers: tuple[Transfer, ...] = ()  # they are not among `groups`
    bags: tuple[BagLoad, ...] = ()
    escorts: tuple[EscortOffer, ...] = ()
    busy_teams: tuple[tuple[int, range], ...] = ()  # on trips that have begun

    @property
    def orders_runway(self) -> bool:
        """Otherwise air traffic control does, and neither runways nor taxiways limit the plan."""
        return self.config.control.runway
