import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

from app.exports.readouts import READOUTS
from app.report.figures import png_file, svg_file
from app.report.panels import draw_panel
from nrw.api import extract
from tests.app.exports import records


def panel(result, plain=None):
    axes = Figure().subplots()
    draw_panel(axes, result, READOUTS["eps_real"], plain)
    return axes


def marked(axes, *kinds):
    return np.concatenate([line.get_xdata() for line in axes.lines if line.get_gid() in kinds])


def with_values(result, values):
    return replace(
        result, quantities={**result.quantities, "eps_real": replace(result.eps_real, values=values)}
    )


def test_flagged_points_are_marked_and_the_axis_ignores_their_spike():
    result = records.resonant().result
    spike = ~result.good & (result.frequency > 87e9)
    axes = panel(with_values(result, result.eps.real + 20 * spike))
    assert spike.sum() > 10 and np.ptp(axes.get_ylim()) < 0.4
    assert sorted(marked(axes, "flagged", "off-scale")) == pytest.approx(result.frequency[~result.good] / 1e9)


def test_a_spike_in_a_long_sweep_is_neither_followed_nor_hidden():
    frequency = np.linspace(60e9, 90e9, 5001)
    result = extract(
        records.captured(records.PAD, frequency=frequency), 0.79e-3, method="transmission", waist="none"
    )
    axes = panel(with_values(result, np.where(np.arange(5001) == 2501, 1e30, result.eps.real)))
    assert axes.get_ylim()[1] < 3.2
    assert marked(axes, "off-scale") == pytest.approx([75.006])
    curve = axes.lines[0].get_ydata()
    assert curve.size < 2000 and curve.min() == np.delete(result.eps.real, 2501).min()


def test_the_plain_result_is_shown_but_cannot_flatten_the_corrected_one():
    result = records.three_layers().result
    assert panel(result, np.full(201, 3.3)).get_ylim()[1] > 3.3
    far_off = panel(result, np.full(201, 50.0))
    assert far_off.get_ylim()[1] < 4 and marked(far_off, "off-scale").size


def test_a_japanese_title_is_drawn_with_the_font_that_comes_along():
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Glyph")  # matplotlib warns of each glyph that it lacks.
        drawing = svg_file(replace(records.film(), sample="薄膜 😀")).decode()
    assert drawing.count('<path id="IPAexGothic') == 2


def test_a_title_is_neither_mathtext_nor_markup():
    title = r"$\frac{$ <a> --> & $x$"
    root = ElementTree.fromstring(svg_file(replace(records.film(), sample=title)))
    glyphs = [each.get("id", "") for each in root.iter("{http://www.w3.org/2000/svg}path")]
    assert not any("Oblique" in each for each in glyphs)
    assert not list(root.iter("{http://www.w3.org/2000/svg}a"))


def test_threads_draw_the_same_figure_whatever_the_users_own_settings():
    alone = png_file(records.film())
    with (
        matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}),
        ThreadPoolExecutor(2) as pool,
    ):
        assert list(pool.map(png_file, [records.film()] * 2)) == [alone] * 2
        assert matplotlib.rcParams["text.usetex"]
    assert alone.startswith(b"\x89PNG")


def test_a_plot_on_its_own_carries_the_warning_and_the_mark_of_simulation():
    drawing = svg_file(replace(records.opaque(), simulated=True, terahertz=True)).decode()
    for text in ("SIMULATED", "DO NOT USE", "every point is flagged", "Absorption coefficient, α (cm⁻¹)"):
        assert text in drawing
