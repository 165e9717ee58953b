"""`hubhold demo`: the whole stream on one machine."""

import logging
import sys
import threading
from typing import Annotated

import typer

_SIGINT_EXIT = 130


def demo(
    seed: Annotated[int, typer.Option(envvar="HUBHOLD_SEED", metavar="N", min=0, help="Which made-up day.")] = 6,
    everything: Annotated[
        bool, typer.Option("--all", envvar="HUBHOLD_ALL", help="Show every decision, not only those on connections.")
    ] = False,
) -> None:
    """Stream a made-up day through the real worker, on an embedded Kafka broker and Redis.

    It needs no Docker or Java, listens only on loopback, and leaves nothing behind.
    """
    import asyncio

    from engine.stream.kafka.cluster import Cluster
    from engine.stream.settings import Settings
    from hubhold.display import DecisionPrinter, show_summary
    from hubhold.embedded import embedded_kafka, embedded_redis
    from hubhold.signals import on_stop_signal
    from replay.generator import generate_day
    from replay.streamed import stream_day
    from schemas.decisions import Decision, Rebook

    day = generate_day(seed)
    printer = DecisionPrinter(sys.stdout, table=True)
    interrupted = threading.Event()
    # Whatever goes wrong ends the demo with its own sentence.
    logging.getLogger().addHandler(logging.NullHandler())

    def show(decision: Decision) -> None:
        if everything or isinstance(decision, Rebook) or any(each.code == "connection" for each in decision.reasons):
            printer.show(decision)
            sys.stdout.flush()

    with on_stop_signal(interrupted.set), embedded_kafka() as kafka, embedded_redis() as redis:
        print(f"A made-up day at {day.config.hub}: {len(day.events):,} events, none of them real.")
        print(f"They go through Kafka ({kafka}), the Faust worker and Redis ({redis}).")
        print(
            "Decisions:" if everything else "Decisions on connections (--all shows the rest):", end="\n\n", flush=True
        )
        settings = Settings(Cluster(kafka), redis, clock="log")
        summary = asyncio.run(stream_day(day.events, day.config, settings, show, interrupted))
    if summary is None:
        raise typer.Exit(_SIGINT_EXIT)
    show_summary(summary, sys.stdout)
