"""`hubhold demo`: the whole stream on one machine."""

import logging
import sys
import threading
from datetime import datetime
from typing import Annotated

import typer

from hubhold import options, servers
from hubhold.commands.writing import Paper
from hubhold.schemas.errors import InputError

_SIGINT_EXIT = 130
_SPEED = 30
_FASTEST = 100_000


def demo(
    seed: Annotated[int, typer.Option(envvar="HUBHOLD_SEED", metavar="N", min=0, help="Which made-up day.")] = 6,
    everything: options.AllOption = False,
    board: Annotated[
        bool, typer.Option("--board", envvar="HUBHOLD_BOARD", help="Play the day slowly on the controller's board.")
    ] = False,
    http: Annotated[
        str | None,
        typer.Option(envvar="HUBHOLD_HTTP", metavar="HOST:PORT", help="For --board. Default: a free loopback port."),
    ] = None,
    speed: Annotated[
        float, typer.Option(envvar="HUBHOLD_SPEED", metavar="N", help="For --board: N times real time.")
    ] = _SPEED,
    start: Annotated[
        datetime | None,
        typer.Option(
            "--from",
            envvar="HUBHOLD_FROM",
            formats=["%H:%M"],
            metavar="HH:MM",
            help="For --board: start at this time, in UTC. Default: the first proposal, or just before the first hold.",
        ),
    ] = None,
    token_file: servers.TokenFile = None,
    paper: Paper = False,
    no_approval: Annotated[
        bool,
        typer.Option(
            "--no-approval", envvar="HUBHOLD_NO_APPROVAL", help="For --board: hold flights without asking first."
        ),
    ] = False,
) -> None:
    """Stream a made-up day through the real worker, on an embedded Kafka broker and Redis.

    It needs no Docker or Java, listens only on loopback unless --http says otherwise, and leaves nothing behind.
    """
    # Whatever goes wrong ends the demo with its own sentence.
    logging.getLogger().addHandler(logging.NullHandler())
    if board:
        _on_the_board(seed, paper, http or "0", servers.read_token(token_file), speed, start, not no_approval)
    else:
        _flat_out(seed, paper, everything)


def _flat_out(seed: int, paper: bool, everything: bool) -> None:
    import asyncio

    from hubhold.embedded import embedded_kafka, embedded_redis
    from hubhold.engine.stream.kafka.cluster import Cluster
    from hubhold.engine.stream.settings import Settings
    from hubhold.replaying.generator import generate_day
    from hubhold.replaying.live.streamed import stream_day
    from hubhold.signals import on_stop_signal
    from hubhold.terminal.display import DecisionPrinter, show_summary

    day = generate_day(seed, recommended=not paper)
    printer = DecisionPrinter(sys.stdout, table=True, quiet=not everything)
    interrupted = threading.Event()

    with on_stop_signal(interrupted.set), embedded_kafka() as kafka, embedded_redis() as redis:
        _introduce(day.config.hub, len(day.events), kafka, redis)
        print("Decisions:" if everything else "Decisions that someone must act on:", end="\n\n", flush=True)
        settings = Settings(Cluster(kafka), redis, clock="log")
        with printer:
            summary = asyncio.run(stream_day(day.events, day.config, settings, printer.show, interrupted))
    if summary is None:
        raise typer.Exit(_SIGINT_EXIT)
    show_summary(summary, sys.stdout)


def _on_the_board(
    seed: int, paper: bool, http: str, token: str | None, speed: float, start: datetime | None, approval: bool
) -> None:
    if not 0 < speed <= _FASTEST:
        raise InputError(f"--speed should be more than 0 and at most {_FASTEST:,}.")

    import asyncio

    from hubhold.embedded import embedded_kafka, embedded_redis
    from hubhold.engine.stream.kafka.cluster import Cluster
    from hubhold.engine.stream.settings import Settings
    from hubhold.engine.stream.store.connection import connect
    from hubhold.engine.stream.store.hubs import read_summary
    from hubhold.engine.stream.worker import Worker
    from hubhold.engine.web.access import check_exposure
    from hubhold.engine.web.server import Address
    from hubhold.replaying.generator import generate_day
    from hubhold.replaying.live.pace import SLOWING
    from hubhold.replaying.live.watched import DayClock, play_day, start_of
    from hubhold.schemas.hubfile.config import Approval
    from hubhold.service import listening
    from hubhold.signals import on_stop_signal
    from hubhold.terminal.display import show_summary

    address = Address.read(http)
    check_exposure(address, token)
    day = generate_day(seed, recommended=not paper)
    config = day.config
    if approval:
        # The board shows the note, so whoever watches the clock slow down is told why.
        config = config.model_copy(update={"approval": Approval(required=True), "note": f"{SLOWING} {config.note}"})
    clock = DayClock(start_of(day.events, config, start.time() if start else None))
    interrupted = threading.Event()

    async def play(settings: Settings) -> None:
        def announce() -> None:
            print(f"It plays from {clock():%H:%M} UTC at {speed:g} times real time, until it ends or Ctrl-C.")
            if approval:
                print(f"Each hold is a proposal until you accept it. {SLOWING}")
            print(f"The board is at http://{bound}/", flush=True)

        worker = Worker([config], settings)
        async with listening(worker, address, token, lambda: clock.speed) as bound:
            await play_day(day.events, worker, clock, speed, announce, interrupted)
        if not interrupted.is_set():
            async with connect(settings.redis_url) as client:
                show_summary(await read_summary(client, settings.cluster.prefix, config), sys.stdout)

    with on_stop_signal(interrupted.set), embedded_kafka() as kafka, embedded_redis() as redis:
        _introduce(day.config.hub, len(day.events), kafka, redis)
        asyncio.run(play(Settings(Cluster(kafka), redis, clock="wall", now=clock)))
    if interrupted.is_set():
        raise typer.Exit(_SIGINT_EXIT)


def _introduce(hub: str, events: int, kafka: str, redis: str) -> None:
    print(f"A made-up day at {hub}: {events:,} events, none of them real.")
    print(f"They go through Kafka ({kafka}), the Faust worker and Redis ({redis}).", flush=True)
