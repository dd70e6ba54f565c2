"""A log against time: its plot, and its part of the report."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.figure import Figure

from app.exports.facts import date_text
from app.exports.log_history import LOG_CAUTION, LogHistory, duration_text, log_facts, read_log
from app.exports.log_rows import GAP
from app.exports.readouts import COVERAGE, axis_limits
from app.language import tr, translated
from app.report.rendering import FAINT, WIDTH, rendered, svg_element
from nrw import InputError
from nrw.values.phrases import phrase

_LINE, _MARK = "#0072B2", "#A3200B"


def log_plot(history: LogHistory, kind: str) -> bytes:
    """As "png" or "svg"."""
    return rendered(partial(_figure, history), kind)


def log_content(paths: Sequence[Path]) -> dict[str, Any]:
    return {"logs": [_section(each) for each in paths], "log_caution": LOG_CAUTION}


def _section(path: Path) -> dict[str, Any]:
    try:
        history = read_log(path)
    except InputError as error:
        return {"name": path.name, "facts": [(phrase("Fault"), str(error))], "plot": ""}
    facts = [(phrase("Started"), date_text(history.started))] if history.started else []
    facts += log_facts(history) + [(duration_text(at), remark) for at, remark in history.remarks]
    plot = Markup(svg_element(partial(_figure, history))) if history.rows else ""
    return {"name": path.name, "facts": facts, "plot": plot}


def _figure(history: LogHistory) -> Figure:
    figure = Figure(figsize=(WIDTH, 2.5), layout="constrained")
    statuses = np.array([each.status for each in history.points])
    gaps, doubted = statuses == GAP, (statuses != "ok") & (statuses != GAP)
    for place, axes in enumerate(figure.subplots(1, len(history.readouts), squeeze=False)[0]):
        times, values, doubts = history.curve(place)
        band = (values - COVERAGE * doubts, values + COVERAGE * doubts)
        label = tr("Uncertainty, k = {k}", k=COVERAGE)
        axes.fill_between(times, *band, color=_LINE, alpha=0.18, linewidth=0, label=label)
        axes.plot(times, values, color=_LINE, linewidth=1.2, marker="." if times.size < 60 else "")
        if doubted.any():
            axes.plot(times[doubted], values[doubted], "x", color=_MARK, ms=3.5, label=tr("With a warning"))
        for count, at in enumerate(times[gaps]):
            axes.axvline(at, color=FAINT, linewidth=0.6, linestyle=":", label=None if count else tr("Gap"))
        axes.set_ylim(axis_limits(values, doubts, statuses != "unusable"))
        axes.set_title(translated(history.readouts[place].label), loc="left")
        axes.set_title(tr("SIMULATED DATA") if history.simulated else "", loc="right", color=_MARK, size=7)
        axes.set_xlabel(tr("Time ({unit})", unit=history.time_unit[0]))
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
