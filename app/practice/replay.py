"""A saved session's captures, served again by the simulated analyser to the same driver and workflow."""

import threading
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from app.practice.placements import Placement
from app.practice.player import WATCHING_PACE, Player
from app.session.arrangement import Wiring
from app.session.folder import read_session
from app.session.plan import CORRECTED_KINDS, Plan, SweepPlan
from app.session.records import Capture, Sample, Session
from app.workflow.acquisition import Answer
from app.workflow.guide import Guide
from app.workflow.repeat_steps import left_out_numbers
from app.workflow.steps import by_short_name
from app.workflow.workflow import Workflow
from nrw import InputError
from nrw.values.phrases import phrase, sentences
from simulated_instrument import Bench, Recording, Simulator

_SWEEP_TIME = 0.1
_PATIENCE = 60.0


def recordings(folder: Path) -> tuple[dict[str, Recording], bool]:
    """The captures of the session's current sample by step, and whether the analyser had corrected them."""
    session, damage = read_session(folder)
    guide = Guide(session)
    steps = [step for step in guide.steps if step.key in guide.taken]
    if not steps:
        raise InputError(sentences(phrase("{folder} holds no capture to replay.", folder=folder), *damage))
    found = {name: _recording(guide.taken[step.key]) for name, step in by_short_name(steps).items()}
    return found, guide.plan.is_corrected


def _recording(capture: Capture) -> Recording:
    return Recording(capture.sweep.frequency.astype(float), capture.sweep.s, capture.switch_pair)


class Replay(Player):
    """It plays each finished sample in turn, and ends on the one that the session was left at."""

    def __init__(self, workflow: Workflow, source: Session, *, sweep_time: float, pace: float) -> None:
        self._source, self._sweep_time = source, sweep_time
        self._samples = _finished(source)
        self._serving: dict[str, Capture] = source.taken(self._samples[0])
        self._script = self._moves()
        self._placing = threading.Lock()
        super().__init__(workflow, self._simulator_for(self._serving["stack"]), pace)
        workflow.listen(self._follow_step)
        workflow.connect()

    def choices(self) -> tuple[Placement, ...]:
        step = self._workflow.snapshot.current
        holder = self._workflow.snapshot.plan.layers if step.kind == "result" else step.holder
        return (
            Placement(
                phrase("As recorded: {title}", title=step.title), False, holder, step.holds_plate, step.travel
            ),
        )

    def place(self, placement: Placement) -> None:
        """Only the recording of the current step can stand in the holder."""
        with self._placing:  # Any thread may be here, and a slow one must not put back the last step's.
            key = self._workflow.snapshot.current.key
            capture = self._serving.get("stack" if key == "result" else key)
            self.simulator.bench.place(_recording(capture) if capture else None)
            self.placed = placement

    def amended(self, answer: Answer) -> Answer:
        original = self._serving.get(answer.request.step.key)
        if original is None:
            return answer
        step = replace(answer.request.step, travel=original.travel, setback=original.setback)
        return replace(
            answer,
            step=step,
            taken=original.taken,
            steady=original.steady,
            findings=original.findings,
            saved_as=original.saved_as,
            switch_terms=answer.switch_terms if original.switch_terms else None,
            source="simulator" if original.source == "simulator" else "recording",
        )

    def _follow_step(self) -> None:
        if (placement := self.choices()[0]) != self.placed:
            self.place(placement)

    def move(self) -> bool:
        return next(self._script, False)

    def _moves(self) -> Iterator[bool]:
        """Yields after each move, to be resumed when the workflow is ready for the next."""
        workflow, shared = self._workflow, list[Capture]()
        for sample in self._samples:
            captures = _to_play(self._source, sample)
            shared = shared if captures[: len(shared)] == shared else []
            if sample is not self._samples[0]:
                self._begin(sample, keeping=bool(shared))
                yield True
            workflow.set_repeats(sample.repeats)
            workflow.use_beam(_guide_of(self._source, sample).earlier_beam)
            for capture in captures[len(shared) :]:
                yield from self._play(capture)
            if sample.left_out:
                workflow.leave_out(left_out_numbers(sample))
            shared = [capture for capture in captures if not capture.is_of_the_material]
        if self._source.sample in self._samples:
            workflow.select_sample(self._samples.index(self._source.sample))
        workflow.go_to("result")
        yield True

    def _play(self, capture: Capture) -> Iterator[bool]:
        workflow = self._workflow
        self._serving[capture.step], count = capture, len(workflow.session.captures)
        while len(workflow.session.captures) == count:
            if workflow.snapshot.current.key != capture.step:
                workflow.go_to(capture.step)
            self._capture_rightly()
            yield True

    def _begin(self, sample: Sample, *, keeping: bool) -> None:
        """Go on to this sample, `keeping` the captures of the last, or with a simulator of its own."""
        workflow, plan = self._workflow, _plan_for(self._source, sample)
        self._serving = self._source.taken(sample)
        if keeping:
            workflow.next_sample(plan.sample.name, plan.sample.thickness)
            workflow.set_plan(plan)
            return
        workflow.disconnect()
        workflow.wait_for(lambda now: now.link.state in ("offline", "failed"), _PATIENCE)
        self.simulator.close()
        self.simulator = self._simulator_for(self._serving["stack"])
        workflow.start_afresh(plan)
        workflow.connect()

    def _simulator_for(self, capture: Capture) -> Simulator:
        return Simulator(
            Bench(),
            sweep_time=self._sweep_time,
            calibrated=capture.calibration in CORRECTED_KINDS,
            frequency=_recording(capture).frequency,
        )


def _finished(session: Session) -> list[Sample]:
    def is_finished(index: int) -> bool:
        return Guide(replace(session, current=index)).current.kind == "result"

    return [sample for index, sample in enumerate(session.samples) if is_finished(index)]


def _guide_of(session: Session, sample: Sample) -> Guide:
    return Guide(replace(session, samples=(sample,), current=0))


def _to_play(session: Session, sample: Sample) -> list[Capture]:
    """In the order in which they were taken, those that were then taken again included."""
    keys = {step.key for step in _guide_of(session, sample).steps}
    return [each for each in session.in_force(sample) if each.intact and each.step in keys]


def _plan_for(session: Session, sample: Sample) -> Plan:
    """The simulator has the recorded frequencies as its own sweep, and averaging a recording adds nothing."""
    guide = _guide_of(session, sample)
    calibration = replace(sample.plan.calibration, line_lengths=guide.line_lengths)
    sweep = SweepPlan(if_bandwidth=guide.taken["stack"].conditions.if_bandwidth, averages=1)
    wiring = Wiring((1, 2)[: len(sample.plan.wiring.ports)], one_path=sample.plan.wiring.one_path)
    return replace(sample.plan, sweep=sweep, calibration=calibration, wiring=wiring)


def start_replay(
    source: Path,
    folder: Path,
    *,
    autoplay: bool = True,
    sweep_time: float = _SWEEP_TIME,
    pace: float = WATCHING_PACE,
) -> Workflow:
    """`source` is only read. The replay is a new session, in `folder`."""
    session, damage = read_session(source)
    if not (finished := _finished(session)):
        missing = phrase(
            "{source} has no finished sample: '{title}' was never captured.",
            source=source,
            title=Guide(session).current.title,
        )
        raise InputError(sentences(*damage) or phrase("{missing} Finish it first.", missing=missing))
    workflow = Workflow.create(folder, _plan_for(session, finished[0]), replay=True, damage=damage)
    Replay(workflow, session, sweep_time=sweep_time, pace=pace).play(autoplay)
    return workflow
