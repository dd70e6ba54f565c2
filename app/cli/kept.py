"""What the commands share of kept benches and recipes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from app.cli.planning import plan_of
from app.cli.printing import show
from app.session.folder import read_session
from app.session.kept import KeptBench
from app.session.plan import Plan
from app.session.records import Session
from app.session.shelves import BENCHES, RECIPES
from app.workflow.evaluation import Evaluation, Evaluator
from nrw import InputError

_OF_THE_BENCH = frozenset(
    {"band", "start", "stop", "points", "if_bandwidth", "averages", "power", "ports", "channel", "one_path"}
    | {"calibration", "plate_thickness", "line_lengths", "waist", "beam_distance", "fixture", "planes"}
)
_OF_THE_SAMPLE = frozenset({"sample", "thickness", "operator"})

replace_option = click.option("--replace", is_flag=True, help="Replace the one that has this name.")


def evaluated(folder: Path) -> tuple[Session, Evaluation]:
    """The session, which is only read, and its current sample."""
    session, damage = read_session(folder)
    evaluation = Evaluator().evaluate(session, session.current, roughly=True)
    if damage and evaluation.result is None:
        raise InputError(" ".join(damage))
    return session, evaluation


def bench_named(name: str) -> KeptBench:
    bench = BENCHES.named(name)
    if bench.practice:
        raise InputError(
            f"“{bench.name}” is a practice bench, which only the window can work. Choose “Daily check” "
            "there, or run: slabscope demo --example daily-check"
        )
    return bench


def plan_with(bench: KeptBench | None, recipe: str | None, given: dict[str, Any]) -> tuple[Plan, str]:
    """The plan and its recipe's name. No option may go against what is saved, nor be passed over."""
    context = click.get_current_context()
    for option in context.command.params:
        name = option.name or ""
        if name not in given or context.get_parameter_source(name) != ParameterSource.COMMANDLINE:
            continue
        if bench and name in _OF_THE_BENCH:
            raise InputError(
                f"The bench “{bench.name}” has its own sweep and calibration, so leave out {option.opts[0]}. "
                "To change that, measure without --bench, and save the bench again."
            )
        if recipe and name not in _OF_THE_SAMPLE:
            raise InputError(
                f"The recipe “{recipe}” has its own plan, so leave out {option.opts[0]}. Only --sample, "
                "--thickness and --operator may differ."
            )
    if not recipe:
        return plan_of(given), ""
    found = RECIPES.named(recipe)
    return found.plan_for(given["sample"] or "", given["thickness"], given["operator"]), found.name


def say_listed(descriptions: Mapping[str, str], kind: str) -> None:
    for name, text in descriptions.items():
        show(name)
        show("  " + text)
    if not descriptions:
        click.echo(f"No {kind} is saved. Save one with: slabscope {kind} save NAME SESSION", err=True)
