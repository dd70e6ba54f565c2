"""`slabscope compare`: past measurements side by side."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from app.cli import options
from app.cli.criteria import criteria_options, pop_criteria
from app.cli.printing import warn
from app.cli.searching import chosen_entries, search_options
from app.cli.summary import print_table
from app.exports import Refusal
from app.exports.past import cautions, json_file
from app.history.recall import Recall
from app.history.saving import COMPARISON_FORMATS, check_output, save
from nrw import InputError
from nrw.values.phrases import sentences


@click.command()
@search_options
@criteria_options
@click.option(
    "-o",
    "--output",
    "outputs",
    type=options.FILE,
    multiple=True,
    help="One table (.csv, .xlsx, .json), or the curves laid over each other (.png, .svg). Repeatable.",
)
@click.option("--json", "as_json", is_flag=True, help="Print the results as one JSON object.")
def command(outputs: tuple[Path, ...], as_json: bool, **search: Any) -> None:
    """Compare past measurements, and export one table of them.

    Choose them as for 'slabscope find'; DIR:N is sample N of a session. Each is worked out again from its raw
    captures, with its own markers and limits unless --at or --limit is given. No session is changed.
    """
    is_asked = search["markers"] or search["limits"]
    criteria, recall = pop_criteria(search), Recall()
    for path in outputs:
        check_output(path, COMPARISON_FORMATS)
    compared = [recall.past(each, criteria if is_asked else None) for each in chosen_entries(**search)]
    refused = [each.record.error for each in compared if isinstance(each.record, Refusal)]
    if len(refused) == len(compared):
        raise InputError(sentences(*refused[:3]))
    for path in outputs:
        save(compared, path, COMPARISON_FORMATS)
    if as_json:
        click.echo(json_file(compared).decode(), nl=False)
    else:
        print_table([replace(each.record, sample=each.title) for each in compared])
    for caution in cautions(compared):
        warn(caution)
