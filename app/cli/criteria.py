"""`--at` and `--limit`."""

from dataclasses import replace
from typing import Any

import click

from app.cli.options import Parsed, group
from app.criteria import criteria_of, parse_limit, parse_marker
from app.exports import Record
from nrw import InputError
from nrw.conformity.reading import band_of, require_within
from nrw.values.criteria import Criteria

_NONE = "none"

criteria_options = group(
    click.option(
        "--at",
        "markers",
        type=Parsed("FREQ[..FREQ]", lambda text: text if text == _NONE else parse_marker(text)),
        multiple=True,
        help="The values at this frequency, or their means over this part of the band, from the whole band's "
        "fit: 77GHz, 76GHz..81GHz. Repeatable.",
    ),
    click.option(
        "--limit",
        "limits",
        type=Parsed("KEY=LOW..HIGH", lambda text: text if text == _NONE else parse_limit(text)),
        multiple=True,
        help="Judge each --at, or else the median: eps_real=2.7..3.3, tan_delta=..0.02, mu_real, "
        "sheet_resistance_ohm, reflection_loss_db=10.., thickness=90um..110um. Repeatable.",
    ),
)


def pop_criteria(options: dict[str, Any], earlier: Criteria | None = None) -> Criteria:
    """Take them out of a command's keyword arguments. Each kind that is given replaces the `earlier` ones."""
    earlier, markers, limits = earlier or Criteria(), options.pop("markers"), options.pop("limits")
    if any(_NONE in each and len(each) > 1 for each in (markers, limits)):
        raise InputError("none takes away all markers, or all limits, so it cannot stand beside one.")
    return criteria_of(
        (each for each in markers or earlier.markers if each != _NONE),
        (each for each in limits or earlier.limits if each != _NONE),
    )


def judged(record: Record, criteria: Criteria) -> Record:
    for marker in criteria.markers:
        require_within(marker, band_of(record.result))
    return replace(record, criteria=criteria)
