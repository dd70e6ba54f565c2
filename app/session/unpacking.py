"""From stored records to a session and its parts, which check their own values."""

from collections.abc import Callable
from typing import TypeAlias

from app.session import stored
from app.session.datafile import DataFile
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, SweepPlan, Treatment
from app.session.records import Capture, Conditions, MeasuredBeam, Sample, Session
from nrw import Gate, Tolerances
from nrw.values.beam import Beam
from nrw.values.fixture import Fixture
from nrw.values.history import Emptied
from nrw.values.result import Finding

Load: TypeAlias = Callable[[stored.File], DataFile]


def unpacked_session(session: stored.Session, load: Load) -> Session:
    return Session(
        created=session.created,
        practice=session.practice,
        real_bench=session.real_bench,
        replay=session.replay,
        address=session.address,
        model=session.model,
        samples=tuple(_sample(each, load) for each in session.samples),
        current=session.current,
        captures=tuple(_capture(each, load) for each in session.captures),
    )


def unpacked_plan(plan: stored.Plan, load: Load) -> Plan:
    return Plan(
        sample=unpacked_layer(plan.sample, load),
        front=tuple(unpacked_layer(each, load) for each in plan.front),
        back=tuple(unpacked_layer(each, load) for each in plan.back),
        whole=plan.whole,
        sweep=_sweep(plan.sweep),
        calibration=_calibration(plan.calibration),
        analysis=_analysis(plan.analysis),
        operator=plan.operator,
        notes=plan.notes,
    )


def unpacked_layer(layer: stored.Layer, load: Load) -> LayerPlan:
    return LayerPlan(
        name=layer.name,
        thickness=layer.thickness,
        u_thickness=layer.u_thickness,
        source=layer.source,
        eps=layer.eps,
        mu=layer.mu,
        data=load(layer.data) if layer.data else None,
        planes=layer.planes,
        fixture=_fixture(layer.fixture) if layer.fixture else None,
        origin=layer.origin,
        simulated=layer.simulated,
        findings=tuple(Finding(each.codes, each.message) for each in layer.findings),
        treatment=_treatment(layer.treatment),
        id=layer.id,
    )


def unpacked_beam(beam: stored.Beam) -> MeasuredBeam:
    return MeasuredBeam(Beam(beam.waists, beam.frequencies, beam.uncertainty), beam.analyser, beam.measured)


def _sample(sample: stored.Sample, load: Load) -> Sample:
    beam = unpacked_beam(sample.beam) if sample.beam else None
    return Sample(unpacked_plan(sample.plan, load), sample.captures, beam)


def _treatment(treatment: stored.Treatment) -> Treatment:
    left = treatment.emptied
    emptied = Emptied(left.sweeps, left.phase, left.level, left.each_cable) if left else None
    return Treatment(treatment.plate, treatment.against_plate, emptied, treatment.plane_wave, treatment.gated)


def _capture(capture: stored.Capture, load: Load) -> Capture:
    return Capture(
        number=capture.number,
        step=capture.step,
        taken=capture.taken,
        data=load(capture.data),
        switch_terms=load(capture.switch_terms) if capture.switch_terms else None,
        calibration=capture.calibration,
        asked=_sweep(capture.asked),
        conditions=_conditions(capture.conditions),
        travel=capture.travel,
        setback=capture.setback,
        line_lengths=capture.line_lengths,
        steady=capture.steady,
        source=capture.source,
    )


def _analysis(analysis: stored.Analysis) -> Analysis:
    gate = analysis.gate
    return Analysis(
        method=analysis.method,
        fit=analysis.fit,
        gate=Gate(gate.span, gate.centre) if isinstance(gate, stored.Gate) else gate,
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


def _sweep(sweep: stored.Sweep) -> SweepPlan:
    return SweepPlan(
        start=sweep.start,
        stop=sweep.stop,
        points=sweep.points,
        if_bandwidth=sweep.if_bandwidth,
        averages=sweep.averages,
        power=sweep.power,
    )


def _calibration(calibration: stored.Calibration) -> CalibrationPlan:
    return CalibrationPlan(
        kind=calibration.kind,
        plate_thickness=calibration.plate_thickness,
        antenna_moves_for_plate=calibration.antenna_moves_for_plate,
        line_lengths=calibration.line_lengths,
        beam_distance=calibration.beam_distance,
    )


def _conditions(conditions: stored.Conditions) -> Conditions:
    return Conditions(
        analyser=conditions.analyser,
        start=conditions.start,
        stop=conditions.stop,
        points=conditions.points,
        if_bandwidth=conditions.if_bandwidth,
        averages=conditions.averages,
        power=conditions.power,
    )


def _tolerances(tolerances: stored.Tolerances) -> Tolerances:
    return Tolerances(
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


def _fixture(fixture: stored.Fixture) -> Fixture:
    return Fixture(name=fixture.name, broad_wall=fixture.broad_wall)
