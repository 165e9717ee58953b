"""Errors that a user can act on. Their text is a whole sentence and is shown without a traceback."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pydantic import ValidationError


class HubholdError(Exception):
    """The work could not be done, for a known cause such as a server that cannot be reached (exit 1)."""


class InputError(HubholdError):
    """An argument, hub file or input that cannot be used (exit 2)."""


class RecordError(InputError):
    """One record cannot be read, and becomes a dead letter. The text never quotes it, as it may name a passenger."""


def key_path(location: tuple[int | str, ...]) -> str:
    """A pydantic error location as a user would write it: `connections[2].to`."""
    parts = (part for part in location if part != "[key]")
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")


def describe_fault(location: tuple[int | str, ...], kind: str, message: str) -> str:
    key = key_path(location)
    if kind == "missing":
        return f"`{key}` is missing"
    message = message.removeprefix("Value error, ").replace("Input should", "should")
    return f"`{key}`: {message}" if key else message


def describe_faults(error: "ValidationError", most: int = 3) -> str:
    """The first faults by key and rule, without the values at fault."""
    faults = [describe_fault(e["loc"], e["type"], e["msg"]) for e in error.errors(include_input=False)]
    more = f"; and {len(faults) - most} more" if len(faults) > most else ""
    return "; ".join(faults[:most]) + more
