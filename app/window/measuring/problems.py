"""What has gone wrong, each with buttons for the ways on."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtWidgets import QWidget

from app.window.widgets.notice import Notice
from app.window.widgets.parts import button, clear, column
from app.workflow.snapshot import Problem, Remedy
from nrw.values.phrases import phrase

_BUTTONS: dict[Remedy, str] = {
    "reconnect": phrase("Connect again"),
    "restore_sweep": phrase("Put our sweep back"),
    "adopt_sweep": phrase("Keep it and calibrate again"),
    "adopt_one_path": phrase("Go on with one path"),
    "save": phrase("Try again"),
    "save_to": phrase("Save elsewhere…"),
    "dismiss": phrase("Dismiss"),
}
_MOST_SHOWN = 2  # The rest follow as these are dealt with.


class Problems(QWidget):
    def __init__(
        self, actions: Mapping[Remedy, Callable[[], object]], change_address: Callable[[], object]
    ) -> None:
        super().__init__()
        self.shown: Sequence[Problem] = ()
        self._actions, self._change_address, self._list = actions, change_address, column(spacing=4)
        self.setLayout(self._list)
        self.hide()

    def show_problems(self, problems: Sequence[Problem]) -> None:
        if problems == self.shown:
            return
        self.shown = problems
        clear(self._list)
        for problem in problems[:_MOST_SHOWN]:
            ways_on = [
                button(_BUTTONS[each], self._actions[each], "" if index else "primary")
                for index, each in enumerate(problem.remedies)
            ]
            if "reconnect" in problem.remedies:
                ways_on.append(button(phrase("Set-up…"), self._change_address))
            self._list.addWidget(notice := Notice(*ways_on))
            notice.say(problem.message, "warning" if problem.remedies == ("dismiss",) else "fault")
        self.setVisible(bool(problems))
