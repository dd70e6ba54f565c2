"""From a session and its parts to the records that are stored, and back. Fields go by their names.

To store a new field, give it to both classes of a pair, with a default that means "as before".
"""

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeAlias

from app.exports.job import Issue, Job, Laboratory
from app.session import plan, records, stored
from app.session.arrangement import Slant, SpecimenPlan, Wiring
from app.session.datafile import DataFile
from app.session.kept import KeptBench, Recipe
from app.session.parts import StatedError
from app.session.repeats import RepeatPlan
from nrw import Gate, Tolerances
from nrw.values.beam import Beam
from nrw.values.criteria import Criteria, Limit, Marker
from nrw.values.fixture import Fixture
from nrw.values.history import Emptied
from nrw.values.phrases import recalled
from nrw.values.result import Finding

Keep: TypeAlias = Callable[[DataFile], stored.File]
"""Notes a data file that is to be written, and gives the reference to it."""
Load: TypeAlias = Callable[[stored.File], DataFile]

STORED_AS: dict[type, type] = {
    records.Session: stored.Session,
    records.Sample: stored.Sample,
    records.Capture: stored.Capture,
    records.Conditions: stored.Conditions,
    records.AnalyserCalibration: stored.AnalyserCalibration,
    plan.Plan: stored.Plan,
    plan.LayerPlan: stored.Layer,
    plan.SweepPlan: stored.Sweep,
    plan.CalibrationPlan: stored.Calibration,
    plan.Analysis: stored.Analysis,
    plan.Treatment: stored.Treatment,
    KeptBench: stored.KeptBench,
    Recipe: stored.Recipe,
    RepeatPlan: stored.Repeat,
    StatedError: stored.StatedError,
    Slant: stored.Slant,
    SpecimenPlan: stored.Specimen,
    Wiring: stored.Wiring,
    Criteria: stored.Criteria,
    Limit: stored.Limit,
    Marker: stored.Marker,
    Job: stored.Job,
    Issue: stored.Issue,
    Laboratory: stored.Laboratory,
    Emptied: stored.Emptied,
    Finding: stored.Finding,
    Fixture: stored.Fixture,
    Gate: stored.Gate,
    Tolerances: stored.Tolerances,
}
_READ_AS = {record: own for own, record in STORED_AS.items()}


def packed(value: Any, keep: Keep) -> Any:
    if isinstance(value, tuple):
        return tuple(packed(each, keep) for each in value)
    if isinstance(value, DataFile):
        return keep(value)
    if isinstance(value, records.MeasuredBeam):
        beam = value.beam
        return stored.Beam(
            waists=beam.waists,
            frequencies=beam.frequencies,
            uncertainty=beam.uncertainty,
            analyser=value.analyser,
            measured=value.taken,
        )
    if record := STORED_AS.get(type(value)):
        return record(**{each.name: packed(getattr(value, each.name), keep) for each in fields(record)})
    return value


def unpacked(record: Any, load: Load) -> Any:
    """Each part checks its own values as it is made."""
    if isinstance(record, tuple):
        return tuple(unpacked(each, load) for each in record)
    if isinstance(record, stored.File):
        return load(record)
    if isinstance(record, stored.Finding):
        return Finding(record.codes, recalled(record.message))
    if isinstance(record, stored.Beam):
        beam = Beam(record.waists, record.frequencies, record.uncertainty)
        return records.MeasuredBeam(beam, record.analyser, record.measured)
    if own := _READ_AS.get(type(record)):
        return own(**{each.name: unpacked(getattr(record, each.name), load) for each in fields(record)})
    return record
