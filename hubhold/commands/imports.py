"""`hubhold import bts` and `hubhold import roadef`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from hubhold.commands.writing import DayFolder, Paper, progress_bar, save_day
from hubhold.terminal.help import PlainCommand, PlainGroup

importers = typer.Typer(cls=PlainGroup, help="Make a day to replay from public data.", no_args_is_help=True)

Airport = Annotated[
    str, typer.Option("--airport", envvar="HUBHOLD_AIRPORT", metavar="CODE", help="The hub, by its IATA code.")
]


@importers.command(cls=PlainCommand)
def bts(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="On-time records as CSV, in the layout of 2008, 2015 or today; plain, gzip or zip."
        ),
    ],
    airport: Airport,
    date: Annotated[
        datetime,
        typer.Option(envvar="HUBHOLD_DATE", formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The hub's local date."),
    ],
    out: DayFolder,
    carriers: Annotated[
        str,
        typer.Option(
            envvar="HUBHOLD_CARRIERS",
            metavar="NW,9E",
            help="The hub airline's carriers.",
            show_default="the busiest airline and its regional partners",
        ),
    ] = "",
    plane_data: Annotated[
        Path | None,
        typer.Option(
            envvar="HUBHOLD_PLANE_DATA",
            metavar="FILE",
            help="A table of tailnum and model, for aircraft types.",
            show_default="plane-data.csv beside FILE",
        ),
    ] = None,
    connecting: Annotated[
        float,
        typer.Option(
            envvar="HUBHOLD_CONNECTING",
            min=0,
            max=1,
            metavar="SHARE",
            help="The share of those on board who change planes, as far as the timetable allows.",
        ),
    ] = 0.6,
    seed: Annotated[
        int, typer.Option(envvar="HUBHOLD_SEED", metavar="N", help="For the modelled passengers, estimates and scans.")
    ] = 1,
    day_first: Annotated[
        bool | None,
        typer.Option(
            "--day-first/--month-first",
            envvar="HUBHOLD_DAY_FIRST",
            help="How to read 1/2/2024, where the file does not show it.",
            show_default=False,
        ),
    ] = None,
    paper: Paper = False,
) -> None:
    """One real day at a US airport, from BTS on-time records. Passengers and estimates are modelled."""
    from hubhold.replaying.importers.bts import import_bts

    with progress_bar(f"Importing {airport.upper()}"):
        day = import_bts(
            file,
            airport,
            date.date(),
            carriers=carriers.replace(",", " ").split(),
            plane_data=plane_data,
            connecting=connecting,
            seed=seed,
            day_first=day_first,
            recommended=not paper,
            real_estimates=not paper,
        )
    save_day(day, out)


@importers.command(cls=PlainCommand)
def roadef(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="One instance: the folder with flights.csv in it.")],
    airport: Airport,
    out: DayFolder,
    seed: Annotated[
        int,
        typer.Option(envvar="HUBHOLD_SEED", metavar="N", help="For the modelled estimates, flying times and scans."),
    ] = 1,
    paper: Paper = False,
) -> None:
    """An instance of the ROADEF 2009 challenge, seen from one airport. Estimates and flying times are modelled."""
    from hubhold.replaying.importers.roadef import import_roadef

    with progress_bar(f"Importing {airport.upper()}"):
        day = import_roadef(folder, airport, recommended=not paper, seed=seed, real_estimates=not paper)
    save_day(day, out)
