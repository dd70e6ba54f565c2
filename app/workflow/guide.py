"""The guided measurement as a plain state machine: every move returns a new state, and nothing waits."""

from dataclasses import dataclass, replace
from functools import cached_property

from app.session.plan import LayerPlan, Plan
from app.session.records import Capture, Conditions, Sample, Session
from app.workflow.snapshot import Step
from app.workflow.steps import line_lengths, steps_for
from nrw import InputError

_RETURN_ANTENNA = "Move the port 2 antenna forward to its thru position."


@dataclass(frozen=True, eq=False)
class Guide:
    session: Session
    swept: tuple[float, float] | None = None
    """The analyser's band, once it is known."""
    chosen: str | None = None
    """The step that the user went to. With none, it is the first that still lacks its capture."""
    check_skipped: bool = False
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
        calibration, sweep = self.plan.calibration, self.plan.sweep
        asked_before = [each.line_lengths for each in self.taken.values() if each.line_lengths]
        if asked_before and calibration.kind == "trl":
            return calibration.line_lengths or asked_before[-1]
        if self.reference:
            return line_lengths(
                calibration, (self.reference.conditions.start, self.reference.conditions.stop)
            )
        band = (sweep.start, sweep.stop) if sweep.start and sweep.stop else self.swept
        return line_lengths(calibration, band) if band else calibration.line_lengths

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        return steps_for(self.plan, self.line_lengths)

    @cached_property
    def current(self) -> Step:
        step = next((each for each in self.steps if each.key == self.chosen), None) or self._first_to_do()
        moves = step.kind == "line" or (step.kind == "reflect" and self.plan.calibration.makes_room_for_plate)
        if step.takes_capture and self._antenna_is_away() and not moves:
            return replace(step, instruction=f"{_RETURN_ANTENNA} {step.instruction}")
        return step

    @property
    def passes_check(self) -> bool:
        """The result does not depend on the check, so it is not asked for once the user has gone past it."""
        return self.check_skipped or "stack" in self.taken

    def _first_to_do(self) -> Step:
        passed = {"check"} if self.passes_check else set()
        to_do = (each for each in self.steps if each.takes_capture and each.key not in {*self.taken, *passed})
        return next(to_do, self.steps[-1])

    def _antenna_is_away(self) -> bool:
        if not self.session.captures:
            return False
        last = self.session.captures[-1]
        return last.travel > 0 or (last.step == "reflect" and self.plan.calibration.makes_room_for_plate)

    def gone_to(self, key: str) -> "Guide":
        """Connecting and setting up need nothing of the user, so going there resumes the usual order."""
        return replace(self, chosen=None if key in ("connect", "setup") else key)

    def skipped(self) -> "Guide":
        return replace(self, check_skipped=True, chosen=None) if self.current.kind == "check" else self

    def with_capture(self, capture: Capture, sample_id: str) -> "Guide":
        """If the user has left the sample that it was taken for, it is kept but counts for none."""
        session = replace(self.session, captures=(*self.session.captures, capture))
        if sample_id != self.plan.sample.id:
            return replace(self, session=session)
        session = session.with_sample(Sample(self.plan, (*session.sample.captures, capture.number)))
        return replace(self, session=session, chosen=None, last_captured=capture.step)

    def with_plan(self, plan: Plan) -> "Guide":
        """Captures that no longer suit it are passed over, and count again if it is changed back."""
        if plan == self.plan:
            return self
        changed = replace(self, session=self.session.with_sample(replace(self.session.sample, plan=plan)))
        same_work = changed.taken.keys() == self.taken.keys() and self.chosen != "result"
        return changed if same_work else replace(changed, chosen=None)

    def with_next_sample(self, name: str, thickness: float, u_thickness: float | None = None) -> "Guide":
        """All is kept but the stack's capture, and the choice of branch, which was made for that stack."""
        last = self.plan.sample
        layer = LayerPlan(name, thickness, u_thickness, eps=last.eps, mu=last.mu)
        plan = replace(
            self.plan, sample=layer, analysis=replace(self.plan.analysis, branch=None, eps_estimate=None)
        )
        stacks = {each.number for each in self.session.captures if each.step == "stack"}
        own = self.session.sample.captures
        sample = Sample(plan, tuple(number for number in own if number not in stacks))
        return replace(
            self._with_new(sample, replacing=stacks.isdisjoint(own)), check_skipped=self.passes_check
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
        return replace(self._with_new(Sample(plan), replacing="stack" not in self.taken), check_skipped=False)

    def _with_new(self, sample: Sample, *, replacing: bool) -> "Guide":
        session = self.session
        if replacing:
            session = session.with_sample(sample)
        else:
            session = replace(session, samples=(*session.samples, sample), current=len(session.samples))
        return replace(self, session=session, chosen=None, last_captured=None)
