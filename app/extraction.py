"""From saved files and the user's choices to a record: the one way for `extract` and for the window."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from app.exports import Empty, Record
from app.files.choices import Choices
from app.files.fitness import at_wave_impedance, require_calibrated, with_repeats
from app.files.geometry import (
    Geometry,
    geometry_of,
    millimetres,
    require_beam,
    require_same_slant,
    require_same_wave,
)
from app.files.hints import Hints
from app.files.layers import LayerSource
from app.files.other_layers import (
    OtherLayer,
    as_layer,
    as_specimen,
    beside_stack,
    less_drift,
    referred,
    settings_alone,
)
from app.files.reading import Reading, read_capture
from app.files.standards import Solved, Standards, solve
from app.processes import aside
from nrw import InputError, TwoPort
from nrw.calibration.drift import Drift, only_within, without_drift
from nrw.checks.holder import check_calibration
from nrw.pipeline import analyse, sketch
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.settings import Settings, usual_method

__all__ = ["Choices", "Extraction", "Hints", "LayerSource", "Standards"]


class Extraction:
    """Reads and solves, once, all that several samples share: the calibration and the other layers.

    `earlier` lends its calibration, which is slow to solve, if the choices leave that as it was.
    """

    def __init__(self, choices: Choices, earlier: "Extraction | None" = None) -> None:
        self._choices = choices = _with_a_layer_under_test(choices)
        self._basis = (choices.standards, choices.hints, choices.fixture)
        self._solved: Solved | None = None
        if earlier and earlier._basis == self._basis:
            self._solved = earlier._solved
        elif choices.standards:
            self._solved = aside(solve, choices.standards, choices.hints, choices.fixture)
        self._neighbours = [self._neighbour(source) for source in choices.front + choices.back]
        self._specimens = [self._specimen(source) for source in choices.also]
        self._empties = [self._corrected(path) for path in dict.fromkeys(choices.empties)]
        self._checked = lru_cache(maxsize=2)(self._check_empties)

    def record(self, path: Path, *, quick: bool = False) -> Record:
        """The result for one sample's file. `quick` makes it provisional, with no search for mistakes."""
        choices, solved = self._choices, self._solved
        stack = with_repeats([self._corrected(each) for each in dict.fromkeys((path, *choices.repeats))])
        others = sum(each.thickness for each in self._neighbours)
        geometry = geometry_of(stack, choices, others, solved.fixture if solved else None)
        require_beam(choices.waist, geometry.fixture)
        self._require_alike(stack)
        empties, refusals = self._checked(geometry.fixture)
        sweeps = [sweep for sweep, _ in empties]
        neighbours, specimens = (
            [less_drift(each, stack, sweeps, geometry.fixture) for each in group]
            for group in (self._neighbours, self._specimens)
        )
        neighbours = [referred(each, settings_alone(each, geometry, choices)) for each in neighbours]
        settings = self._settings(stack, geometry, neighbours, specimens)
        stack = at_wave_impedance(stack, settings)
        specimens = [referred(each, replace(settings, thickness=each.thickness)) for each in specimens]
        settings = replace(settings, also=tuple(as_specimen(each, geometry) for each in specimens))
        readings = [stack, *(each.reading for each in neighbours + specimens if each.reading)]
        for reading in readings[1:]:
            if (reading.angle, reading.polarisation) != (
                stack.angle,
                stack.polarisation,
            ) or not stack.calibrated:
                require_same_slant(reading, geometry)
        for reading in readings:
            if reading.fixture != stack.fixture:  # What they all state alike, the user may overrule.
                require_same_wave(reading.capture.name, reading.fixture, geometry.fixture)
        notes = [*geometry.notes, *(note for reading in readings for note in reading.notes)]
        conditions = {phrase("Files"): ", ".join(dict.fromkeys(reading.capture.name for reading in readings))}
        if choices.standards:
            conditions["Calibration"] = choices.standards.description
        if settings.gate != choices.gate:
            notes.append(
                phrase(
                    "This calibration leaves some of the antennas' echoes in, so an automatic gate is used."
                )
            )
        return Record(
            aside(
                sketch if quick else analyse,
                without_drift(stack.capture, sweeps, fixture=geometry.fixture),
                settings,
            ),
            sample=choices.sample or stack.sample or path.stem,
            operator=choices.operator,
            simulated=any(each.simulated for each in readings + self._empties)
            or bool(solved and solved.simulated),
            conditions=conditions,
            findings=(
                *(e for each in readings for e in each.findings),
                *(solved.findings if solved else ()),
                *refusals,
            ),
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
                replace(
                    each,
                    message=phrase(
                        "{name} is not used to take drift out. {message}",
                        name=sweep.name,
                        message=each.message,
                    ),
                )
                for each in check.findings
            ]
        return passed, refusals

    def _require_alike(self, stack: Reading) -> None:
        for empty in self._empties:
            if stack.capture.history.other_day or beside_stack(stack, empty) is not empty.capture:
                raise InputError(
                    phrase(
                        "{name} has other frequencies or another calibration than {stack}, so it cannot "
                        "show that one's drift. Sweep the empty holder just as the sample, or leave out "
                        "--empty.",
                        name=empty.capture.name,
                        stack=stack.capture.name,
                    )
                )

    def _corrected(self, path: Path, *, both_ports: bool = False) -> Reading:
        hints, solved = self._choices.hints, self._solved
        # The one port that was named for a sample on metal would leave a neighbour without its S21.
        reading = read_capture(
            path, replace(hints, ports=None) if both_ports and len(hints.ports or ()) == 1 else hints
        )
        if not solved:
            choices = self._choices
            on_metal = choices.metal or choices.planes == "metal" or reading.metal
            return require_calibrated(
                reading,
                reflection=choices.method not in ("transmission", "sheet")
                or (both_ports and not choices.angle),
                transmission=both_ports or not on_metal,
            )
        if reading.calibrated and solved.for_raw_data:
            note = phrase(
                "{name} says that it is calibrated already, so the standards are not applied to it.",
                name=path.name,
            )
            return replace(reading, notes=(*reading.notes, note))
        return replace(reading, capture=solved.calibration.correct(reading.capture), reference=None)

    def _neighbour(self, source: LayerSource) -> OtherLayer:
        reading = self._corrected(source.path, both_ports=True) if source.path else None
        if reading and source.history and reading.capture.history.error_terms is None:
            reading = replace(reading, capture=replace(reading.capture, history=source.history))
        stated = reading.thickness if reading else None
        thickness = stated if source.thickness is None else source.thickness
        if thickness is None:
            name = source.path or source.name or phrase("A layer")
            raise InputError(
                phrase("{name} does not state a thickness. Put it first, as in 0.97mm:{name}.", name=name)
            )
        if reading and stated and millimetres(stated) != millimetres(source.thickness or 0):
            note = phrase(
                "Taken from {name}: thickness {length}.",
                name=reading.capture.name,
                length=millimetres(stated),
            )
            if source.thickness is not None:
                note = phrase(
                    "{name} states thickness {length}, but what you gave is used.",
                    name=reading.capture.name,
                    length=millimetres(stated),
                )
            reading = replace(reading, notes=(*reading.notes, note))
        if reading and self._choices.planes not in (None, "metal", reading.planes) and reading.planes:
            note = phrase(
                "{name} states planes '{planes}', and is moved from them.",
                name=reading.capture.name,
                planes=reading.planes,
            )
            reading = replace(reading, notes=(*reading.notes, note))
        return OtherLayer(source, thickness, reading)

    def _specimen(self, source: LayerSource) -> OtherLayer:
        if source.path is None:
            raise InputError(phrase("--also takes a thickness and a file, as in 1.1mm:thick.s2p, and no ε."))
        reading = self._corrected(source.path)
        others = sum(each.thickness for each in self._neighbours)
        thickness = source.thickness or (reading.thickness or 0.0) - others
        if thickness <= 0:
            raise InputError(
                phrase(
                    "{path} does not state a thickness. Put it first, as in 1.1mm:{path}.", path=source.path
                )
            )
        return OtherLayer(source, thickness, reading)

    def _settings(
        self,
        stack: Reading,
        geometry: Geometry,
        neighbours: Sequence[OtherLayer],
        specimens: Sequence[OtherLayer],
    ) -> Settings:
        choices = self._choices
        layers = tuple(as_layer(each, geometry) for each in neighbours)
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
            method=choices.method or usual_method(geometry.metal, choices.eps),
            fit=choices.fit,
            eps_estimate=choices.eps_estimate,
            branch=choices.branch,
            band=choices.band,
            gate=choices.gate or ("auto" if wants_gate else None),
            tolerances=choices.tolerances,
            waist="none" if stack.solver and choices.waist is None else choices.waist,
            metal=geometry.metal,
            also=tuple(as_specimen(each, geometry) for each in specimens),
            angle=geometry.angle,
            polarisation=geometry.polarisation,
            eps=choices.eps,
            dispersion=choices.dispersion,
        )


def _with_a_layer_under_test(choices: Choices) -> Choices:
    """Where every ε is known and thicknesses alone are asked for, the thinnest typed layer stands as it."""
    layers = choices.front + choices.back
    typed = [(e.thickness, at) for at, e in enumerate(layers) if e.thickness and e.path is None and e.mu == 1]
    if (
        choices.thickness is not None
        or choices.eps is not None
        or "neighbours" not in choices.fit
        or not typed
    ):
        return choices
    at = min(typed)[1]
    return replace(
        choices,
        thickness=layers[at].thickness,
        eps=layers[at].eps,
        front=layers[:at],
        back=layers[at + 1 :],
        fit=(*choices.fit, "thickness"),
    )
