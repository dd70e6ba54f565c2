"""The guided measurement as a plain state machine: every move returns a new state, and nothing waits."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from app.exports.job import Job
from app.session.arrangement import SpecimenPlan
from app.session.plan import ONE_WAY_KINDS, LayerPlan, Plan
from app.session.records import Capture, Conditions, MeasuredBeam, Sample, Session
from app.session.repeats import RepeatPlan
from app.workflow.daily_check import as_daily_check
from app.workflow.repeat_steps import repeat_keys, with_left_out, with_repeat_steps, with_repeats
from app.workflow.snapshot import Step, StepKind
from app.workflow.steps import beam_distance, line_lengths, steps_for
from nrw import InputError
from nrw.values.phrases import phrase, sentences

_RETURN_ANTENNA = phrase("Move the port 2 antenna forward to its thru position.")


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
    stay: tuple[str, Literal["checking", "failed"]] | None = None
    """A step that the guide does not move on from, and why. It holds for as long as that step is `chosen`."""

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
    def kept(self) -> Capture | None:
        """A capture of the kept bench whose calibration is in use."""
        return self.session.kept_calibration(self.session.sample)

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
        steps = with_repeat_steps(steps_for(self.plan, self.line_lengths, distance), self.session.sample)
        return tuple(map(self._on_kept_bench, steps))

    def _on_kept_bench(self, step: Step) -> Step:
        if self.kept and step.kind == "check":
            return as_daily_check(step, self.kept, first="check" not in self.taken)
        return step

    @cached_property
    def current(self) -> Step:
        step = next((each for each in self.steps if each.key == self.chosen), None) or self._first_to_do()
        moves = step.travel > 0 or (step.kind == "reflect" and self.plan.calibration.makes_room_for_plate)
        if step.takes_capture and self._antenna_is_away() and not moves:
            return replace(step, instruction=sentences(_RETURN_ANTENNA, step.instruction))
        return step

    @cached_property
    def passed(self) -> frozenset[StepKind]:
        """A result can do without the beam and the check, so they are not asked for once they are behind."""
        kinds = {step.kind for step in self.steps if step.key in self.taken}
        passed = set(self.skips)
        if self.earlier_beam or self.kept or kinds & {"check", "front", "back", "also", "stack"}:
            passed.add("beam")
        if "stack" in kinds:
            passed.add("check")
        return frozenset(passed)

    def _first_to_do(self) -> Step:
        done = {*self.taken, *self.passed}
        to_do = (each for each in self.steps if each.takes_capture and each.key not in done)
        return next(to_do, self.steps[-1])

    def _antenna_is_away(self) -> bool:
        if not self.session.captures or self.session.captures[-1].bench or self.plan.one_antenna:
            return False
        last = self.session.captures[-1]
        return last.travel > 0 or (last.step == "reflect" and self.plan.calibration.makes_room_for_plate)

    def gone_to(self, key: str) -> "Guide":
        """Connecting and setting up need nothing of the user, so going there resumes the usual order."""
        stay = self.stay if key == self.chosen else None
        return replace(self, chosen=None if key in ("connect", "setup") else key, stay=stay)

    @property
    def staying(self) -> Literal["checking", "failed"] | None:
        return self.stay[1] if self.stay and self.stay[0] == self.chosen else None

    def awaiting_check(self) -> "Guide":
        """On the step just captured. The last capture need not wait: no step follows it."""
        key = self.last_captured
        if key is None or (key == "stack" and not self.current.takes_capture):
            return self
        return replace(self, chosen=key, stay=(key, "checking"))

    def checked(self, failed: str | None) -> "Guide":
        """At the step whose capture `failed` its check. With none, or once that is accepted, it moves on."""
        return replace(self, chosen=failed, stay=(failed, "failed") if failed else None)

    def skipped(self, key: str | None = None) -> "Guide":
        """Without this step, or the current one, if it is one that can be left out."""
        step = next((each for each in self.steps if each.key == (key or self.current.key)), None)
        if step is None or not step.can_be_skipped:
            return self
        if step.is_repeat:
            kept = [each for each in self.session.sample.repeats if each.step != step.key]
            return self if step.key in self.taken else self.with_repeats(kept)
        return replace(
            self, skips=self.skips | {step.kind}, chosen=None if self.chosen == step.key else self.chosen
        )

    def with_repeats(self, repeats: Sequence[RepeatPlan]) -> "Guide":
        """These follow the stack's own capture. The guide goes on to the first that is still to do."""
        sample = with_repeats(self.session.sample, repeats)
        if sample == self.session.sample:
            return self
        return replace(self, session=self.session.with_sample(sample), chosen=None)

    def with_left_out(self, numbers: Sequence[int]) -> "Guide":
        """A repeat that is still to be captured cannot stand in for those that are left out."""
        sample, keys = self.session.sample, repeat_keys(self.session.sample)
        to_come = [number for number, key in enumerate(keys, 1) if key not in self.taken]
        if numbers:
            with_left_out(sample, [*numbers, *to_come])
        return replace(self, session=self.session.with_sample(with_left_out(sample, numbers)))

    @property
    def last_of_the_stack(self) -> Capture | None:
        """The newest capture of any repeat."""
        repeats = [self.taken[key] for key in repeat_keys(self.session.sample) if key in self.taken]
        return max(repeats, key=lambda capture: capture.number, default=None)

    @property
    def holds_first_specimen(self) -> bool:
        """Whether the holder should now have the plan's own stack in it, which the live curves assume."""
        step, last = self.current, self.last_of_the_stack
        if step.kind == "result" and last:
            step = next(each for each in self.steps if each.key == last.step)
        return step.kind == "result" or (step.kind == "stack" and step.holder == self.plan.layers)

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

    def with_job(self, job: Job) -> "Guide":
        sample = self.session.sample
        return (
            self
            if job == sample.job
            else replace(self, session=self.session.with_sample(replace(sample, job=job)))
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

    def with_next_sample(
        self, name: str, thickness: float, u_thickness: float | None = None, also: Sequence[float] = ()
    ) -> "Guide":
        """All is kept but the captures of the material, and the choice of branch, which was made for them.

        `also` are the thicknesses of its further specimens, for those of the plan that have their own.
        """
        last, typed = self.plan.sample, iter(also)
        layer = LayerPlan(name, thickness, u_thickness, last.source, last.eps, last.mu)
        specimens = tuple(
            SpecimenPlan(each.thickness and next(typed, each.thickness), each.u_thickness, each.metal)
            for each in self.plan.also
        )
        analysis = replace(self.plan.analysis, branch=None, eps_estimate=None)
        plan = replace(self.plan, sample=layer, also=specimens, analysis=analysis)
        stacks = {each.number for each in self.session.captures if each.is_of_the_material}
        own = self.session.sample.captures
        sample = Sample(
            plan,
            tuple(number for number in own if number not in stacks),
            self.session.sample.beam,
            job=self.session.sample.job.for_next_item(),
        )
        return replace(
            self._with_new(sample, replacing=stacks.isdisjoint(own)),
            skips=self.skips | (self.passed - {"beam"}),
        )

    def with_sample_selected(self, index: int) -> "Guide":
        if not 0 <= index < len(self.session.samples):
            raise InputError(
                phrase(
                    "There is no sample {number}. Choose 1 to {count}.",
                    number=index + 1,
                    count=len(self.session.samples),
                )
            )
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

    def on_one_path(self) -> "Guide":
        """With S11 and S21 alone, and thru and plate in place of a calibration that needs more."""
        plan, calibration = self.plan, self.plan.calibration
        if calibration.kind not in ONE_WAY_KINDS:
            calibration = replace(calibration, kind="thru-plate", line_lengths=())
        plan = replace(plan, wiring=replace(plan.wiring, one_path=True), calibration=calibration)
        return self.begun_afresh(plan) if "stack" in self.taken else self.with_plan(plan)

    def begun_afresh(self, plan: Plan) -> "Guide":
        """With no capture. A finished sample stays as it was measured."""
        sample = Sample(plan, job=self.session.sample.job.for_next_item())
        return replace(
            self._with_new(sample, replacing="stack" not in self.taken), skips=self.skips - {"check"}
        )

    def _with_new(self, sample: Sample, *, replacing: bool) -> "Guide":
        session = self.session
        if replacing:
            session = session.with_sample(sample)
        else:
            session = replace(session, samples=(*session.samples, sample), current=len(session.samples))
        return replace(self, session=session, chosen=None, last_captured=None)._with_remembered_beam()
