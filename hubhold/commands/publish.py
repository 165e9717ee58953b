"""`hubhold publish`: logs onto the input topics."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold import options, servers
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.engine.stream.kafka.cluster import Cluster


@servers.with_cluster
def publish(
    logs: options.Logs,
    cluster: "Cluster",
    config: options.Config = None,
    speed: Annotated[
        float | None,
        typer.Option(
            envvar="HUBHOLD_SPEED", metavar="N", help="Play the log at N times real time, rather than flat out."
        ),
    ] = None,
    sort: options.Sort = False,
    dead_letters: options.DeadLetters = None,
    date: options.Date = None,
    day_first: options.DayFirst = None,
) -> None:
    """Feed logs to Kafka, for a worker that runs with --clock log.

    Airline messages are converted first, so only events are sent. Clock marks go with them, on to the step that fixes
    the last flight, so the worker decides as `replay` does.
    """
    if speed is not None and not speed > 0:
        raise InputError("--speed should be more than 0.")

    from hubhold.engine.stream.kafka.access import check_access
    from hubhold.files import find_hub_file, find_logs, keep_apart, load_hub_file
    from hubhold.replaying.live.publish import publish as publish_events
    from hubhold.schemas.times import format_time, from_minute
    from hubhold.terminal.logs import open_logs

    config, logs = find_hub_file(logs, config), find_logs(logs)
    keep_apart([config], [dead_letters])
    hub = load_hub_file(config)
    with open_logs(logs, hub, sort, dead_letters, date=date, day_first=day_first) as events:
        check_access(cluster)
        sent = publish_events(events, hub, cluster, speed)
    until = "" if sent.last_mark is None else f", with clock marks up to {format_time(from_minute(sent.last_mark))}"
    print(f"Published {sent.events:,} events for {hub.hub}{until}.", file=sys.stderr)
