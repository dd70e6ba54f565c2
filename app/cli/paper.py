"""`slabscope paper`: the published experiment, simulated, plain against corrected."""

from pathlib import Path

import click

from app.cli.options import FILE
from app.files.atomic import write_atomically
from app.practice.paper import ECHO, FARTHEST, NOISE, median_error, run_experiment
from app.practice.placements import GAPS
from nrw import InputError
from nrw.values.wording import length_text


@click.command(short_help="The paper's experiment, simulated: plain against corrected.")
@click.option("--figure", type=FILE, help="Also draw the three-layer curves, to a .png or .svg file.")
def command(figure: Path | None) -> None:
    """Repeats the experiment of Koyama et al. on the simulated bench, with their method and with the fit."""
    kind = figure.suffix.lower().lstrip(".") if figure else ""
    if figure and kind not in ("png", "svg"):
        raise InputError(f"The name {figure} does not say how to draw the figure. End it with .png or .svg.")
    click.echo(
        "SIMULATED. A = PVC, B = polycarbonate, C = the mouse pad under test; port 1 is on the left.\nGaps "
        f"of {' and '.join(map(length_text, GAPS))}, captures up to {length_text(FARTHEST)} off the plane, "
        f"noise {NOISE:g}, echo {ECHO:g}.\nThe errors are medians over the band, of ε′ by NRW.\n"
    )
    click.echo("Band  Stack   Plain (%)  Corrected (%)  Gaps found (µm)")
    cases = []
    for case in run_experiment():
        plain, corrected = (100 * median_error(eps, case.truth) for eps in (case.plain, case.result.eps))
        gaps = ", ".join(f"{gap * 1e6:.1f}" for gap in case.result.gaps)
        click.echo(f"{case.band:6}{case.stack:8}{plain:9.2f}{corrected:15.2f}  {gaps}".rstrip())
        cases.append(case)
    if figure:
        from app.report.figures import comparison_file  # Slow to load.

        shown = {f"{each.band} band, simulated": each for each in cases if each.stack == "ACB"}
        results = {title: case.result for title, case in shown.items()}
        write_atomically(figure, comparison_file(results, cases[0].truth.real, kind))
