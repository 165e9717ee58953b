"""`hubhold explain`."""

import sys
from collections import deque
from typing import Annotated

import typer

from hubhold import options
from hubhold.schemas.errors import InputError


def explain(
    leg: Annotated[
        str,
        typer.Argument(metavar="LEG", help="KQ101/2026-03-02/LHR, or KQ101 if that is one leg.", show_default=False),
    ],
    logs: options.Logs,
    config: options.Config = None,
    at: Annotated[
        str | None,
        typer.Option(envvar="HUBHOLD_AT", metavar="TIME", help="As of this time, such as 2026-03-02T08:15:00Z."),
    ] = None,
    as_json: Annotated[
        bool, typer.Option("--json", envvar="HUBHOLD_JSON", help="Write what the board's API would give.")
    ] = False,
    sort: options.Sort = False,
    date: options.Date = None,
    day_first: options.DayFirst = None,
) -> None:
    """Say why a flight got its time, and what each other minute would have cost.

    It replays the logs to the step that last fixed or revised the flight.
    """
    from hubhold.engine.core.hub import Hub
    from hubhold.files import find_hub_file, find_logs, load_hub_file
    from hubhold.replaying.explained import explain_at, explain_last_decision
    from hubhold.schemas.times import read_time
    from hubhold.terminal.explanation import show_explanation
    from hubhold.terminal.logs import open_logs

    hub = load_hub_file(find_hub_file(logs, config))
    try:
        moment = None if at is None else read_time(at, hub.zone)
    except ValueError as error:
        raise InputError(f"--at {error}.") from None
    with open_logs(find_logs(logs), hub, sort, None, date=date, day_first=day_first) as events:
        core = events.hub = Hub(hub)
        explanation = explain_at(leg, events, core, moment) if moment else explain_last_decision(leg, events, core)
        # Only the end of the logs shows what never finds its leg.
        deque(events, maxlen=0)
    if as_json:
        print(explanation.model_dump_json(indent=2))
    else:
        show_explanation(explanation, sys.stdout)
