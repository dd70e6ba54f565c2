"""Fields that hold a value, and keep the user's typing safe from the sweeps that arrive meanwhile."""

import re
from collections.abc import Callable, Mapping
from typing import Generic, TypeVar

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QInputMethodEvent, QWheelEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QLayout, QLineEdit, QWidget

from app.language import tr, translated
from app.window.widgets.parts import Label, set_tone
from nrw import InputError
from nrw.values.phrases import phrase, recalled

T = TypeVar("T")


class Field(QLineEdit, Generic[T]):
    """Text that stands for a value. `parse` raises InputError for text that does not."""

    committed = Signal()
    """The user has finished changing it, rightly or not."""

    def __init__(
        self, name: str, parse: Callable[[str], T], write: Callable[[T], str], hint: str = "", width: int = 0
    ) -> None:
        super().__init__()
        self._parse, self._write = parse, write
        self._shown: tuple[str, T] | None = None
        self._composing = False
        self.setAccessibleName(translated(name))
        self.setPlaceholderText(translated(hint))
        if width:
            self.setFixedWidth(width)
        self.editingFinished.connect(self._finish)
        self.textEdited.connect(self._unmark)

    def value(self) -> T:
        if self._shown is not None and self._shown[0] == self.text():
            return self._shown[1]  # With the digits that the text rounds off.
        try:
            return self._parse(self.text().strip())
        except InputError as error:
            set_tone(self, "fault")
            raise InputError(phrase("{name}: {error}", name=self.accessibleName(), error=error)) from error

    def show_value(self, value: T) -> None:
        """Neither what the user has typed, nor the selection that the next key would replace, is lost."""
        in_hand = self.window().focusWidget() is self
        if in_hand and (self.isModified() or self._composing):
            return
        text = self._write(value)
        self._shown = (text, value)
        self._unmark()
        if text == self.text():
            return
        cursor, was_selected = self.cursorPosition(), self.hasSelectedText() or not self.text()
        self.setText(text)
        self.setCursorPosition(cursor if in_hand else 0)
        if in_hand and was_selected:
            self.selectAll()

    def inputMethodEvent(self, event: QInputMethodEvent) -> None:
        """What is being composed, as Japanese is, is not yet part of the text."""
        self._composing = bool(event.preeditString())
        super().inputMethodEvent(event)

    def _finish(self) -> None:
        if self.isModified():
            self.setModified(False)
            if self.hasFocus():
                self.selectAll()  # After Enter, the next value replaces this one.
            self.committed.emit()

    def _unmark(self) -> None:
        set_tone(self, "")


def text_field(name: str, hint: str = "") -> Field[str]:
    field = Field(name, str, str, hint)
    field.setMaxLength(200)
    return field


class Choice(QComboBox, Generic[T]):
    chosen = Signal()
    """By the user, not by the program."""

    def __init__(self, name: str, options: Mapping[T, str]) -> None:
        super().__init__()
        self._options: Mapping[T, str] = {}
        self._waiting: Mapping[T, str] | None = None
        self.setAccessibleName(translated(name))
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMaxVisibleItems(20)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.offer(options)
        self.activated.connect(self.chosen)

    def offer(self, options: Mapping[T, str]) -> None:
        # A list that is open must not change under the pointer.
        self._waiting = options if self.view().isVisible() else None
        if self._waiting is not None or list(options.items()) == list(self._options.items()):
            return
        kept = [self.value()] if self._options else []
        self._options = dict(options)
        self.clear()
        texts = [translated(each) for each in options.values()]
        self.addItems(texts)
        widest = max((self.fontMetrics().horizontalAdvance(text) for text in texts), default=0)
        self.view().setMinimumWidth(min(widest + 50, 640))
        for value in kept:
            self.show_value(value)

    def value(self) -> T:
        return list(self._options)[self.currentIndex()]

    def show_value(self, value: T) -> None:
        if value in self._options and not self.view().isVisible():
            self.setCurrentIndex(list(self._options).index(value))

    def hidePopup(self) -> None:
        super().hidePopup()
        QTimer.singleShot(0, self, self._catch_up)  # After the user's choice has been heard.

    def _catch_up(self) -> None:
        if self._waiting is not None:
            self.offer(self._waiting)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past a list must not change a setting.


def optional_choice(name: str, blank: str, options: Mapping[T, str]) -> Choice[T | None]:
    """`blank` names the choice of none of the options."""
    return Choice(name, dict([(None, blank), *options.items()]))


def in_words_of_fields(message: str, options: str = "[a-z][a-z-]+") -> str:
    """A field is named after its option of the command line, which a message may cite."""

    def field(option: re.Match[str]) -> str:
        return tr("“{field}”", field=recalled(option[1].replace("-", " ").capitalize()))

    return re.sub(rf"--({options})(?![a-z])", field, translated(message))


def form(*rows: tuple[str | Label, QWidget | QLayout], names: int = 92) -> QGridLayout:
    """`names` is the least width of the first column, so that forms above each other line up."""
    grid = QGridLayout()
    grid.setContentsMargins(0, 0, 0, 0)
    grid.setColumnMinimumWidth(0, names)
    grid.setHorizontalSpacing(10)
    grid.setVerticalSpacing(6)
    grid.setColumnStretch(1, 1)
    for index, (name, part) in enumerate(rows):
        grid.addWidget(Label(name, "muted") if isinstance(name, str) else name, index, 0)
        if isinstance(part, QLayout):
            grid.addLayout(part, index, 1)
        else:
            grid.addWidget(part, index, 1)
    return grid
