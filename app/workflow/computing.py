"""The threads that keep each sample's evaluation up to date.

The search for mistakes can take seconds just when a value is wrong, so a change is first sketched without it.
"""

from dataclasses import replace

from app.workflow.evaluation import Evaluation, Evaluator
from app.workflow.failed_checks import failed_step
from app.workflow.state import SharedState, State, Worker, unexpected


class Computing:
    def __init__(self, shared: SharedState) -> None:
        self._shared, self._evaluator = shared, Evaluator()
        self._finishing = False
        self._sketching = Worker("sketch", shared, _sketch_is_due, self._sketch)
        self._evaluating = Worker("evaluation", shared, self._evaluation_is_due, self._evaluate)

    def finish(self) -> None:
        self._finishing = True
        self._sketching.stop()
        self._evaluating.stop(finish=True)

    def _evaluation_is_due(self, state: State) -> bool:
        return bool(state.unevaluated) and (self._finishing or not _sketch_is_due(state))

    def _sketch(self, state: State) -> None:
        sketch = self._evaluation(state, state.guide.session.current, roughly=True)
        self._shared.set(sketch=sketch)

    def _evaluate(self, state: State) -> None:
        index = state.unevaluated[0]
        evaluation = self._evaluation(state, index)

        def evaluated(now: State) -> State:
            before, guide = now.evaluations.get(index), now.guide
            if guide.staying == "checking" and evaluation.sample is guide.session.sample:
                guide = guide.checked(failed_step(guide.current.key, before, evaluation))
            now = replace(now, guide=guide, evaluations={**now.evaluations, index: evaluation})
            return replace(now, sketch=None) if now.evaluation() else now

        self._shared.change(evaluated)

    def _evaluation(self, state: State, index: int, *, roughly: bool = False) -> Evaluation:
        session = state.guide.session
        try:
            return self._evaluator.evaluate(session, index, roughly=roughly)
        except Exception as error:
            return Evaluation(session.samples[index], obstacle=unexpected(error).message)


def _sketch_is_due(state: State) -> bool:
    """For a change in how the same captures are analysed."""
    sample, latest = state.guide.session.sample, state.evaluations.get(state.guide.session.current)
    if latest is None or latest.result is None or latest.sample is sample:
        return False
    if state.sketch and state.sketch.sample is sample:
        return False
    before, plan = latest.sample.plan, sample.plan
    same_captures = (latest.sample.captures, before.calibration) == (sample.captures, plan.calibration)
    return same_captures and (before.layers, before.also, before.analysis) != (
        plan.layers,
        plan.also,
        plan.analysis,
    )
