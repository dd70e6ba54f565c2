"""One step: what to do, a drawing of it, the live signal, and the verdict on the last capture."""

import re

from PySide6.QtWidgets import QWidget

from app.language import translated
from app.window.measuring.meter import Meter
from app.window.measuring.shown_record import shown_record
from app.window.measuring.step_list import SIGNS
from app.window.plots.curves import CurveOptions, CurvePlots
from app.window.plots.scattering import LiveTrace
from app.window.result.readouts import Readouts
from app.window.widgets.bench_drawing import PLATE, BenchDrawing, Scene, Sheet
from app.window.widgets.notice import Mark, Notice, Sign, tone_of, with_codes
from app.window.widgets.parts import Label, Line, button, card, column, row, set_tone, shortcut
from app.workflow.snapshot import Live, Snapshot, Step
from app.workflow.watching import SAVE_NOW
from app.workflow.workflow import Workflow
from nrw import TwoPort
from nrw.values.phrases import phrase, sentences

# Foot switches send one of these as they come, or can be set to.
CAPTURE_KEYS = ("Space", "PgDown", "F9")
_NO_SIGNAL = phrase("No live signal")
_HELD = phrase(
    "This capture has failed its check. Remove the cause and capture it again, or accept it as it is."
)
_ROOM_FOR_ALL = 600  # Pixels. On a lower page the drawing gives way to the live figures and the meter.


class StepPage(QWidget):
    def __init__(self, workflow: Workflow) -> None:
        super().__init__()
        self._workflow = workflow
        self._judged: Step | None = None
        self._drawn: Live | TwoPort | None = None
        self._count, self.instruction = Line(role="muted"), Label(role="instruction", wrap=True)
        self._detail, self.drawing = Label(role="lead", wrap=True), BenchDrawing()
        self.trace, self.readouts, self.curves = LiveTrace(), Readouts(most=3), CurvePlots()
        self.doubt, self.meter = Notice(), Meter(workflow.reset_peak)
        self._key = ""
        self.retake = button(phrase("Retake (Ctrl+R)"), self._retake)
        self.accept = button(phrase("Accept and go on (Ctrl+G)"), workflow.accept)
        self.verdict = Notice(self.retake, large=True)
        self._sign, self.signal = Mark(34), Line(role="title")
        self.skip, self.cancel = (
            button(phrase("Skip"), workflow.skip),
            button(phrase("Cancel (Esc)"), workflow.cancel_capture),
        )
        self.capture = button("", workflow.capture, "capture")
        self._picture = card(self.drawing, margin=6)
        holder = column(self.readouts, (self._picture, 1))
        self._middle = row((holder, 1), (card(self.trace, self.curves, margin=8), 1))
        words = column(self._count, self.instruction, self._detail, spacing=2)
        words.setContentsMargins(4, 0, 4, 2)
        ways_on = (self.skip, self.accept, self.cancel, self.capture)
        foot = row(self._sign, (self.signal, 1), *ways_on, spacing=10)
        self.setLayout(column(words, (self._middle, 1), self.meter, self.doubt, self.verdict, foot))
        for keys in CAPTURE_KEYS:
            shortcut(self, keys, self.capture.click)
        shortcut(self, "Esc", workflow.cancel_capture)
        shortcut(self, "Ctrl+R", self._retake)
        shortcut(self, "Ctrl+G", workflow.accept)
        self.trace.show_sweep(None, _NO_SIGNAL)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        step = snapshot.current
        self._count.setText(
            phrase(
                "Step {number} of {count} · {title}",
                number=snapshot.steps.index(step) + 1,
                count=len(snapshot.steps),
                title=step.title,
            )
        )
        instruction = translated(step.instruction)
        self.instruction.setText(re.sub(r"(?<=\d) (?=[mµ]m)", "\N{NO-BREAK SPACE}", instruction))
        detail = _HELD if snapshot.held else step.detail
        self._detail.setText(detail)
        self._detail.setVisible(bool(detail))
        self.drawing.show_scene(scene_of(snapshot))
        self._show_verdict(snapshot)
        self._show_live(snapshot)
        if step.key != self._key:
            self._key = step.key
            self.trace.rescale()
        sign, words = _state_of_signal(snapshot)
        self._sign.show_sign(sign)
        self.signal.setText(words)
        set_tone(self.signal, tone_of(sign))
        again = step.state not in ("todo", "skipped")
        words = (
            phrase("Wait for the file")
            if snapshot.link.watched
            else phrase("Capture again")
            if again
            else phrase("Capture")
        )
        self.capture.setText(phrase("{words} (Space)", words=words))
        self.capture.setVisible(step.takes_capture)
        self.capture.setEnabled(snapshot.can_capture and not snapshot.capturing)
        self.cancel.setVisible(snapshot.capturing)
        self.accept.setVisible(snapshot.held and not snapshot.capturing)
        self.skip.setVisible(step.can_be_skipped and not (snapshot.capturing or snapshot.held))

    def _show_live(self, snapshot: Snapshot) -> None:
        live = snapshot.live
        self.meter.setVisible(snapshot.wants_squaring)
        self.meter.show_reading(live.squareness if live else None)
        result = live.result if live and snapshot.current.kind == "stack" else None
        self.trace.setVisible(result is None)
        self.curves.setVisible(result is not None)
        self._picture.setVisible(result is None or self.height() > _ROOM_FOR_ALL)
        record = None if result is None else shown_record(snapshot, result)
        self.readouts.show_record(record)
        findings = () if record is None or record.result.provisional else record.all_findings
        findings += live.findings if live and snapshot.current.kind == "stack" else ()
        unsaid = (each.message for each in findings if translated(each.message) not in self.verdict.text())
        if snapshot.awaited:
            self.doubt.say(snapshot.awaited, "info" if snapshot.awaited.startswith(SAVE_NOW) else "warning")
        else:
            self.doubt.say(next(unsaid, "") or _before_any_capture(snapshot), "warning")
        if snapshot.link.watched:
            self._show_file(snapshot.last_captured)
            return
        if live is self._drawn:
            return
        self._drawn = live
        if record is not None:
            self.curves.show_record(record, CurveOptions(brief=True))
        elif live and live.calibrated and snapshot.current.kind == "check":
            self.trace.show_empty_holder(live.trace)
        else:
            title = (
                phrase("Live signal (dB)")
                if live and live.calibrated
                else phrase("Live signal, not yet calibrated (dB)")
            )
            self.trace.show_sweep(live.trace if live else None, title if live else _NO_SIGNAL)

    def _show_file(self, step: Step | None) -> None:
        trace = step.trace if step else None
        if trace is not self._drawn:
            self._drawn = trace
            self.trace.show_sweep(
                trace,
                phrase("The last file: {title} (dB)", title=step.title) if step and trace else _NO_SIGNAL,
            )
            self.trace.rescale()

    def _show_verdict(self, snapshot: Snapshot) -> None:
        """On a step that is being retaken its own verdict; otherwise that on the capture just made."""
        step = snapshot.current if snapshot.current.verdict else snapshot.last_captured
        self._judged = step
        if step is None:
            self.verdict.say("")
            return
        words = [step.verdict or phrase("Saved; checking it…")]
        words += [each.message for each in step.findings[:1] if each.message not in step.verdict]
        text = step.title + " · " + sentences(*words)
        self.verdict.say(with_codes(text, step.findings[0]) if step.findings else text, SIGNS[step.state])
        self.retake.setVisible(step.key != snapshot.current.key)

    def _retake(self) -> None:
        if self._judged is not None:
            self._workflow.go_to(self._judged.key)


