"""A loss in decibels against frequency, angle or thickness, with its band of uncertainty."""

import numpy as np
from matplotlib.axes import Axes

from app.exports.readouts import COVERAGE, frequency_text, frequency_unit, loss_limits
from app.report.panels import CURVE, PLAIN
from nrw.prediction.absorber import ABSORBS, ReflectionLoss
from nrw.values.arrays import RealArray
from nrw.values.phrases import phrase

SECOND = "#009E73"

_ABSORBING = "#DCF3EA"
_MOST_POINTS = 2000


def draw_losses(axes: Axes, x: RealArray, *curves: tuple[RealArray, RealArray], downwards: bool) -> None:
    """Each curve is a loss and its standard uncertainty. A reflection is drawn `downwards`, as a level."""
    sign, few = -1 if downwards else 1, slice(None, None, x.size // _MOST_POINTS + 1)
    ends = np.array([loss_limits(*each) for each in curves])
    low, high = ends.min(), ends.max()
    for (loss, doubt), colour, style in zip(curves, (CURVE, SECOND), ("-", "--"), strict=False):
        near, far, line = (
            sign * np.clip(loss + side * COVERAGE * doubt, 2 * low - high, 2 * high - low)[few]
            for side in (-1, 1, 0)
        )
        axes.fill_between(x[few], near, far, color=colour, alpha=0.22, linewidth=0)
        axes.plot(x[few], line, style, color=colour, linewidth=1.1, marker="o" if x.size == 1 else "")
    axes.set_ylim(*sorted((sign * low, sign * high)))
    if x.size > 1:
        axes.set_xlim(x[0], x[-1])


def draw_absorber(axes: Axes, found: ReflectionLoss) -> None:
    scale = frequency_unit(found.frequency)[1]
    draw_losses(axes, found.frequency * scale, (found.loss, found.uncertainty), downwards=True)
    if found.band:
        axes.axhline(-ABSORBS, color=PLAIN, linewidth=0.7, linestyle=":")
        axes.axvspan(
            found.band[0] * scale, found.band[1] * scale, color=_ABSORBING, lw=0, zorder=0, gid="band"
        )
    depth, where = f"{-found.depth:.1f}".replace("-", "−"), frequency_text(found.deepest_at)
    axes.set_title(
        phrase("Reflection on metal (dB): deepest {depth} dB at {where}", depth=depth, where=where),
        loc="left",
    )
