"""From saved files and the user's choices to a record: the one way for `extract` and for the window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from app.exports import Empty, Record
from app.files.choices import Choices
from app.files.geometry import (
    Geometry,
    geometry_of,
    layer_at_planes,
    millimetres,
    require_beam,
    require_same_wave,
)
from app.files.hints import Hints
from app.files.layers import LayerSource
from app.files.reading import Reading, read_capture
from app.files.standards import Solved, Standards, solve
from nrw import InputError, Layer, TwoPort
from nrw.calibration.drift import Drift, only_within, without_drift
from nrw.checks.holder import check_calibration
from nrw.pipeline import analyse, sketch
from nrw.values.fixture import Fixture
from nrw.values.result import Finding
from nrw.values.settings import Settings
from nrw.values.twoport import same_grid

__all__ = ["Choices", "Extraction", "Hints", "LayerSource", "Standards"]


@dataclass(frozen=True, eq=False)
class _Neighbour:
    source: LayerSource
    thickness: float
    reading: Reading | None = None


class Extraction:
    """Reads and solves, once, all that several samples share: the calibration and the other layers.

    `earlier` lends its calibration, which is slow to solve, if the choices leave that as it was.
    """

    def __init__(self, choices: Choices, earlier: "Extraction | None" = None) -> None:
        self._choices = choices
        self._basis = (choices.standards, choices.hints, choices.fixture)
        self._solved: Solved | None = None
        if earlier and earlier._basis == self._basis:
            self._solved = earlier._solved
        elif choices.standards:
            self._solved = solve(choices.standards, choices.hints, choices.fixture)
        self._neighbours = [self._neighbour(source) for source in choices.front + choices.back]
        self._empties = [self._corrected(path) for path in dict.fromkeys(choices.empties)]
        self._checked = lru_cache(maxsize=2)(self._check_empties)

    def record(self, path: Path, *, quick: bool = False) -> Record:
        """The result for one sample's file. `quick` makes it provisional, with no search for mistakes."""
        choices, solved, stack = self._choices, self._solved, self._corrected(path)
        others = sum(each.thickness for each in self._neighbours)
        geometry = geometry_of(stack, choices, others, solved.fixture if solved else None)
        require_beam(choices.waist, geometry.fixture)
        self._require_alike(stack)
        empties, refusals = self._checked(geometry.fixture)
        sweeps = [sweep for sweep, _ in empties]
        neighbours = [_less_drift(each, stack, sweeps, geometry.fixture) for each in self._neighbours]
        readings = [stack, *(each.reading for each in neighbours if each.reading)]
        for reading in readings:
            if reading.fixture != stack.fixture:  # What they all state alike, the user may overrule.
                require_same_wave(reading.capture.name, reading.fixture, geometry.fixture)
        notes = [*geometry.notes, *(note for reading in readings for note in reading.notes)]
        conditions = {"Files": ", ".join(dict.fromkeys(reading.capture.name for reading in readings))}
        if choices.standards:
            conditions["Calibration"] = choices.standards.description
        settings = self._settings(geometry, neighbours)
        if settings.gate != choices.gate:
            notes.append(
                "This calibration leaves some of the antennas' echoes in, so an automatic gate is used."
            )
        return Record(
            (sketch if quick else analyse)(
                without_drift(stack.capture, sweeps, fixture=geometry.fixture), settings
            ),
            sample=choices.sample or stack.sample or path.stem,
            operator=choices.operator,
            simulated=any(each.simulated for each in readings + self._empties)
            or bool(solved and solved.simulated),
            conditions=conditions,
            findings=(*(solved.findings if solved else ()), *refusals),
            notes=(*notes, *(solved.notes if solved else ())),
            empties=tuple(Empty(sweep.name, drift, 1 / len(empties)) for sweep, drift in empties),
        )

    def _check_empties(self, fixture: Fixture) -> tuple[list[tuple[TwoPort, Drift]], list[Finding]]:
        """Those that pass, each with its drift, and a warning for each that does not."""
        gated = bool(self._solved and self._solved.calibration.needs_gate)
        passed, refusals = [], []
        for sweep in (only_within(each.capture, self._choices.band, fixture) for each in self._empties):
            check = check_calibration(sweep, gated=gated, fixture=fixture)
            if check.passed and check.drift:
                passed.append((sweep, check.drift))
            refusals += [
                replace(each, message=f"{sweep.name} is not used to take drift out. {each.message}")
                for each in check.findings
            ]
        return passed, refusals

    def _require_alike(self, stack: Reading) -> None:
        for empty in self._empties:
            if stack.capture.history.other_day or not _measured_alike(empty, stack):
                raise InputError(
                    f"{empty.capture.name} has other frequencies or another calibration than "
                    f"{stack.capture.name}, so it cannot show that one's drift. Sweep the empty holder just "
                    "as the sample, or leave out --empty."
                )

    def _corrected(self, path: Path) -> Reading:
        reading, solved = read_capture(path, self._choices.hints), self._solved
        if not solved:
            if reading.raw:
                raise InputError(
                    f"{path} holds raw data, which need a calibration. Give its standards with --thru, "
                    "--reflect and --line."
                )
            return reading
        if reading.calibrated and solved.for_raw_data:
            note = f"{path.name} says that it is calibrated already, so the standards are not applied to it."
            return replace(reading, notes=(*reading.notes, note))
        return replace(reading, capture=solved.calibration.correct(reading.capture))

    def _neighbour(self, source: LayerSource) -> _Neighbour:
        reading = self._corrected(source.path) if source.path else None
        if reading and source.history and reading.capture.history.error_terms is None:
            reading = replace(reading, capture=replace(reading.capture, history=source.history))
        stated = reading.thickness if reading else None
        thickness = stated if source.thickness is None else source.thickness
        if thickness is None:
            name = source.path or source.name or "A layer"
            raise InputError(f"{name} does not state a thickness. Put it first, as in 0.97mm:{name}.")
        if reading and stated and millimetres(stated) != millimetres(source.thickness or 0):
            note = f"Taken from {reading.capture.name}: thickness {millimetres(stated)}."
            if source.thickness is not None:
                note = (
                    f"{reading.capture.name} states thickness {millimetres(stated)}, "
                    "but what you gave is used."
                )
            reading = replace(reading, notes=(*reading.notes, note))
        if reading and self._choices.planes and reading.planes not in (None, self._choices.planes):
            note = f"{reading.capture.name} states planes '{reading.planes}', and is moved from them."
            reading = replace(reading, notes=(*reading.notes, note))
        return _Neighbour(source, thickness, reading)

    def _settings(self, geometry: Geometry, neighbours: Sequence[_Neighbour]) -> Settings:
        choices = self._choices
        layers = tuple(_layer(each, geometry) for each in neighbours)
        wants_gate = self._solved and self._solved.calibration.wants_gate
        return Settings(
            thickness=geometry.thickness,
            u_thickness=choices.u_thickness,
            front=layers[: len(choices.front)],
            back=layers[len(choices.front) :],
            fixture=geometry.fixture,
            planes=geometry.planes,
            offset=geometry.offset,
            back_offset=geometry.back_offset,
            method=choices.method,
            fit=choices.fit,
            eps_estimate=choices.eps_estimate,
            branch=choices.branch,
            band=choices.band,
            gate=choices.gate or ("auto" if wants_gate else None),
            tolerances=choices.tolerances,
            waist=choices.waist,
        )


