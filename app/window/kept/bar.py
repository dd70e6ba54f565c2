"""How the saved bench stands during a measurement, with the ways on."""

from PySide6.QtCore import QTimer

from app.window.errands import Errands
from app.window.kept.saving import SaveDialog, saved_text
from app.window.widgets.notice import Notice, Sign
from app.window.widgets.parts import button, shortcut
from app.workflow.snapshot import BenchStanding, Snapshot
from app.workflow.workflow import Workflow
from nrw.values.phrases import phrase

_SIGNS: dict[str, Sign] = {"holds": "good", "fails": "fault", "unused": "warning"}
_SAVED_MILLISECONDS = 8000  # Then the plots get their room back.


class BenchBar(Notice):
    def __init__(self, workflow: Workflow, errands: Errands) -> None:
        calibrate = button(
            phrase("Calibrate again"), lambda: workflow.start_afresh(workflow.snapshot.plan), "primary"
        )
        renew, later = button(phrase("Save it…"), role="primary"), button(phrase("Dismiss"))
        super().__init__(calibrate, renew, later)
        self.calibrate, self._renew, self._later = calibrate, renew, later
        self._workflow, self._errands = workflow, errands
        self._dismissed: BenchStanding | None = None
        self._saved = self._step = ""
        self.save = button(phrase("Save bench, recipe…"), self._ask)
        """Its owner gives it a place."""
        shortcut(self.save, "Ctrl+B", self.save.click)
        renew.clicked.connect(self._ask)
        later.clicked.connect(self._dismiss)

    def show_snapshot(self, snapshot: Snapshot) -> None:
        if snapshot.current.key != self._step:
            self._step, self._saved = snapshot.current.key, ""
        standing = None if snapshot.bench == self._dismissed else snapshot.bench
        state: str = standing.state if standing else ""
        # Good news is for the step that follows the check. The result needs the room.
        after_check = snapshot.last_captured is not None and snapshot.last_captured.kind == "check"
        if state == "holds" and not (after_check and snapshot.current.takes_capture):
            standing, state = None, ""
        if self._saved and state != "fails":
            state = "saved"
            self.say(self._saved, "info")  # A green tick could be taken for the verdict.
        else:
            self.say(standing.message if standing else "", _SIGNS.get(state, "info"))
        self.calibrate.setVisible(state == "fails")
        self._renew.setVisible(state == "renewed")
        self._later.setVisible(state in ("renewed", "saved"))

    def _ask(self) -> None:
        dialog = SaveDialog(self, self._workflow, self._errands, self._note_saving)
        standing = self._workflow.snapshot.bench
        if standing and standing.state == "renewed" and standing != self._dismissed:
            dialog.bench.show_value(standing.name)
        dialog.open()

    def _note_saving(self, bench: str, recipe: str) -> None:
        standing = self._workflow.snapshot.bench
        if bench and standing and standing.state == "renewed":
            self._dismissed = standing
        self._saved = saved_text(bench, recipe)
        self._workflow.refresh()
        QTimer.singleShot(_SAVED_MILLISECONDS, self, self._forget_saving)

    def _forget_saving(self) -> None:
        self._saved = ""
        self._workflow.refresh()

    def _dismiss(self) -> None:
        if self._saved:
            self._saved = ""
        else:
            self._dismissed = self._workflow.snapshot.bench
        self._workflow.refresh()
