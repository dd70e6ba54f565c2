"""One step: what to do, a drawing of it, the live signal, and the verdict on the last capture."""

import re

from PySide6.QtWidgets import QWidget

from app.window.measuring.meter import Meter
from app.window.measuring.shown_record import shown_record
from app.window.measuring.step_list import SIGNS
from app.window.plots.curves import CurveOptions, CurvePlots
from app.window.plots.scattering import LiveTrace
from app.window.result.readouts import Readouts
from app.window.widgets.bench_drawing import BenchDrawing, Scene, Sheet
from app.window.widgets.notice import Mark, Notice, Sign, tone_of
from app.window.widgets.parts import Label, Line, button, card, column, row, set_tone, shortcut
from app.workflow.snapshot import Live, Snapshot, Step
from app.workflow.workflow import Workflow

# Foot switches send one of these as they come, or can be set to.
CAPTURE_KEYS = ("Space", "PgDown", "F9")
_NO_SIGNAL = "No live signal"
_ROOM_FOR_ALL = 600  # Pixels. On a lower page the drawing gives way to the live figures and the meter.


class StepPage(QWidget):
    def __init__(self, workflow: Workflow) -> None:
        super().__init__()
        self._workflow = workflow
        self._judged: Step | None = None
        self._drawn: Live | None = None
        self._count, self.instruction = Line(role="muted"), Label(role="instruction", wrap=True)
        self._detail, self.drawing = Label(role="lead", wrap=True), BenchDrawing()
        self.trace, self.readouts, self.curves = LiveTrace(), Readouts(most=3), CurvePlots()
        self.doubt, self.meter = Notice(), Meter(workflow.reset_peak)
        self._key = ""
        self.retake = button("Retake (Ctrl+R)", self._retake)
        self.verdict = Notice(self.retake, large=True)
        self._sign, self.signal = Mark(34), Line(role="title")
        self.skip, self.cancel = (
            button("Skip", workflow.skip),
            button("Cancel (Esc)", workflow.cancel_capture),
        )
        self.capture = button("", workflow.capture, "capture")
        self._picture = card(self.drawing, margin=6)
        holder = column(self.readouts, (self._picture, 1))
        self._middle = row((holder, 1), (card(self.trace, self.curves, margin=8), 1))
        words = column(self._count, self.instruction, self._detail, spacing=2)
        words.setContentsMargins(4, 0, 4, 2)
        foot = row(self._sign, (self.signal, 1), self.skip, self.cancel, self.capture, spacing=10)
        self.setLayout(column(words, (self._middle, 1), self.meter, self.doubt, self.verdict, foot))
        for keys in CAPTURE_KEYS:
            shortcut(self, keys, self.capture.click)
        shortcut(self, "Esc", workflow.cancel_capture)
        shortcut(self, "Ctrl+R", self._retake)
        self.trace.show_sweep(None, _NO_SIGNAL)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        step = snapshot.current
        self._count.setText(f"Step {snapshot.steps.index(step) + 1} of {len(snapshot.steps)} · {step.title}")
        self.instruction.setText(re.sub(r"(?<=\d) (?=[mµ]m)", "\N{NO-BREAK SPACE}", step.instruction))
        self._detail.setText(step.detail)
        self._detail.setVisible(bool(step.detail))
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
        self.capture.setText("Capture again (Space)" if again else "Capture (Space)")
        self.capture.setVisible(step.takes_capture)
        self.capture.setEnabled(snapshot.can_capture and not snapshot.capturing)
        self.cancel.setVisible(snapshot.capturing)
        self.skip.setVisible(step.can_be_skipped and not snapshot.capturing)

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
        unsaid = (each.message for each in findings if each.message not in self.verdict.text())
        self.doubt.say(next(unsaid, ""), "warning")
        if live is self._drawn:
            return
        self._drawn = live
        if record is not None:
            self.curves.show_record(record, CurveOptions(brief=True))
        else:
            title = "Live signal (dB)" if live and live.calibrated else "Live signal, not yet calibrated (dB)"
            self.trace.show_sweep(live.trace if live else None, title if live else _NO_SIGNAL)

    def _show_verdict(self, snapshot: Snapshot) -> None:
        """On a step that is being retaken its own verdict; otherwise that on the capture just made."""
        step = snapshot.current if snapshot.current.verdict else snapshot.last_captured
        self._judged = step
        if step is None:
            self.verdict.say("")
            return
        words = [step.verdict or "Saved; checking it…"]
        words += [each.message for each in step.findings[:1] if each.message not in step.verdict]
        self.verdict.say(f"{step.title} · {' '.join(words)}", SIGNS[step.state])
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
        sheets = (Sheet("Metal plate", plan.calibration.plate_thickness, "metal"),)
    before = snapshot.last_captured
    return Scene(
        sheets,
        step.travel,
        returning=bool(before and before.travel and not step.travel),
        setback=step.setback,
    )


def _state_of_signal(snapshot: Snapshot) -> tuple[Sign, str]:
    if snapshot.capturing:
        averaged = " ({} of {} sweeps)".format(*snapshot.averaged) if snapshot.averaged else ""
        return "info", f"Capturing{averaged}: keep clear of the beam"
    if snapshot.link.state != "sweeping":
        waiting = snapshot.link.state in ("connecting", "configuring")
        return ("waiting", "Waiting for the analyser") if waiting else ("fault", "No signal: not connected")
    if snapshot.live is None:
        return "waiting", "Waiting for a sweep"
    return ("good", "Signal settled") if snapshot.live.settled else ("warning", "Signal still moving")
