"""A file, typed or browsed for."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from app.language import tr, translated
from app.window.widgets.dialogs import ask_for_file
from app.window.widgets.parts import button, row
from app.window.widgets.quantities import optional


class FileField(QWidget):
    changed = Signal()

    def __init__(self, name: str, blank: str = "") -> None:
        super().__init__()
        self.setAccessibleName(translated(name))
        # Windows puts quotes round a path that is copied from its file manager.
        self.field = optional(name, lambda text: Path(text.strip('"')), str, blank)
        self.browse = button("…", self.ask, "square")
        self.browse.setAccessibleName(tr("Browse for {name}", name=name))
        self.field.committed.connect(self.changed)
        self.setLayout(row((self.field, 1), self.browse, spacing=4))

    def value(self) -> Path | None:
        return self.field.value()

    def ask(self) -> None:
        last = self.value()
        ask_for_file(self, self.accessibleName(), self.choose, last.parent if last else None)

    def choose(self, path: Path) -> None:
        self.field.show_value(path)
        self.field.end(False)  # The name matters more than the folder.
        self.changed.emit()
