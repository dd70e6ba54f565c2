"""`slabscope demo`: the paper's three-layer measurement, on the simulated bench."""

from functools import partial
from pathlib import Path

import click
import numpy as np

from app.cli.watching import session_options, show_or_watch
from app.practice.bench import paper_plan, start_practice
from app.practice.placements import GAPS
from app.session.preferences import new_session_folder
from nrw import Result
from nrw.values.arrays import ComplexArray
from nrw.values.wording import length_text


@click.command()
@session_options
def command(no_window: bool, out: Path | None, as_json: bool) -> None:
    """A whole guided measurement on the simulated bench.

    It measures a mouse pad between PVC and polycarbonate in E band, with air between the sheets, and shows
    the plain result beside the corrected one. The bench has a focused beam, some tilt, and cables that drift.
    """
    plan = paper_plan()
    start = partial(start_practice, out or new_session_folder("demo"), plan)
    show_or_watch(
        start, no_window=no_window, as_json=as_json, remark=partial(_against_truth, plan.sample.eps)
    )


def _against_truth(eps: complex, result: Result) -> str:
    def error(found: ComplexArray) -> str:
        return f"{100 * np.median(np.abs(found.real / eps.real - 1)):.2f} %"

    gaps = " and ".join(map(length_text, GAPS))
    truth = f"In the holder: ε′ {eps.real:.3f}, ε″ {-eps.imag:.3f}, with gaps of {gaps}."
    plain = f"{error(result.plain.eps)} plain, " if result.plain else ""
    return f"{truth}\nMedian error of ε′ over the band: {plain}{error(result.eps)} corrected."
