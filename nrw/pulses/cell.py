"""An empty cell against the empty beam: what its two windows are made of, and how far apart they stand."""

from dataclasses import replace
from typing import NamedTuple

from nrw.pipeline import groundwork_of
from nrw.pulses.analysis import analyse_pulses, solved_layer
from nrw.pulses.sweep import Pulses
from nrw.values.result import FittedValue, Result
from nrw.values.settings import Layer, Settings


class Cell(NamedTuple):
    result: Result
    """Of the windows' material."""
    windows: tuple[Layer, Layer]
    spacer: FittedValue | None
    """If the echoes give it."""


def empty_cell(pulses: Pulses, window: float, filled: Settings) -> Cell:
    """`window` is the thickness of each. Of the `filled` cell, the thickness, band and tolerances count."""
    settings = Settings(
        thickness=window,
        back=(Layer(window, same=True),),
        method="transmission",
        fit=("gaps",),
        stated=(("gap", filled.thickness, filled.tolerances.thickness),),
        band=filled.band,
        tolerances=filled.tolerances,
    )
    result = analyse_pulses(pulses, settings)
    fit, first = groundwork_of(result).fit, replace(solved_layer(result, ""), u_thickness=None)
    second = fit.model.parameters.named(fit.values)["thickness of the back layer"]
    spacer = next((each for each in result.fitted if each.name == "gap"), None)
    return Cell(result, (first, replace(first, thickness=second)), spacer)
