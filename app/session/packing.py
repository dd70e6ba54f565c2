"""From a session and its parts to the records that are stored. `unpacking` is the way back."""

from collections.abc import Callable
from typing import TypeAlias

from app.session import stored
from app.session.datafile import DataFile
from app.session.plan import Analysis, CalibrationPlan, LayerPlan, Plan, SweepPlan
from app.session.records import Capture, Conditions, Session
from nrw import Gate, Tolerances
from nrw.values.fixture import Fixture

Keep: TypeAlias = Callable[[DataFile], stored.File]
"""Notes a data file that is to be written, and gives the reference to it."""


def packed_session(session: Session, keep: Keep) -> stored.Session:
    return stored.Session(
        created=session.created,
        practice=session.practice,
        replay=session.replay,
        address=session.address,
        model=session.model,
        samples=tuple(
            stored.Sample(plan=packed_plan(each.plan, keep), captures=each.captures)
            for each in session.samples
        ),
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
        id=layer.id,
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
    )


def _fixture(fixture: Fixture) -> stored.Fixture:
    return stored.Fixture(name=fixture.name, broad_wall=fixture.broad_wall)
