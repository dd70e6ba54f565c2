"""`slabscope find`: past measurements by name, customer and date."""

from typing import Any

import click

from app.cli.printing import show, show_rows
from app.cli.searching import found_entries, search_options
from app.exports import json_text
from nrw.values.phrases import phrase


@click.command()
@search_options
@click.option("--json", "as_json", is_flag=True, help="Print the list as one JSON object.")
def command(as_json: bool, **search: Any) -> None:
    """Search past measurements, newest first.

    It looks in and below each DIR or, with none, in the usual folder of sessions and the recent ones.
    The last column is what 'slabscope compare' takes.
    """
    entries = found_entries(**search)
    if as_json:
        found = [x.keys | {"captured": x.captured, "simulated": x.simulated} for x in entries]
        click.echo(json_text({"measurements": found}))
    elif entries:
        rows = [
            [f"{x.date:%Y-%m-%d %H:%M}", x.sample, x.customer, x.report, x.remark, x.reference]
            for x in entries
        ]
        show_rows(
            [
                [
                    phrase("Date"),
                    phrase("Sample"),
                    phrase("Customer"),
                    phrase("Report"),
                    phrase("Remark"),
                    phrase("Session"),
                ],
                *rows,
            ]
        )
    else:
        show(phrase("No measurement matches."))
