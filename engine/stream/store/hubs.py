"""A hub's state as fields in Redis: one JSON value for each leg and for each pending event."""

from pydantic import TypeAdapter, ValidationError
from redis.asyncio import Redis

from hubhold.engine.core.hub import Hub
from hubhold.engine.core.matching.records import FlightDay, MatchingState
from hubhold.engine.core.state.hub_state import HubState
from hubhold.engine.core.state.records import Ledger, LegState, Pending, Progress
from hubhold.engine.stream.store.lanes import Contents, LaneStore, Write
from hubhold.schemas.decisions import Summary
from hubhold.schemas.errors import HubholdError, describe_faults
from hubhold.schemas.hubfile import HubConfig

_PROGRESS = TypeAdapter(Progress)
_LEDGER = TypeAdapter(Ledger)
_LEG = TypeAdapter(LegState)
_PENDING = TypeAdapter(Pending)
_SHEET = TypeAdapter(FlightDay)


def write_changes(state: HubState) -> Write:
    """What has changed since the last call, so the work does not grow with the hub."""
    changes = state.take_changes()
    write = Write(head={"progress": _PROGRESS.dump_json(state.progress).decode()})
    if changes.ledger:
        write.head["ledger"] = _LEDGER.dump_json(state.ledger).decode()
    for leg in changes.legs:
        write.legs[leg] = _LEG.dump_json(state.legs[leg]).decode() if leg in state.legs else None
    for key in changes.pending:
        write.pending[str(key)] = _PENDING.dump_json(state.pending[key]).decode() if key in state.pending else None
    for name in changes.sheets:
        flight_day = state.matching.sheets.get(name)
        write.matching[name] = _SHEET.dump_json(flight_day, exclude_none=True).decode() if flight_day else None
    return write


def read_state(hub: str, contents: Contents) -> HubState:
    try:
        state = HubState(
            progress=_PROGRESS.validate_json(contents.head.get("progress", "{}")),
            ledger=_LEDGER.validate_json(contents.head.get("ledger", "{}")),
            legs={leg: _LEG.validate_json(text) for leg, text in contents.legs.items()},
            pending={int(key): _PENDING.validate_json(text) for key, text in contents.pending.items()},
            matching=MatchingState({name: _SHEET.validate_json(text) for name, text in contents.matching.items()}),
        )
    except ValidationError as error:
        raise _unreadable(hub, error) from None
    state.take_changes()  # the store has all of it, and needs only what changes from here
    return state


def read_progress(hub: str, head: dict[str, str]) -> Progress:
    try:
        return _PROGRESS.validate_json(head.get("progress", "{}"))
    except ValidationError as error:
        raise _unreadable(hub, error) from None


def _unreadable(hub: str, error: ValidationError) -> HubholdError:
    return HubholdError(f"What Redis holds for {hub} cannot be read: {describe_faults(error)}.")


async def read_summary(redis: Redis, prefix: str, config: HubConfig) -> Summary:
    """A hub's run so far, whether or not a worker is at it."""
    contents = await LaneStore(redis, prefix, config.hub).read()
    return Hub(config, read_state(config.hub, contents)).summary(
        int(contents.head.get("dead_letters", 0)), float(contents.head.get("slowest_step_seconds", 0))
    )
