"""The guided measurement as a plain state machine: every move returns a new state, and nothing waits."""

from dataclasses import dataclass, replace
from functools import cached_property

from app.session.plan import LayerPlan, Plan
from app.session.records import Capture, Conditions, MeasuredBeam, Sample, Session
from app.workflow.snapshot import Step, StepKind
from app.workflow.steps import beam_distance, line_lengths, steps_for
from nrw import InputError

_RETURN_ANTENNA = "Move the port 2 antenna forward to its thru position."


@dataclass(frozen=True, eq=False)
class Guide:
    session: Session
    found: Conditions | None = None
    """The analyser's settings, once they are known."""
    remembered: MeasuredBeam | None = None
    """The beam that was measured earlier with that analyser and band."""
    chosen: str | None = None
    """The step that the user went to. With none, it is the first that still lacks its capture."""
    skips: frozenset[StepKind] = frozenset()
    last_captured: str | None = None

    @property
    def plan(self) -> Plan:
        return self.session.sample.plan

    @cached_property
    def taken(self) -> dict[str, Capture]:
        return self.session.taken(self.session.sample)

    @cached_property
    def reference(self) -> Capture | None:
        """A capture whose settings every further one must share."""
        return max(self.taken.values(), key=lambda capture: capture.number, default=None)

    @cached_property
    def line_lengths(self) -> tuple[float, ...]:
        calibration = self.plan.calibration
        asked_before = [each.line_lengths for each in self.taken.values() if each.line_lengths]
        if asked_before and calibration.kind == "trl":
            return calibration.line_lengths or asked_before[-1]
        return line_lengths(calibration, self._band) if self._band else calibration.line_lengths

    @property
    def _band(self) -> tuple[float, float] | None:
        sweep, known = self.plan.sweep, self.reference.conditions if self.reference else self.found
        if sweep.start and sweep.stop and not self.reference:
            return sweep.start, sweep.stop
        return (known.start, known.stop) if known else None

    @property
    def earlier_beam(self) -> MeasuredBeam | None:
        """The sample's remembered beam, as long as it holds for the plan and the captures."""
        beam, known = self.session.sample.beam, self.reference.conditions if self.reference else self.found
        if not (beam and self.plan.measures_beam):
            return None
        # In a replay the simulator stands in for the analyser that the beam belongs to.
        return beam if known is None or self.session.replay or beam.suits(known) else None

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        distance = beam_distance(self.plan.calibration, self._band) if self._band else 0.0
        return steps_for(self.plan, self.line_lengths, distance)

    @cached_property
    def current(self) -> Step:
        step = next((each for each in self.steps if each.key == self.chosen), None) or self._first_to_do()
        moves = step.travel > 0 or (step.kind == "reflect" and self.plan.calibration.makes_room_for_plate)
        if step.takes_capture and self._antenna_is_away() and not moves:
            return replace(step, instruction=f"{_RETURN_ANTENNA} {step.instruction}")
        return step

    @cached_property
    def passed(self) -> frozenset[StepKind]:
        """A result can do without the beam and the check, so they are not asked for once they are behind."""
        kinds = {step.kind for step in self.steps if step.key in self.taken}
        passed = set(self.skips)
        if self.earlier_beam or kinds & {"check", "front", "back", "stack"}:
            passed.add("beam")
        if "stack" in kinds:
            passed.add("check")
        return frozenset(passed)

    def _first_to_do(self) -> Step:
        done = {*self.taken, *self.passed}
        to_do = (each for each in self.steps if each.takes_capture and each.key not in done)
        return next(to_do, self.steps[-1])

    def _antenna_is_away(self) -> bool:
        if not self.session.captures:
            return False
        last = self.session.captures[-1]
        return last.travel > 0 or (last.step == "reflect" and self.plan.calibration.makes_room_for_plate)

    def gone_to(self, key: str) -> "Guide":
        """Connecting and setting up need nothing of the user, so going there resumes the usual order."""
        return replace(self, chosen=None if key in ("connect", "setup") else key)

    def skipped(self, key: str | None = None) -> "Guide":
        """Without this step, or the current one, if it is one that can be left out."""
        step = next((each for each in self.steps if each.key == (key or self.current.key)), None)
        if step is None or not step.can_be_skipped:
            return self
        return replace(
            self, skips=self.skips | {step.kind}, chosen=None if self.chosen == step.key else self.chosen
        )

    def at_analyser(self, found: Conditions, remembered: MeasuredBeam | None) -> "Guide":
        return replace(self, found=found, remembered=remembered)._with_remembered_beam()

    def _with_remembered_beam(self) -> "Guide":
        """The session keeps its own copy. A finished sample stays as it was measured."""
        if (
            self.remembered is None
            or self.earlier_beam
            or not self.plan.measures_beam
            or self.taken.keys() & {"stack", "beam"}
        ):
            return self
        return self.with_beam(self.remembered)

    def with_beam(self, beam: MeasuredBeam | None) -> "Guide":
        sample = replace(self.session.sample, beam=beam)
        return (
            self if sample == self.session.sample else replace(self, session=self.session.with_sample(sample))
        )

    def before(self, capture: Capture) -> "Guide":
        """As it stood when this was captured."""
        sample = self.session.sample
        earlier = tuple(number for number in sample.captures if number < capture.number)
        return replace(self, session=self.session.with_sample(replace(sample, captures=earlier)))

    def with_capture(self, capture: Capture, sample_id: str) -> "Guide":
        """If the user has left the sample that it was taken for, it is kept but counts for none."""
        session = replace(self.session, captures=(*self.session.captures, capture))
        if sample_id != self.plan.sample.id:
            return replace(self, session=session)
        session = session.with_sample(
            replace(session.sample, captures=(*session.sample.captures, capture.number))
        )
        return replace(self, session=session, chosen=None, last_captured=capture.step)

    def with_plan(self, plan: Plan) -> "Guide":
        """Captures that no longer suit it are passed over, and count again if it is changed back."""
        if plan == self.plan:
            return self
        changed = replace(self, session=self.session.with_sample(replace(self.session.sample, plan=plan)))
        same_work = changed.taken.keys() == self.taken.keys() and self.chosen != "result"
        return (changed if same_work else replace(changed, chosen=None))._with_remembered_beam()

    def with_next_sample(self, name: str, thickness: float, u_thickness: float | None = None) -> "Guide":
        """All is kept but the stack's capture, and the choice of branch, which was made for that stack."""
        last = self.plan.sample
        layer = LayerPlan(name, thickness, u_thickness, eps=last.eps, mu=last.mu)
        plan = replace(
            self.plan, sample=layer, analysis=replace(self.plan.analysis, branch=None, eps_estimate=None)
        )
        stacks = {each.number for each in self.session.captures if each.step == "stack"}
        own = self.session.sample.captures
        sample = Sample(
            plan, tuple(number for number in own if number not in stacks), self.session.sample.beam
        )
        return replace(
            self._with_new(sample, replacing=stacks.isdisjoint(own)),
            skips=self.skips | (self.passed - {"beam"}),
        )

    def with_sample_selected(self, index: int) -> "Guide":
        if not 0 <= index < len(self.session.samples):
            raise InputError(f"There is no sample {index + 1}. Choose 1 to {len(self.session.samples)}.")
        return replace(self, session=replace(self.session, current=index), chosen=None, last_captured=None)

    def with_sweep_adopted(self, found: Conditions) -> "Guide":
        """Go on with the analyser's present settings."""
        power = None if self.plan.sweep.power is None else found.power
        plan = replace(self.plan, sweep=replace(found.as_plan(), power=power))
        own = self.reference.conditions if self.reference else None
        # A change that does not show in the conditions, such as of a table of segments, may be of any size.
        if own is None or (own != found and own.shares_calibration(found)):
            return self.with_plan(plan)
        return self.begun_afresh(plan)

    def begun_afresh(self, plan: Plan) -> "Guide":
        """With no capture. A finished sample stays as it was measured."""
        return replace(
            self._with_new(Sample(plan), replacing="stack" not in self.taken), skips=self.skips - {"check"}
        )

    def _with_new(self, sample: Sample, *, replacing: bool) -> "Guide":
        session = self.session
        if replacing:
            session = session.with_sample(sample)
        else:
            session = replace(session, samples=(*session.samples, sample), current=len(session.samples))
        return replace(self, session=session, chosen=None, last_captured=None)._with_remembered_beam()
