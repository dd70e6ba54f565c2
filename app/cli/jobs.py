"""The options that say for whom a sample is measured."""

from dataclasses import fields
from typing import Any

import click

from app.cli.options import DATE, group
from app.exports.job import Job

JOB_DETAILS = tuple(each.name for each in fields(Job))

job_options = group(
    click.option("--customer", metavar="NAME", help="For whom the sample is measured."),
    click.option("--contact", metavar="TEXT", help="The customer's address."),
    click.option("--item", metavar="TEXT", help="The item's description and condition."),
    click.option("--received", type=DATE, help="The day on which the item was received: 2026-04-01."),
    click.option("--deviations", metavar="TEXT", help="Any deviations from the method."),
    click.option("--authorised-by", "authoriser", metavar="NAME", help="Who authorises the report."),
)


def pop_details(options: dict[str, Any]) -> dict[str, Any]:
    """Take them out of a command's keyword arguments, and return those that were given."""
    given = {name: value for name in JOB_DETAILS if (value := options.pop(name)) is not None}
    return {name: value.strip() if isinstance(value, str) else value for name, value in given.items()}
