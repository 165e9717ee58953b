"""`hubhold tail`: decisions, word of connections or dead letters, as they are published."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from hubhold import options, servers
from hubhold.schemas.errors import InputError

if TYPE_CHECKING:
    from hubhold.engine.stream.kafka.cluster import Cluster


@servers.with_cluster
def tail(
    cluster: "Cluster",
    hub: Annotated[
        str | None, typer.Option(envvar="HUBHOLD_HUB", metavar="CODE", help="Only this hub's, such as NBO.")
    ] = None,
    new: Annotated[bool, typer.Option("--new", envvar="HUBHOLD_NEW", help="Only those published from now on.")] = False,
    to_end: Annotated[
        bool, typer.Option("--to-end", envvar="HUBHOLD_TO_END", help="Stop at the end of the topic.")
    ] = False,
    dead_letters: Annotated[
        bool,
        typer.Option("--dead-letters", envvar="HUBHOLD_TAIL_DEAD_LETTERS", help="Dead letters instead, as JSON Lines."),
    ] = False,
    connections: Annotated[
        bool,
        typer.Option(
            "--connections", envvar="HUBHOLD_TAIL_CONNECTIONS", help="How connections stand instead, as JSON Lines."
        ),
    ] = False,
    form: options.FormatOption = None,
    everything: options.AllOption = False,
) -> None:
    """Follow decisions from the start of their topic: JSON Lines, or on a terminal a table of those to act on."""
    from pydantic import ValidationError

    from hubhold.engine.stream.kafka.access import check_access
    from hubhold.engine.stream.kafka.cluster import CONNECTIONS, DEAD_LETTERS, DECISIONS
    from hubhold.engine.stream.kafka.follow import follow
    from hubhold.schemas.connections import ConnectionStatus, read_connection, write_connection
    from hubhold.schemas.decisions import DeadLetter, Decision, read_decision, write_dead_letter
    from hubhold.terminal.display import DecisionPrinter

    if dead_letters and form not in (None, options.Format.JSON):
        raise InputError(f"Dead letters are JSON only, so --dead-letters does not go with --format {form}.")
    if connections and (dead_letters or form not in (None, options.Format.JSON)):
        raise InputError("--connections is JSON only, and goes with neither --dead-letters nor another --format.")
    check_access(cluster)
    topic = DEAD_LETTERS if dead_letters else CONNECTIONS if connections else DECISIONS
    printer = DecisionPrinter(sys.stdout, form=form, quiet=not everything)
    if printer.is_quiet and topic == DECISIONS and not to_end:
        print("Decisions that someone must act on (--all shows the rest):", flush=True)

    def note_missing() -> None:
        worker = "a worker with --emit connections" if connections else "a worker"
        print(f"There is no topic {cluster.topic(topic)} yet: {worker} creates it when it starts.", file=sys.stderr)

    def read(value: bytes) -> Decision | ConnectionStatus | DeadLetter:
        if dead_letters:
            return DeadLetter.model_validate_json(value)
        return read_connection(value) if connections else read_decision(value)

    with printer:
        for record in follow(cluster, topic, only_new=new, to_end=to_end, on_missing=note_missing):
            try:
                item = read(record.value)
            except ValidationError:
                place = f"partition {record.partition.number}, offset {record.offset}"
                print(f"Skipped a record that hubhold did not write, at {place}.", file=sys.stderr)
                continue
            if hub is not None and item.hub != hub.strip().upper():
                continue
            if isinstance(item, DeadLetter):
                print(write_dead_letter(item))
            elif isinstance(item, ConnectionStatus):
                print(write_connection(item))
            else:
                printer.show(item)
            sys.stdout.flush()