def _measured_alike(first: Reading, second: Reading) -> bool:
    one, other = first.capture, second.capture
    same_planes = None in (first.planes, second.planes) or first.planes == second.planes
    same_standards = (one.history.error_terms is None) == (other.history.error_terms is None)
    return same_planes and same_standards and same_grid(one.frequency, other.frequency)


def _less_drift(
    neighbour: _Neighbour, stack: Reading, empties: Sequence[TwoPort], fixture: Fixture
) -> _Neighbour:
    if (reading := neighbour.reading) is None:
        return neighbour
    capture = reading.capture
    if not _measured_alike(reading, stack):
        capture = replace(capture, history=replace(capture.history, other_day=True))
    if empties and capture.history.other_day:
        note = f"{capture.name} was not measured as the stack was, so the empty holder is not applied to it."
        reading = replace(reading, notes=(*reading.notes, note))
    return replace(
        neighbour, reading=replace(reading, capture=without_drift(capture, empties, fixture=fixture))
    )


def _layer(neighbour: _Neighbour, geometry: Geometry) -> Layer:
    source, thickness, reading = neighbour.source, neighbour.thickness, neighbour.reading
    if not reading:
        return Layer.known(
            source.eps, thickness, mu=source.mu, name=source.name, u_thickness=source.u_thickness
        )
    capture = layer_at_planes(reading, thickness, geometry.fixture, geometry.planes)
    return Layer.measured(capture, thickness, name=source.name, u_thickness=source.u_thickness)
