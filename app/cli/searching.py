"""The options with which `find`, `compare` and `control` choose past measurements."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from app.cli.options import DATE, group
from app.cli.printing import warn
from app.exports.past import Entry
from app.history.search import Query, catalogue, usual_places
from nrw import InputError

search_options = group(
    click.argument("places", metavar="[DIR[:N]]...", nargs=-1),
    click.option("--name", default="", metavar="WORDS", help="In the sample's name, item or report number."),
    click.option("--customer", default="", metavar="WORDS", help="In the customer's name."),
    click.option("--since", type=DATE, help="Tested on this day or later: 2026-04-01."),
    click.option("--until", type=DATE, help="Tested on this day or earlier."),
)


def found_entries(places: Sequence[str], **query: Any) -> list[Entry]:
    """Newest first. What could not be read is said on standard error."""
    wanted, named = Query(**query), [_place(each) for each in places]
    known = catalogue([folder for folder, _ in named] or usual_places())
    for problem in known.problems:
        warn(problem)
    listed = {(each.folder, each.number) for each in known.entries}
    for folder, number in named:
        if number is not None and (folder, number) not in listed:
            raise InputError(f"{folder} holds no sample {number}. 'slabscope find' lists those that it has.")
    passed_over = {folder for folder, number in named if number} - {x for x, number in named if not number}
    return [x for x in known.search(wanted) if x.folder not in passed_over or (x.folder, x.number) in named]


def chosen_entries(places: Sequence[str], **query: Any) -> list[Entry]:
    """Oldest first, and at least one."""
    if not (places or any(query.values())):
        raise click.UsageError(
            "Say which measurements: give folders, --name, --customer, --since or --until."
        )
    if not (entries := found_entries(places, **query)):
        raise InputError("No measurement matches. 'slabscope find' lists all that there are.")
    return entries[::-1]


def _place(text: str) -> tuple[Path, int | None]:
    numbered = None if Path(text).is_dir() else re.fullmatch(r"(.+):([0-9]{1,6})", text)
    folder = Path(numbered[1] if numbered else text)
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Give a saved session, or a folder that holds sessions.")
    return folder.resolve(), int(numbered[2]) if numbered else None
