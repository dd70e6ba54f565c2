"""A file that the user saved at the analyser, as the sweep of a step."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.files import Hints
from app.files.fitness import require_calibrated
from app.files.reading import Reading, read_capture
from app.session.records import AnalyserCalibration, Capture, Conditions
from app.workflow.guide import Guide
from drivers.checkup import looks_one_path
from nrw import InputError, TwoPort
from nrw.values.arrays import Mask
from nrw.values.phrases import joined, phrase
from nrw.values.result import Finding
from nrw.values.wording import band_text

_SWEPT = {"both": [[1, 1], [1, 1]], "forward": [[1, 0], [1, 0]], "reflection": [[1, 0], [0, 0]]}
_ROUNDING = 1e-5  # Of a frequency in a file.
_NO_SWITCH_TERMS = Finding(
    ("no-switch-terms",),
    phrase(
        "A saved file holds no switch terms, so TRL may leave a ripple in the curves. Calibrate the "
        "analyser at the ends of its cables and save with that switched on: then none are needed."
    ),
)


@dataclass(frozen=True, eq=False)
class SavedSweep:
    sweep: TwoPort
    conditions: Conditions
    """If they are one-path and the plan is not, the file has just shown that."""
    findings: tuple[Finding, ...]
    simulated: bool


def reference_for(guide: Guide) -> Capture | None:
    """The capture that a file has to go with. The only one so far may itself be replaced by any."""
    return None if guide.taken.keys() == {guide.current.key} else guide.reference


def saved_sweep(path: Path, guide: Guide) -> SavedSweep:
    """Raises InputError, with what to do, if the file cannot serve as the capture of the current step."""
    plan, reference = guide.plan, reference_for(guide)
    wiring = plan.wiring
    reading = read_capture(path, Hints(ports=wiring.ports))
    if plan.is_corrected:
        _require_correction_on(path, reading)
        reflection = plan.analysis.method != "transmission" or plan.calibration.kind == "grl"
        reading = require_calibrated(reading, reflection=reflection, transmission=not plan.one_antenna)
    sweep = TwoPort(reading.capture.frequency, reading.capture.s * np.array(_SWEPT[wiring.paths]))
    if reference is None and wiring.paths == "both" and looks_one_path(sweep.s):
        wiring = replace(wiring, one_path=True)
        sweep = sweep.with_s(sweep.s * np.array(_SWEPT["forward"]))
    _require_parameters(path, sweep, np.array(_SWEPT[wiring.paths], dtype=bool), guide)
    conditions = Conditions(
        # The folder may be reached by another name on another day.
        analyser=reference.conditions.analyser
        if reference and reference.saved_as
        else phrase("Files in {folder}", folder=path.parent),
        start=float(sweep.frequency[0]),
        stop=float(sweep.frequency[-1]),
        points=sweep.frequency.size,
        if_bandwidth=None,
        averages=1,
        wiring=wiring,
        calibration=_calibration(reading),
    )
    _require_as_planned(path, conditions, guide)
    if reference:
        _require_like(path, conditions, sweep, reference)
    for each in guide.session.captures:
        if each.data.sweep is not None and np.array_equal(each.data.sweep.s, sweep.s):
            raise InputError(
                phrase(
                    "{name} holds the very same numbers as an earlier capture. The analyser is on hold: "
                    "make a new sweep, and save that.",
                    name=path.name,
                )
            )
    corrected = conditions.calibration is not None and conditions.calibration.kind == "two-port"
    lacks_terms = plan.calibration.kind == "trl" and guide.current.kind == "thru" and not corrected
    return SavedSweep(
        sweep, conditions, reading.findings + (_NO_SWITCH_TERMS,) * lacks_terms, reading.simulated
    )


def _require_correction_on(path: Path, reading: Reading) -> None:
    """The reader's own refusal speaks of the options of `extract`, which are of no use here."""
    notes = reading.corrections.values()
    if reading.raw or (notes and all(each.kind == "off" and each.sure for each in notes)):
        raise InputError(
            phrase(
                "{file} was saved with the analyser's correction off. Switch it on and save again, or choose "
                "another kind of calibration in the set-up.",
                file=path.name,
            )
        )


def _calibration(reading: Reading) -> AnalyserCalibration | None:
    """As the file's header tells it."""
    notes = reading.corrections.values()
    if not notes:
        return None
    kind = " and ".join(sorted({each.kind for each in notes}))
    doubts = sorted({each.state for each in notes} - {"good"})
    return AnalyserCalibration(
        kind="two-port" if kind == "full" else kind,
        state=doubts[0] if doubts else "on",
        in_words=", ".join([kind, *doubts, phrase("as the file states")]),
    )


def _require_parameters(path: Path, sweep: TwoPort, wanted: Mask, guide: Guide) -> None:
    missing = wanted & ~sweep.measured
    if guide.plan.analysis.method == "transmission" and guide.plan.calibration.kind == "analyser":
        missing &= ~np.eye(2, dtype=bool)
    if missing.any():
        names = joined(phrase(" and "), (f"S{to + 1}{source + 1}" for to, source in np.argwhere(missing)))
        raise InputError(
            phrase(
                "{name} has no {parameters}. Save all that the bench measures, as a Touchstone file.",
                name=path.name,
                parameters=names,
            )
        )


def _require_as_planned(path: Path, found: Conditions, guide: Guide) -> None:
    sweep = guide.plan.sweep
    pairs = ((sweep.start, found.start), (sweep.stop, found.stop), (sweep.points, found.points))
    if not all(asked is None or math.isclose(asked, got, rel_tol=_ROUNDING) for asked, got in pairs):
        asked = band_text((sweep.start or found.start, sweep.stop or found.stop))
        raise InputError(
            phrase(
                "{name} has {points} points over {band}, but the set-up asks for {wanted} points over "
                "{asked}. Change the sweep at the analyser and save again, or change the set-up.",
                name=path.name,
                points=found.points,
                band=band_text((found.start, found.stop)),
                wanted=sweep.points or phrase("any number of"),
                asked=asked,
            )
        )


def _require_like(path: Path, found: Conditions, sweep: TwoPort, reference: Capture) -> None:
    own = reference.conditions
    if reference.goes_with(found, sweep):
        return
    if not reference.saved_as:
        raise InputError(
            phrase(
                "The captures so far came straight from {analyser}, and a saved file cannot share their "
                "calibration. Connect to that analyser, or begin a new measurement.",
                analyser=own.analyser,
            )
        )
    if found.calibration and own.calibration and found.recalibrated_since(own):
        raise InputError(
            phrase(
                "{name} has another calibration ({kind}) than the captures so far ({before}). Put the "
                "analyser's correction back as it was, and save again.",
                name=path.name,
                kind=found.calibration.kind,
                before=own.calibration.kind,
            )
        )
    raise InputError(
        phrase(
            "{name} has {found}, which are not the frequencies of the captures so far ({before}). If it is "
            "not still being written, put the sweep back and save again.",
            name=path.name,
            found=found.in_words,
            before=own.in_words,
        )
    )
