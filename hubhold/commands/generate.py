"""`hubhold generate`."""

from datetime import datetime
from typing import Annotated, Literal

import typer

from hubhold.commands.writing import DayFolder, Paper, progress_bar, save_day


def generate(
    out: DayFolder,
    seed: Annotated[
        int, typer.Option(envvar="HUBHOLD_SEED", metavar="N", help="The same seed gives the same day on any machine.")
    ] = 1,
    date: Annotated[
        datetime, typer.Option(envvar="HUBHOLD_DATE", formats=["%Y-%m-%d"], metavar="DATE", help="The first day.")
    ] = "2026-03-02",  # type: ignore[assignment]
    days: Annotated[
        int, typer.Option(envvar="HUBHOLD_DAYS", min=1, metavar="N", help="Consecutive days in the one log.")
    ] = 1,
    scale: Annotated[
        int,
        typer.Option(
            envvar="HUBHOLD_SCALE", min=1, metavar="K", help="Times Nairobi's traffic, with runways and bays to match."
        ),
    ] = 1,
    form: Annotated[
        Literal["json", "typeb"],
        typer.Option(
            "--format",
            envvar="HUBHOLD_GENERATE_FORMAT",
            help="typeb writes timetable.ssim, messages.txt and scans.csv.",
        ),
    ] = "json",
    paper: Paper = False,
) -> None:
    """Make up a day the size of Nairobi's: about 250 flights and 10,000 passengers, none of them real."""
    from hubhold.replaying.generator import generate_day, teletype

    with progress_bar("Generating") as progress:
        day = generate_day(
            seed,
            date=date.date(),
            days=days,
            scale=scale,
            progress=progress,
            recommended=not paper,
            real_estimates=not paper,
        )
    as_sent = {
        teletype.TIMETABLE_FILE: teletype.ssim_records(day),
        teletype.MESSAGES_FILE: (text for _, text in teletype.messages(day)),
    }
    if not paper:
        as_sent[teletype.SCANS_FILE] = teletype.scan_rows(day)
    save_day(day, out, as_sent if form == "typeb" else None)
