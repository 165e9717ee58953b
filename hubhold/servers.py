"""Options that say where the servers are. Every option also comes from a `HUBHOLD_*` variable."""

from typing import Annotated

import typer

KAFKA = "127.0.0.1:9092"
REDIS = "redis://127.0.0.1:6379/0"
PREFIX = "hubhold"

Kafka = Annotated[
    str,
    typer.Option(
        "--kafka", envvar="HUBHOLD_KAFKA", metavar="HOST:PORT", help="A Kafka broker, or several with commas."
    ),
]
Redis = Annotated[
    str,
    typer.Option(
        "--redis",
        envvar="HUBHOLD_REDIS",
        metavar="URL",
        help="Redis. If the URL holds a password, use the variable, which other users cannot see.",
    ),
]
Prefix = Annotated[
    str,
    typer.Option(
        "--prefix", envvar="HUBHOLD_PREFIX", metavar="NAME", help="Starts the name of every topic and Redis key."
    ),
]
