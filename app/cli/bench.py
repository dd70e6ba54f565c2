"""`slabscope bench`: the benches that are kept from one day to the next."""

from pathlib import Path

import click

from app.cli.kept import evaluated, replace_option, say_listed
from app.session.shelves import BENCHES
from app.workflow.keeping import bench_of
from app.workflow.kept_words import bench_text


@click.group(short_help="List, save and delete benches.")
def command() -> None:
    """A bench holds the analyser, sweep, beam and calibration of a measurement.

    'slabscope measure --bench NAME' checks it with one capture of the empty holder, and goes on with it.
    """


@command.command("list")
def list_benches() -> None:
    """Show the saved benches."""
    say_listed({each.name: bench_text(each) for each in BENCHES.listed()}, "bench")


@command.command()
@click.argument("name")
@click.argument("session", type=Path)
@replace_option
def save(name: str, session: Path, replace: bool) -> None:
    """Save the bench of the measurement in the folder SESSION."""
    bench = bench_of(*evaluated(session), name)
    BENCHES.keep(bench, replace=replace)
    say_listed({bench.name: bench_text(bench)}, "bench")


@command.command()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a bench. Measurements that used it stay whole."""
    BENCHES.delete(name)
