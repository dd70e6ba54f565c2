"""Questions to the user. None runs an event loop of its own, so the sweeps go on being drawn."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from app.language import tr, translated
from app.window.widgets.notice import Notice
from app.window.widgets.parts import Item, Label, button, column, row
from nrw import InputError
from nrw.values.phrases import phrase


class Question(QDialog):
    """Stays open, with the reason, if `act` raises InputError."""

    def __init__(
        self,
        owner: QWidget,
        title: str,
        *content: Item,
        yes: str,
        act: Callable[[], object],
        no: str = phrase("Cancel"),
    ) -> None:
        super().__init__(owner.window())
        self.setWindowTitle(translated(title))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(480)
        self._act, self.notice, self.yes = act, Notice(), button(yes, self._try, "primary")
        self.no = button(no, self.reject)
        answers = row(None, self.no, self.yes)
        self.setLayout(column(Label(title, "title"), *content, self.notice, answers, spacing=12, margin=18))
        self.no.setVisible(bool(no))
        self.yes.setDefault(True)

    def prefer_no(self) -> None:
        self.no.setDefault(True)
        self.no.setFocus()

    def _try(self) -> None:
        try:
            self._act()
        except InputError as error:
            self.notice.say(str(error))
        else:
            self.accept()


def ask_before_leaving(owner: QWidget, title: str, words: str, yes: str, leave: Callable[[], object]) -> None:
    """Enter stays."""
    question = Question(owner, title, Label(words, wrap=True), yes=yes, act=leave, no=phrase("Stay"))
    question.open()
    question.prefer_no()


def ask_for_file(
    owner: QWidget, title: str, then: Callable[[Path], object], start: Path | None = None
) -> None:
    dialog = _file_dialog(owner, title, then, start)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_for_folder(owner: QWidget, title: str, then: Callable[[Path], object], start: Path | None) -> None:
    dialog = _file_dialog(owner, title, then, start)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.open()


def ask_where_to_save(
    owner: QWidget, kinds: Sequence[tuple[str, str]], then: Callable[[Path], object], start: Path
) -> None:
    """`kinds` are each a description and an extension. The kind chosen ends a name that has no extension."""
    dialog = _file_dialog(owner, phrase("Save as"), then, start.parent)
    suffixes = {f"{translated(description)} (*{suffix})": suffix for description, suffix in kinds}
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(kinds[0][1])
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
    dialog.selectFile(start.name)
    dialog.open()


def _file_dialog(
    owner: QWidget, title: str, then: Callable[[Path], object], start: Path | None
) -> QFileDialog:
    dialog = QFileDialog(owner.window(), translated(title), str(start or ""))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.resize(860, 520)
    # Where the system has no dialog of its own, Qt's lacks the Japanese for these.
    dialog.setLabelText(QFileDialog.DialogLabel.LookIn, tr("Look in:"))
    dialog.setLabelText(QFileDialog.DialogLabel.FileType, tr("Files of type:"))
    dialog.fileSelected.connect(lambda name: then(Path(name)))
    return dialog
