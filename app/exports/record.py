"""A result, with all that is to be said of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Literal, TypeAlias

from nrw.values.result import Finding, Result

if TYPE_CHECKING:
    from nrw.checks.holder import CalibrationCheck

Status: TypeAlias = Literal["ok", "warned", "unusable"]

_PROVISIONAL = Finding(
    ("provisional",),
    "The sample moved after it was last fitted and checked, so these values are unchecked. "
    "Let the signal settle, then capture again.",
)


@dataclass(frozen=True, eq=False)
class Record:
    """Every text here may come from a user, and is written out as plain text."""

    result: Result
    sample: str = ""
    operator: str = ""
    date: datetime = field(default_factory=lambda: datetime.now().astimezone())
    simulated: bool = False
    conditions: Mapping[str, str] = field(default_factory=dict)
    """What the result cannot know, as label and text: `{"Analyser": "N5227B", "IF bandwidth": "1 kHz"}`."""
    calibration_checks: "tuple[tuple[datetime, CalibrationCheck], ...]" = ()
    """Each check of the calibration in use, oldest first. The last one counts; the others show drift."""
    findings: tuple[Finding, ...] = ()
    """Warnings beyond those of the result, such as those of the calibration and of each capture."""
    notes: tuple[str, ...] = ()
    """Notes beyond those of the result, such as what was taken from a file."""
    layer_name: str = ""
    """The layer under test, where it is not called by the name of the sample."""
    terahertz: bool = False
    """From a time-domain spectrometer: the refractive index and the absorption are then headline values."""

    @property
    def calibration_check(self) -> "CalibrationCheck | None":
        return self.calibration_checks[-1][1] if self.calibration_checks else None

    @property
    def all_findings(self) -> tuple[Finding, ...]:
        """Each warning once. The calibration's come first, since they can cause the others."""
        check = self.calibration_check
        found = (*(check.findings if check else ()), *self.findings, *self.result.findings)
        return tuple(dict.fromkeys((*found, _PROVISIONAL) if self.result.provisional else found))

    @property
    def all_notes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.notes, *self.result.notes)))

    @property
    def status(self) -> Status:
        if not self.result.good.any():
            return "unusable"
        return "warned" if self.all_findings else "ok"

    @property
    def verdict(self) -> str:
        """The status as a sentence."""
        if self.status == "unusable":
            return "Do not use: every point is flagged."
        if self.status == "ok":
            return "No check raised a warning."
        count = len(self.all_findings)
        warnings = "1 warning: read it" if count == 1 else f"{count} warnings: read them"
        return f"{warnings} before using these values."


@dataclass(frozen=True)
class Refusal:
    """In a table of several files, one that gave no result."""

    sample: str
    error: str
