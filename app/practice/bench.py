"""The practice bench: a simulated analyser on a loopback socket, reached through VISA as a real one is."""

from pathlib import Path

from app.practice.placements import Placement, placements_for, scene_of
from app.practice.player import WATCHING_PACE, Player
from app.session.plan import CalibrationPlan, LayerPlan, Plan, SweepPlan
from app.workflow.steps import by_short_name, line_lengths, steps_for
from app.workflow.workflow import Workflow
from drivers.connecting import USUAL_TIMEOUT
from simulated_instrument import Bench, Scene, Simulator

_LIVELY_SWEEP = 0.1
_E_BAND = (60e9, 90e9)


def paper_plan() -> Plan:
    """The three-layer experiment of Koyama et al. in E band, with typical values for its materials."""
    return Plan(
        front=(LayerPlan("PVC", 0.97e-3, eps=2.85 - 0.025j),),
        sample=LayerPlan("Mouse pad", 0.79e-3, eps=3.0 - 0.09j),
        back=(LayerPlan("Polycarbonate", 3.08e-3, eps=2.77 - 0.02j),),
        sweep=SweepPlan(start=_E_BAND[0], stop=_E_BAND[1], points=401, if_bandwidth=1e3, averages=1),
        calibration=CalibrationPlan(plate_thickness=6.35e-3, antenna_moves_for_plate=False),
    )


def paper_scenes() -> dict[str, Scene]:
    """What belongs in the holder at each step of `paper_plan`."""
    plan = paper_plan()
    steps = [step for step in steps_for(plan, line_lengths(plan.calibration, _E_BAND)) if step.takes_capture]
    return {
        name: scene_of(placements_for(step, plan, 0.0)[0], plan)
        for name, step in by_short_name(steps).items()
    }


class PracticeBench(Player):
    def __init__(self, workflow: Workflow, *, sweep_time: float | None, pace: float, model: str) -> None:
        bench = Bench(broad_wall=workflow.snapshot.plan.analysis.fixture.broad_wall)
        sweep_time = _LIVELY_SWEEP if sweep_time is None else sweep_time
        simulator = Simulator(bench, model, sweep_time=sweep_time, calibrated=True)
        super().__init__(workflow, simulator, pace)
        workflow.connect()

    def choices(self) -> tuple[Placement, ...]:
        snapshot = self._workflow.snapshot
        line_length = max((step.travel for step in snapshot.steps if step.kind == "line"), default=0.0)
        return placements_for(snapshot.current, snapshot.plan, line_length)

    def place(self, placement: Placement) -> None:
        scene = scene_of(placement, self._workflow.snapshot.plan)
        self.simulator.bench.place(scene.content, scene.travel)
        self.placed = placement
        self._workflow.refresh()

    def move(self) -> bool:
        if left := self._workflow.snapshot.current.takes_capture:
            self._capture_rightly()
        return left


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
    """Each layer on the bench is what its plan gives as its thickness, ε and μ."""
    workflow = Workflow.create(folder, plan or paper_plan(), practice=True, timeout=timeout)
    PracticeBench(workflow, sweep_time=sweep_time, pace=pace, model=model).play(autoplay)
    return workflow


def open_session(folder: Path, *, sweep_time: float | None = None, pace: float = WATCHING_PACE) -> Workflow:
    """A practice session gets its bench back. Any other opens offline, until `connect` is called."""
    workflow = Workflow.open(folder)
    if workflow.session.practice:
        PracticeBench(workflow, sweep_time=sweep_time, pace=pace, model="pna")
    return workflow
