"""The practice bench: a simulated analyser on a loopback socket, reached through VISA as a real one is."""

import threading
import time
from dataclasses import replace
from pathlib import Path

from app.practice.curing import cured
from app.practice.placements import EMPTY, Placement, placements_for, scene_of
from app.practice.player import WATCHING_PACE, Player
from app.practice.real_bench import CALIBRATING, Benches
from app.session.plan import CalibrationPlan, LayerPlan, Plan, SweepPlan
from app.workflow.steps import beam_distance, by_short_name, line_lengths, steps_for
from app.workflow.workflow import Workflow
from drivers.connecting import USUAL_TIMEOUT
from simulated_instrument import Bench, Plate, Scene, Simulator

_LIVELY_SWEEP = 0.1
_PULLED_CABLE_DECIBELS = -0.4
E_BAND = (60e9, 90e9)
_NEXT_SAMPLE_OFFSET = 20e-6  # No sample stands just where the one before it did.


def paper_plan() -> Plan:
    """The three-layer experiment of Koyama et al. in E band, with typical values for its materials."""
    return Plan(
        front=(LayerPlan("PVC", 0.97e-3, eps=2.85 - 0.025j),),
        sample=LayerPlan("Mouse pad", 0.79e-3, eps=3.0 - 0.09j),
        back=(LayerPlan("Polycarbonate", 3.08e-3, eps=2.77 - 0.02j),),
        sweep=SweepPlan(start=E_BAND[0], stop=E_BAND[1], points=401, if_bandwidth=1e3, averages=1),
        calibration=CalibrationPlan(plate_thickness=6.35e-3, antenna_moves_for_plate=False),
    )


def paper_scenes(*, with_beam: bool = False) -> dict[str, Scene]:
    """What belongs in the holder at each step of `paper_plan`. "far-plate" is for fixed antennas."""
    plan = paper_plan()
    distance = beam_distance(plan.calibration, E_BAND)
    steps = steps_for(plan, line_lengths(plan.calibration, E_BAND), distance)
    wanted = [step for step in steps if step.takes_capture and (with_beam or step.kind != "beam")]
    scenes = {
        name: scene_of(placements_for(step, plan, 0.0)[0], plan)
        for name, step in by_short_name(wanted).items()
    }
    return scenes | (
        {
            "far-plate": Scene(
                Plate(plan.calibration.plate_thickness, beam_distance(CalibrationPlan(kind="grl"), E_BAND))
            )
        }
        if with_beam
        else {}
    )


class PracticeBench(Player):
    def __init__(self, workflow: Workflow, *, sweep_time: float | None, pace: float, model: str) -> None:
        self._benches = Benches(lambda: workflow.session.sample.plan) if workflow.session.real_bench else None
        self._further_drift = self._pulled = 0.0
        self._curing_since: float | None = None
        self._hands = threading.Lock()
        bench = self._benches or Bench(broad_wall=workflow.snapshot.plan.analysis.fixture.broad_wall)
        sweep_time = _LIVELY_SWEEP if sweep_time is None else sweep_time
        simulator = Simulator(bench, model, sweep_time=sweep_time, calibrated=True)
        simulator.calibrate_on_every_sweep()
        super().__init__(workflow, simulator, pace)
        workflow.listen(self._keep_time)
        workflow.listen(self._mend_cable)
        workflow.listen(self._cure)
        workflow.connect()

    @property
    def bench(self) -> Bench:
        return self._benches.current if self._benches else self.simulator.bench

    @property
    def is_real(self) -> bool:
        return self._benches is not None and self._benches.is_real

    def choices(self) -> tuple[Placement, ...]:
        snapshot = self._workflow.snapshot
        line_length = max((step.travel for step in snapshot.steps if step.kind == "line"), default=0.0)
        step, plan = snapshot.current, snapshot.plan
        right, *others = placements_for(step, plan, line_length)
        if snapshot.sample_index % 2 and right.holder == plan.layers and not (step.is_repeat or plan.metal):
            right = replace(right, offset=_NEXT_SAMPLE_OFFSET)
        return right, *others

    def place(self, placement: Placement) -> None:
        scene = scene_of(placement, self._workflow.snapshot.plan)
        with self._hands:
            self.bench.place(scene.content, scene.travel)
            self.placed = placement
        self._workflow.refresh()

    def turn(self, about_x: float, about_y: float) -> None:
        if self.is_real:
            self.bench.tilt = (self.bench.tilt[0] + about_x, self.bench.tilt[1] + about_y)

    def let_drift(self) -> None:
        self._further_drift += 1.0
        self._workflow.refresh()

    def disturb(self) -> None:
        with self._hands:
            self.bench.drift_by(0.0, _PULLED_CABLE_DECIBELS)
            self._pulled += _PULLED_CABLE_DECIBELS

    def move(self) -> bool:
        snapshot = self._workflow.snapshot
        if snapshot.held and self.placed == self.choices()[0]:  # The same again would fail again.
            self._workflow.accept()
        elif snapshot.current.takes_capture:
            self._capture_rightly()
        elif snapshot.empty_wanted:
            self._workflow.go_to("check")
        elif self.placed == EMPTY:  # The live curves are to be of the sample again.
            self.place(self.choices()[0])
        else:
            return False
        return True

    @property
    def is_curing(self) -> bool:
        return self._curing_since is not None

    def _cure(self) -> None:
        snapshot = self._workflow.snapshot
        with self._hands:
            self._curing_since = (self._curing_since or time.monotonic()) if snapshot.logging else None
            if self._curing_since and self.placed.holder:
                now = cured(self.placed, snapshot.plan, time.monotonic() - self._curing_since)
                self.bench.alter(scene_of(now, snapshot.plan).content)

    def _mend_cable(self) -> None:
        """Tomorrow's bench is built afresh, and would not suit a calibration that was made with the fault."""
        with self._hands:
            if self._pulled and self._workflow.snapshot.current.kind == "thru":
                self.bench.drift_by(0.0, -self._pulled)
                self._pulled = 0.0

    def _keep_time(self) -> None:
        if self.is_real:
            self.bench.age(self._further_drift + (self._workflow.snapshot.current.kind not in CALIBRATING))


def start_practice(
    folder: Path,
    plan: Plan | None = None,
    *,
    autoplay: bool = False,
    sweep_time: float | None = None,
    pace: float = WATCHING_PACE,
    model: str = "pna",
    timeout: float = USUAL_TIMEOUT,
) -> Workflow:
    """Each layer on the bench is what its plan gives as its thickness, ε and μ.

    It is the standard real bench, unless the plan declares an ideal one.
    """
    plan = plan or paper_plan()
    workflow = Workflow.create(
        folder, plan, practice=True, real_bench=plan.analysis.waist != "none", timeout=timeout
    )
    PracticeBench(workflow, sweep_time=sweep_time, pace=pace, model=model).play(autoplay)
    return workflow


def open_session(folder: Path, *, sweep_time: float | None = None, pace: float = WATCHING_PACE) -> Workflow:
    """A practice session gets its bench back. Any other opens offline, until `connect` is called."""
    workflow = Workflow.open(folder)
    if workflow.session.practice:
        PracticeBench(workflow, sweep_time=sweep_time, pace=pace, model="pna")
    return workflow