def scene_of(snapshot: Snapshot) -> Scene:
    step, plan = snapshot.current, snapshot.plan
    sheets = tuple(
        Sheet(each.name, each.thickness, "sample" if each.id == plan.sample.id else "neighbour")
        for each in step.holder
    )
    if step.holds_plate:
        sheets = (Sheet(phrase("Metal plate"), plan.calibration.plate_thickness, "metal"),)
    before = snapshot.last_captured
    return Scene(
        sheets + (PLATE,) * step.metal,
        step.travel,
        returning=bool(before and before.travel and not step.travel),
        setback=step.setback,
        one_antenna=plan.one_antenna,
        slant=step.slant,
    )


def _before_any_capture(snapshot: Snapshot) -> str:
    """After the first, the warnings of the analyser's calibration are in each verdict."""
    return "" if snapshot.last_captured else sentences(*snapshot.link.warnings)


def _state_of_signal(snapshot: Snapshot) -> tuple[Sign, str]:
    if snapshot.link.watched and snapshot.link.state == "sweeping":
        return (
            ("info", phrase("Waiting for the file"))
            if snapshot.capturing
            else ("good", phrase("Press Space first, then save"))
        )
    if snapshot.capturing:
        if not snapshot.averaged:
            return "info", phrase("Capturing: keep clear of the beam")
        done, total = snapshot.averaged
        return "info", phrase(
            "Capturing ({done} of {total} sweeps): keep clear of the beam", done=done, total=total
        )
    if snapshot.link.state != "sweeping":
        waiting = snapshot.link.state in ("connecting", "configuring")
        return (
            ("waiting", phrase("Waiting for the analyser"))
            if waiting
            else ("fault", phrase("No signal: not connected"))
        )
    if snapshot.live is None:
        return "waiting", phrase("Waiting for a sweep")
    return (
        ("good", phrase("Signal settled"))
        if snapshot.live.settled
        else ("warning", phrase("Signal still moving"))
    )
