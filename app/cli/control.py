"""`slabscope control`: the control chart of a reference sheet."""

from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.printing import show, show_rows, warn
from app.cli.searching import chosen_entries, search_options
from app.criteria import parse_marker
from app.exports.conformity import LIMITABLE
from app.exports.control import json_file
from app.exports.readouts import COVERAGE
from app.history.control import control_chart
from app.history.recall import Recall
from app.history.saving import CONTROL_FORMATS, check_output, save
from nrw.conformity.control import LEAST_BASELINE, USUAL_BASELINE
from nrw.values.criteria import Marker
from nrw.values.phrases import phrase

_QUANTITIES = {each.column: name for name, each in LIMITABLE.items()}


@click.command()
@search_options
@click.option(
    "--quantity",
    type=options.one_of(*_QUANTITIES),
    metavar="KEY",
    help="Such as eps_real or tan_delta.  [default: the method's chief one]",
)
@click.option(
    "--at",
    "marker",
    type=options.Parsed("FREQ[..FREQ]", parse_marker),
    help="Chart the value at this frequency, or over this part of the band.  [default: the median]",
)
@click.option(
    "--baseline",
    type=click.IntRange(min=LEAST_BASELINE),
    default=USUAL_BASELINE,
    show_default=True,
    metavar="N",
    help="The first N measurements set the limits.",
)
@click.option(
    "-o",
    "--output",
    "outputs",
    type=options.FILE,
    multiple=True,
    help="The chart (.png, .svg) or its table (.csv, .xlsx, .json). Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the chart as one JSON object.")
def command(
    quantity: str | None,
    marker: Marker | None,
    baseline: int,
    outputs: tuple[Path, ...],
    as_json: bool,
    **search: Any,
) -> None:
    """Chart a reference sheet over the weeks, and mark what is out of control.

    Choose its measurements as for 'slabscope find'. The exit status is 0 even if a point is out of control.
    """
    for path in outputs:
        check_output(path, CONTROL_FORMATS)
    chart = control_chart(
        chosen_entries(**search), Recall(), _QUANTITIES.get(quantity or ""), marker, baseline
    )
    for path in outputs:
        save(chart, path, CONTROL_FORMATS)
    if as_json:
        click.echo(json_file(chart).decode(), nl=False)
    else:
        show(chart.title, bold=True)
        show()
        rows = [
            [f"{each.entry.date:%Y-%m-%d %H:%M}", each.entry.sample, chart.value_text(each), each.remark]
            for each in chart.points
        ]
        show_rows(
            [
                [
                    phrase("Date"),
                    phrase("Sample"),
                    phrase("Value ± uncertainty (k = {k})", k=COVERAGE),
                    phrase("Remark"),
                ],
                *rows,
            ]
        )
        show()
        show(chart.verdict, "red" if chart.state == "out-of-control" else None, bold=True)
        show(chart.rule)
    for caution in chart.cautions:
        warn(caution)
