"""From a session and its parts to the records that are stored. `unpacking` is the way back."""

from collections.abc import Callable
from typing import TypeAlias

from app.session import stored
from app.session.datafile import DataFile
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, SweepPlan, Treatment
from app.session.records import Capture, Conditions, MeasuredBeam, Sample, Session
from nrw import Gate, Tolerances
from nrw.values.fixture import Fixture

Keep: TypeAlias = Callable[[DataFile], stored.File]
"""Notes a data file that is to be written, and gives the reference to it."""


def packed_session(session: Session, keep: Keep) -> stored.Session:
    return stored.Session(
        created=session.created,
        practice=session.practice,
        real_bench=session.real_bench,
        replay=session.replay,
        address=session.address,
        model=session.model,
        samples=tuple(_sample(each, keep) for each in session.samples),
        current=session.current,
        captures=tuple(_capture(each, keep) for each in session.captures),
    )


def packed_plan(plan: Plan, keep: Keep) -> stored.Plan:
    return stored.Plan(
        sample=packed_layer(plan.sample, keep),
        front=tuple(packed_layer(each, keep) for each in plan.front),
        back=tuple(packed_layer(each, keep) for each in plan.back),
        whole=plan.whole,
        sweep=_sweep(plan.sweep),
        calibration=_calibration(plan.calibration),
        analysis=_analysis(plan.analysis),
        operator=plan.operator,
        notes=plan.notes,
    )


def packed_layer(layer: LayerPlan, keep: Keep) -> stored.Layer:
    return stored.Layer(
        name=layer.name,
        thickness=layer.thickness,
        u_thickness=layer.u_thickness,
        source=layer.source,
        eps=layer.eps,
        mu=layer.mu,
        data=keep(layer.data) if layer.data else None,
        planes=layer.planes,
        fixture=_fixture(layer.fixture) if layer.fixture else None,
        origin=layer.origin,
        simulated=layer.simulated,
        findings=tuple(stored.Finding(codes=each.codes, message=each.message) for each in layer.findings),
        treatment=_treatment(layer.treatment),
        id=layer.id,
    )


def packed_beam(measured: MeasuredBeam) -> stored.Beam:
    beam = measured.beam
    return stored.Beam(
        waists=beam.waists,
        frequencies=beam.frequencies,
        uncertainty=beam.uncertainty,
        analyser=measured.analyser,
        measured=measured.taken,
    )


def _sample(sample: Sample, keep: Keep) -> stored.Sample:
    beam = packed_beam(sample.beam) if sample.beam else None
    return stored.Sample(plan=packed_plan(sample.plan, keep), captures=sample.captures, beam=beam)


def _treatment(treatment: Treatment) -> stored.Treatment:
    emptied = None
    if left := treatment.emptied:
        emptied = stored.Emptied(
            sweeps=left.sweeps, phase=left.phase, level=left.level, each_cable=left.each_cable
        )
    return stored.Treatment(
        plate=treatment.plate,
        against_plate=treatment.against_plate,
        emptied=emptied,
        plane_wave=treatment.plane_wave,
        gated=treatment.gated,
    )


def _capture(capture: Capture, keep: Keep) -> stored.Capture:
    return stored.Capture(
        number=capture.number,
        step=capture.step,
        taken=capture.taken,
        data=keep(capture.data),
        switch_terms=keep(capture.switch_terms) if capture.switch_terms else None,
        calibration=capture.calibration,
        asked=_sweep(capture.asked),
        conditions=_conditions(capture.conditions),
        travel=capture.travel,
        setback=capture.setback,
        line_lengths=capture.line_lengths,
        steady=capture.steady,
        source=capture.source,
    )


def _analysis(analysis: Analysis) -> stored.Analysis:
    gate = analysis.gate
    return stored.Analysis(
        method=analysis.method,
        fit=analysis.fit,
        gate=stored.Gate(span=gate.span, centre=gate.centre) if isinstance(gate, Gate) else gate,
        branch=analysis.branch,
        eps_estimate=analysis.eps_estimate,
        band=analysis.band,
        fixture=_fixture(analysis.fixture),
        planes=analysis.planes,
        offset=analysis.offset,
        back_offset=analysis.back_offset,
        tolerances=_tolerances(analysis.tolerances),
        waist=analysis.waist,
    )


def _sweep(sweep: SweepPlan) -> stored.Sweep:
    return stored.Sweep(
        start=sweep.start,
        stop=sweep.stop,
        points=sweep.points,
        if_bandwidth=sweep.if_bandwidth,
        averages=sweep.averages,
        power=sweep.power,
    )


def _calibration(calibration: CalibrationPlan) -> stored.Calibration:
    return stored.Calibration(
        kind=calibration.kind,
        plate_thickness=calibration.plate_thickness,
        antenna_moves_for_plate=calibration.antenna_moves_for_plate,
        line_lengths=calibration.line_lengths,
        beam_distance=calibration.beam_distance,
    )


def _conditions(conditions: Conditions) -> stored.Conditions:
    return stored.Conditions(
        analyser=conditions.analyser,
        start=conditions.start,
        stop=conditions.stop,
        points=conditions.points,
        if_bandwidth=conditions.if_bandwidth,
        averages=conditions.averages,
        power=conditions.power,
    )


def _tolerances(tolerances: Tolerances) -> stored.Tolerances:
    return stored.Tolerances(
        thickness=tolerances.thickness,
        placement=tolerances.placement,
        gap=tolerances.gap,
        noise=tolerances.noise,
        ripple=tolerances.ripple,
        magnitude=tolerances.magnitude,
        phase=tolerances.phase,
        known_eps=tolerances.known_eps,
        waist=tolerances.waist,
        tilt=tolerances.tilt,
        cable_level=tolerances.cable_level,
        cable_phase=tolerances.cable_phase,
    )


def _fixture(fixture: Fixture) -> stored.Fixture:
    return stored.Fixture(name=fixture.name, broad_wall=fixture.broad_wall)
