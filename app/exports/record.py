"""A result, with all that is to be said of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Protocol, TypeAlias

from app.exports.job import Issue, Job
from nrw.conformity.judging import judgement_of
from nrw.conformity.reading import reading_of
from nrw.values.conformity import Judgement, Reading
from nrw.values.criteria import Criteria
from nrw.values.fixture import FREE_SPACE
from nrw.values.phrases import counted, phrase
from nrw.values.repeats import Repeats
from nrw.values.result import Finding, Result

if TYPE_CHECKING:
    from nrw.calibration.drift import Drift
    from nrw.checks.holder import CalibrationCheck

Status: TypeAlias = Literal["ok", "warned", "unusable"]
BeamSource: TypeAlias = Literal["stated", "measured", "remembered", "none", "unknown"]

_PROVISIONAL = Finding(
    ("provisional",),
    phrase(
        "These live values are not yet checked, because the signal or a setting has changed. Wait a "
        "moment. If you moved the sample, capture it again."
    ),
)


@dataclass(frozen=True)
class Empty:
    """A sweep of the empty holder that was used to take drift out."""

    name: str
    drift: "Drift"
    weight: float
    """Its share in the stack's correction. Zero if it served only a front or back layer."""
    taken: datetime | None = None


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
    beam_taken: datetime | None = None
    """When the beam was measured, if it was."""
    beam_remembered: bool = False
    empties: tuple[Empty, ...] = ()
    criteria: Criteria = field(default_factory=Criteria)
    repeats: Repeats | None = None
    """Those that `result` is the mean of."""
    logs: tuple[Path, ...] = ()
    """The files of the sample's logs against time."""
    job: Job = field(default_factory=Job)
    issue: Issue | None = None
    """Set only for the report that is issued."""

    @cached_property
    def medians(self) -> Reading:
        return reading_of(self.result, None)

    @cached_property
    def readings(self) -> tuple[Reading, ...]:
        """One for each marker."""
        return tuple(reading_of(self.result, marker) for marker in self.criteria.markers)

    @cached_property
    def judgement(self) -> Judgement | None:
        """None where there is no limit."""
        if not self.criteria.limits:
            return None
        return judgement_of(
            self.criteria.limits,
            self.medians,
            self.readings,
            warned=any(each != _PROVISIONAL for each in self.all_findings),
            provisional=self.result.provisional,
        )

    @property
    def beam_source(self) -> BeamSource | None:
        """None where there can be no beam to allow for."""
        settings = self.result.settings
        if self.terahertz or settings.fixture != FREE_SPACE:
            return None
        if settings.waist is None:
            return "unknown"
        if settings.waist == "none":
            return "none"
        return "remembered" if self.beam_remembered else "measured" if self.beam_taken else "stated"

    @property
    def drift(self) -> tuple[float, float] | None:
        """Taken out of the stack: the lag in degrees at the centre of the sweep, and the gain in dB."""
        if not any(each.weight for each in self.empties):
            return None
        return (
            sum(each.weight * each.drift.degrees for each in self.empties),
            sum(each.weight * each.drift.decibels for each in self.empties),
        )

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
            return phrase("Do not use: every point is flagged.")
        return verdict_text(len(self.all_findings))


class Labelled(Protocol):
    """What a result and a prediction both say of themselves."""

    @property
    def sample(self) -> str: ...
    @property
    def operator(self) -> str: ...
    @property
    def date(self) -> datetime: ...
    @property
    def simulated(self) -> bool: ...
    @property
    def all_findings(self) -> tuple[Finding, ...]: ...
    @property
    def status(self) -> Status: ...
    @property
    def verdict(self) -> str: ...


def verdict_text(count: int) -> str:
    """For this many warnings."""
    if not count:
        return phrase("No check raised a warning.")
    return counted(
        "{count} warning: read it before using these values.",
        "{count} warnings: read them before using these values.",
        count,
    )


@dataclass(frozen=True)
class Refusal:
    """In a table of several files, one that gave no result."""

    sample: str
    error: str
