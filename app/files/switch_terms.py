"""Switch terms from two files or from one, whose columns no standard fixes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.files.hints import TOUCHSTONE_ORDER, Hints, Ports, parameter_name
from app.files.reading import read_traces
from app.files.traces import Traces
from nrw import InputError, TwoPort
from nrw.calibration.error_terms import without_switch
from nrw.values.arrays import ComplexArray
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.twoport import same_grid
from nrw.values.wording import band_text
from nrw.waves.scattering import Scattering

# Noise alone gives both orders a like misfit: over 100 points or more their ratio stays well under this.
_CLEARLY_BETTER = 1.5
_FEWEST_POINTS = 20
_ROUNDING = 1e-7
_USUAL_COLUMNS = [(2, 1), (1, 2)]


@dataclass(frozen=True, eq=False)
class SwitchTerms:
    forward: ComplexArray
    reverse: ComplexArray
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()


def read_switch_terms(
    paths: Sequence[Path], columns: Sequence[Ports], hints: Hints, thru: TwoPort, lines: Sequence[TwoPort]
) -> SwitchTerms:
    if len(set(paths)) == 1:
        terms = _from_one_file(paths[0], _read(paths[0], hints, thru), columns, thru, lines)
    else:
        first, second = (_read(path, replace(hints, columns=((1, 1),)), thru) for path in paths)
        terms = SwitchTerms(
            _only_trace(paths[0], first), _only_trace(paths[1], second), first.notes + second.notes
        )
    if _fits_better(terms.reverse, terms.forward, thru, lines):
        message = phrase(
            "The thru and the line agree better with the two switch terms the other way round. Give the "
            "forward term (a2/b2, port 1 driving) first."
        )
        return replace(terms, findings=(Finding(("switch-terms-swapped",), message),))
    return terms


def _read(path: Path, hints: Hints, thru: TwoPort) -> Traces:
    traces, _ = read_traces(path, hints)
    if not same_grid(traces.frequency, thru.frequency):
        raise InputError(
            phrase(
                "{path} has {count} points over {band}, but {thru} has {thru_count} over {thru_band}. "
                "Measure the switch terms in the same sweep.",
                path=path,
                count=traces.frequency.size,
                band=band_text(traces.frequency),
                thru=thru.name,
                thru_count=thru.frequency.size,
                thru_band=band_text(thru.frequency),
            )
        )
    return traces


def _filled(traces: Traces) -> list[Ports]:
    return [name for name, trace in traces.values.items() if trace.any()]


def _only_trace(path: Path, traces: Traces) -> ComplexArray:
    names = _filled(traces) or list(traces.values)[:1]
    if len(names) > 1:
        raise InputError(
            phrase(
                "{path} holds {count} traces, not one switch term. Give --switch-terms two files of one "
                "trace each, or one file with both, after the file of the sample.",
                path=path,
                count=len(names),
            )
        )
    return traces.values[names[0]]


def _from_one_file(
    path: Path, traces: Traces, columns: Sequence[Ports], thru: TwoPort, lines: Sequence[TwoPort]
) -> SwitchTerms:
    if missing := [parameter_name(name) for name in columns if name not in _filled(traces)]:
        raise InputError(
            phrase("{path} has nothing in {missing}. Check --switch-columns.", path=path, missing=missing[0])
        )
    names = list(columns) or [name for name in TOUCHSTONE_ORDER if name in _filled(traces)]
    if len(names) != 2:
        raise InputError(
            phrase(
                "{path} holds {count} traces, and the switch terms are two. Give the forward and the "
                "reverse file, or name two columns as in --switch-columns S21,S12.",
                path=path,
                count=len(names),
            )
        )
    one, other = (traces.values[name] for name in names)
    if columns:
        return SwitchTerms(one, other, traces.notes)
    if _fits_better(other, one, thru, lines):
        names, one, other = names[::-1], other, one
    forward, reverse = map(parameter_name, names)
    if names != _USUAL_COLUMNS and not _fits_better(one, other, thru, lines):
        raise InputError(
            phrase(
                "{path} has switch terms in {forward} and {reverse}, and the standards do not show which is "
                "the forward one (a2/b2). Name it first, as in --switch-columns {reverse},{forward}.",
                path=path,
                forward=forward,
                reverse=reverse,
            )
        )
    note = phrase(
        "In {name}, {forward} is taken as the forward switch term and {reverse} as the reverse.",
        name=path.name,
        forward=forward,
        reverse=reverse,
    )
    return SwitchTerms(one, other, (*traces.notes, note))


def _fits_better(
    forward: ComplexArray, reverse: ComplexArray, thru: TwoPort, lines: Sequence[TwoPort]
) -> bool:
    """Whether the standards clearly prefer this order to the other."""
    usable = [line for line in lines if same_grid(line.frequency, thru.frequency)]
    if not usable or thru.frequency.size < _FEWEST_POINTS:
        return False
    misfit, swapped = (_misfit(terms, thru, usable) for terms in ((forward, reverse), (reverse, forward)))
    return swapped > _CLEARLY_BETTER * misfit + _ROUNDING


@np.errstate(all="ignore")
def _misfit(terms: tuple[ComplexArray, ComplexArray], thru: TwoPort, lines: Sequence[TwoPort]) -> float:
    """With the right terms removed, every reciprocal standard shows the same S21/S12."""
    first, *others = (without_switch(Scattering.from_matrices(each.s), terms) for each in (thru, *lines))
    ratios = [each.s21 * first.s12 / (each.s12 * first.s21) for each in others]
    return float(np.median(np.abs(np.array(ratios) - 1)))
