"""A calibration from saved raw files of its standards."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from app.files.hints import Hints, Ports
from app.files.reading import read_capture
from app.files.switch_terms import read_switch_terms
from nrw import FREE_SPACE, InputError, TwoPort, grl, thru_plate
from nrw.values.fixture import Fixture
from nrw.values.phrases import phrase
from nrw.values.result import Finding
from nrw.values.wording import length_text

if TYPE_CHECKING:
    from nrw.calibration.correction import Calibration

_NO_SWITCH_TERMS = Finding(
    ("no-switch-terms",),
    phrase(
        "TRL was solved without switch terms, which can leave errors of several per cent in the "
        "S-parameters unless the analyser had removed them. Give them with --switch-terms."
    ),
)


@dataclass(frozen=True)
class Standards:
    """With lines it is TRL; with none, thru and plate alone. Lengths are in metres."""

    thru: Path
    reflect: Path
    lines: tuple[Path, ...] = ()
    line_lengths: tuple[float, ...] = ()
    plate_thickness: float = 0.0
    switch_terms: tuple[Path, ...] | None = None
    """Forward and reverse, or one file with both."""
    switch_columns: tuple[Ports, ...] = ()
    """Where the forward and the reverse term stand in that one file."""
    calibration: Literal["trl", "thru-plate", "grl"] | None = None
    """Only gated reflect line has to be named."""

    def __post_init__(self) -> None:
        if self.calibration and bool(self.lines) != (self.calibration == "trl"):
            remedy = (
                phrase("has no line. Leave out --line")
                if self.lines
                else phrase("needs a line. Give it with --line")
            )
            raise InputError(
                phrase(
                    "The calibration {calibration} {remedy}, or choose another calibration.",
                    calibration=self.calibration,
                    remedy=remedy,
                )
            )
        if self.calibration == "grl" and (self.switch_terms or not self.plate_thickness):
            raise InputError(
                phrase(
                    "Gated reflect line needs --plate-thickness, and takes no --switch-terms: the "
                    "analyser's own calibration has removed them."
                )
            )
        if len(self.lines) != len(self.line_lengths):
            raise InputError(
                phrase("Each --line needs its own --line-length: how far the antenna was moved back.")
            )
        if self.switch_columns and (len(self.switch_columns) != 2 or len(set(self.switch_terms or ())) != 1):
            raise InputError(
                phrase("--switch-columns names two columns of one --switch-terms file, as in S21,S12.")
            )

    @property
    def paths(self) -> tuple[Path, ...]:
        return (self.thru, self.reflect, *self.lines, *(self.switch_terms or ()))

    @property
    def description(self) -> str:
        lengths = ", ".join(map(length_text, self.line_lengths))
        without_line = phrase("Gated reflect line") if self.calibration == "grl" else phrase("Thru and plate")
        kind = phrase("TRL, line {lengths}", lengths=lengths) if self.lines else without_line
        plate = (
            phrase(", plate {length}", length=length_text(self.plate_thickness))
            if self.plate_thickness
            else ""
        )
        return kind + plate + f" ({', '.join(dict.fromkeys(path.name for path in self.paths))})"


@dataclass(frozen=True, eq=False)
class Solved:
    calibration: "Calibration"
    fixture: Fixture
    for_raw_data: bool
    """False if the standards say that they were calibrated themselves."""
    findings: tuple[Finding, ...]
    notes: tuple[str, ...]
    simulated: bool


def solve(standards: Standards, hints: Hints, fixture: Fixture | None) -> Solved:
    readings = [read_capture(path, hints) for path in (standards.thru, standards.reflect, *standards.lines)]
    thru, reflect, *lines = (reading.capture for reading in readings)
    fixture = fixture or readings[0].fixture or FREE_SPACE
    notes = [note for reading in readings for note in reading.notes]
    if lines:
        calibration, findings, more = _trl(standards, hints, fixture, thru, reflect, lines)
        notes += more
    elif standards.calibration == "grl":
        require_antennas(fixture)
        calibration, findings = grl(thru, reflect, plate_thickness=standards.plate_thickness), ()
    else:
        calibration = thru_plate(thru, reflect, plate_thickness=standards.plate_thickness, fixture=fixture)
        findings = ()
        if standards.switch_terms:
            notes.append(phrase("A calibration with thru and plate alone does not use the switch terms."))
        if not standards.plate_thickness and fixture == FREE_SPACE and thru.has_reverse:
            notes.append(
                phrase("The plate is taken to have no thickness. S22 is wrong without --plate-thickness.")
            )
    simulated = any(reading.simulated for reading in readings)
    findings = calibration.findings + findings
    return Solved(calibration, fixture, not readings[0].calibrated, findings, tuple(notes), simulated)


def _trl(
    standards: Standards,
    hints: Hints,
    fixture: Fixture,
    thru: TwoPort,
    reflect: TwoPort,
    lines: Sequence[TwoPort],
) -> tuple["Calibration", tuple[Finding, ...], tuple[str, ...]]:
    from nrw.calibration.trl import trl

    switch = None
    if standards.switch_terms:
        switch = read_switch_terms(standards.switch_terms, standards.switch_columns, hints, thru, lines)
    calibration = trl(
        thru,
        reflect,
        list(lines),
        standards.line_lengths,
        plate_thickness=standards.plate_thickness,
        switch_terms=(switch.forward, switch.reverse) if switch else None,
        fixture=fixture,
    )
    return (calibration, switch.findings, switch.notes) if switch else (calibration, (_NO_SWITCH_TERMS,), ())


def require_antennas(fixture: Fixture) -> None:
    if fixture != FREE_SPACE:
        raise InputError(
            phrase(
                "Gated reflect line is for antennas in free space, and not for {fixture}. Choose another "
                "calibration, or leave out the fixture.",
                fixture=fixture.name,
            )
        )
