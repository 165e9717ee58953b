"""`hubhold record`: what a live worker knew, as a file for `hubhold replay`."""

import sys
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold import servers
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.engine.stream.kafka.cluster import Cluster


@servers.with_cluster
def record(
    cluster: "Cluster",
    hub: Annotated[str, typer.Option(envvar="HUBHOLD_HUB", metavar="CODE", help="The hub, such as NBO.")],
    start: Annotated[
        str | None,
        typer.Option("--from", envvar="HUBHOLD_FROM", metavar="TIME", help="Such as 2026-03-02T06:00Z."),
    ] = None,
    until: Annotated[str | None, typer.Option(envvar="HUBHOLD_UNTIL", metavar="TIME", help="The last step.")] = None,
    out: Annotated[
        Path | None, typer.Option(envvar="HUBHOLD_OUT", metavar="FILE", help="Write here, not to standard output.")
    ] = None,
) -> None:
    """Save what each step of a live run knew. `hubhold replay FILE` then gives the same decisions again."""
    from hubhold.engine.stream.journal import read_steps
    from hubhold.engine.stream.kafka.access import check_access
    from hubhold.files import create_text
    from hubhold.replaying.recorded import Recording, write_recording

    period = _time("--from", start), _time("--until", until)
    check_access(cluster)
    steps = read_steps(cluster, hub.strip().upper(), *period)
    with create_text(out) if out else nullcontext(sys.stdout) as file:
        count = write_recording(Recording(*steps), file)
    print(f"Saved {count:,} step{'' if count == 1 else 's'}.", file=sys.stderr)


def _time(option: str, text: str | None) -> datetime | None:
    from hubhold.schemas.times import read_time

    try:
        return None if text is None else read_time(text, UTC)
    except ValueError as error:
        raise InputError(f"{option} {error}.") from None
