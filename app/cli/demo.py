"""`slabscope demo`: the paper's three-layer measurement, or another example, on the simulated bench."""

from functools import partial
from pathlib import Path

import click
import numpy as np

from app.cli.options import one_of
from app.cli.watching import session_options, show_or_watch
from app.practice.bench import start_practice
from app.practice.examples import EXAMPLES
from app.practice.kept import calibrated_for_practice, start_on_bench
from app.practice.placements import true_stack
from app.session.plan import Plan
from app.session.preferences import new_session_folder
from nrw import Result
from nrw.values.arrays import ComplexArray
from nrw.values.wording import length_text
from simulated_instrument import Slab
from simulated_instrument.physics import value_at

_DAILY_CHECK = "daily-check"


@click.command()
@click.option(
    "--example",
    type=one_of(*EXAMPLES, _DAILY_CHECK),
    default="stack",
    help="What to measure [stack: the paper's three layers].",
)
@session_options
def command(example: str, no_window: bool, out: Path | None, as_json: bool) -> None:
    """A whole guided measurement on the simulated bench.

    It measures a mouse pad between PVC and polycarbonate in E band, with air between the sheets, and shows
    the plain result beside the corrected one. The bench has a focused beam, some tilt, and cables that drift.
    """
    folder = out or new_session_folder("demo")
    if example == _DAILY_CHECK:
        bench, recipe = calibrated_for_practice()
        plan = recipe.plan
        start = partial(start_on_bench, folder, bench, plan, recipe.name)
    else:
        plan = EXAMPLES[example].plan()
        start = partial(start_practice, folder, plan)
    show_or_watch(start, no_window=no_window, as_json=as_json, remark=partial(_against_truth, plan))


def _against_truth(plan: Plan, result: Result) -> str:
    stack = true_stack(plan)
    layer = stack.layers[len(plan.front)]
    assert isinstance(layer, Slab)
    if plan.sample.source == "known":
        return f"In the holder: {layer.thickness * 1e6:.1f} µm. Found: {result.thickness * 1e6:.1f} µm."
    eps, mu = (value_at(result.frequency, each) for each in (layer.eps, layer.mu))

    def error(found: ComplexArray, truth: ComplexArray) -> str:
        return f"{100 * np.nanmedian(np.abs(found.real / truth.real - 1)):.2f} %"

    truth = f"In the holder: ε′ {np.median(eps.real):.3f}, ε″ {-np.median(eps.imag):.3f}"
    if plan.sample.mu != 1:
        truth += f", μ′ {mu[0].real:.3f}, μ″ {-mu[0].imag:.3f}"
    if gaps := [length_text(each) for each in stack.gaps if each]:
        truth += f", with {'gaps' if gaps[1:] else 'a gap'} of {' and '.join(gaps)}"
    plain = f"{error(result.plain.eps, eps)} plain, " if result.plain else ""
    of_mu = f" Of μ′: {error(result.mu, mu)}." if plan.sample.mu != 1 else ""
    return f"{truth}.\nMedian error of ε′ over the band: {plain}{error(result.eps, eps)} corrected.{of_mu}"
