"""Beginning a day on a kept bench, and a simulated one for a user who has none yet."""

import tempfile
from dataclasses import replace
from pathlib import Path

from app.practice.bench import PracticeBench, paper_plan, start_practice
from app.practice.player import WATCHING_PACE, player_of
from app.session.folder import create_store
from app.session.kept import KeptBench, Recipe
from app.session.plan import Plan
from app.session.records import present_time
from app.workflow.keeping import bench_of, recipe_of, session_on
from app.workflow.snapshot import Snapshot
from app.workflow.workflow import Workflow
from drivers.connecting import USUAL_TIMEOUT
from nrw.values.criteria import Criteria, Limit, Marker

_QUICK_SWEEP = 0.01
_PATIENCE = 120.0


def start_on_bench(
    folder: Path,
    bench: KeptBench,
    plan: Plan,
    recipe: str = "",
    *,
    autoplay: bool = False,
    sweep_time: float | None = None,
    pace: float = WATCHING_PACE,
) -> Workflow:
    """A practice bench is there at once. Any other is offline, until `connect` is called."""
    session = session_on(bench, plan, recipe)
    workflow = Workflow(create_store(folder, session), session, (), USUAL_TIMEOUT)
    if bench.practice:
        PracticeBench(workflow, sweep_time=sweep_time, pace=pace, model="pna").play(autoplay)
    return workflow


def practice_recipe() -> Recipe:
    """The paper's stack, judged in the band of a car's radar."""
    criteria = Criteria((Marker(76e9, 81e9),), (Limit("eps_real", 2.7, 3.3),))
    return Recipe(name="Mouse pad", saved=present_time(), plan=replace(paper_plan(), criteria=criteria))


def calibrated_for_practice() -> tuple[KeptBench, Recipe]:
    """What a first day on the simulated bench would leave. It is played out of sight, and not stored."""
    recipe = practice_recipe()
    with tempfile.TemporaryDirectory(prefix="slabscope-", ignore_cleanup_errors=True) as folder:
        with start_practice(Path(folder), recipe.plan, sweep_time=_QUICK_SWEEP, pace=0.0) as workflow:
            player = player_of(workflow)
            assert player is not None
            workflow.forgo_live_curves()
            while workflow.wait_for(_is_ready, _PATIENCE).current.kind != "stack":
                player.move()
        session, evaluation = workflow.session, workflow.settled_evaluation()
    return bench_of(session, evaluation, "Practice bench"), recipe_of(session, evaluation, recipe.name)


def _is_ready(snapshot: Snapshot) -> bool:
    return snapshot.can_capture and not snapshot.busy
