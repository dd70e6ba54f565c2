"""A user at the window: keys, clicks and patience. The tests and the screenshots share it."""

import os
import re
import time
from functools import cache

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QDialog,
    QFileDialog,
    QGraphicsTextItem,
    QGraphicsView,
    QLabel,
    QLineEdit,
    QMenu,
    QTabBar,
    QWidget,
)

from app.language import current_language
from app.language.translation import catalogue
from app.window.main_window import MainWindow

PATIENCE = float(os.environ.get("SLABSCOPE_TEST_PATIENCE", 120))  # Seconds.


def pause(milliseconds):
    """Unlike QTest.qWait, an event loop lets the workflow's threads run meanwhile."""
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


@cache
def _spoken(words, language, at_start):
    """A pattern for English words, or for the translation of any text that has them."""
    found = [re.escape(words)]
    for source, forms in catalogue(language).forms.items() if language != "en" else ():
        if source.template.startswith(words) if at_start else words in source.template:
            found.append(".*".join(map(re.escape, re.split(r"\{.*?\}", forms[0]))))
    return re.compile("|".join(found))


def _begins(text, words):
    return _spoken(words, current_language(), True).match(text)


def _holds(text, words):
    return _spoken(words, current_language(), False).search(text)


def _texts_of(widget):
    yield from (widget.toolTip(), widget.accessibleName(), widget.windowTitle())
    if isinstance(widget, QLabel | QAbstractButton):
        yield widget.text()
    elif isinstance(widget, QLineEdit):
        yield widget.placeholderText()
    elif isinstance(widget, QComboBox):
        yield from map(widget.itemText, range(widget.count()))
    elif isinstance(widget, QTabBar):
        yield from map(widget.tabText, range(widget.count()))
    elif isinstance(widget, QMenu):
        yield from (each.text() for each in widget.actions())
    elif isinstance(widget, QGraphicsView):
        yield from (x.toPlainText() for x in widget.items() if isinstance(x, QGraphicsTextItem))
    elif isinstance(widget, QAbstractItemView):
        model = widget.model()
        for column in range(model.columnCount() if model.inherits("QAbstractTableModel") else 1):
            yield str(model.headerData(column, Qt.Horizontal))
            yield from (str(model.index(row, column).data() or "") for row in range(model.rowCount()))


class User:
    """Is told what to do in English, whichever language the window is in."""

    def __init__(self, size=(1366, 700)):
        self.window, self.gone = MainWindow(), False
        self.window.resize(*size)
        self.window.show()
        self.activate()

    def activate(self):
        self.window.activateWindow()
        self.wait(self.window.isActiveWindow)

    def leave(self):
        if self.gone:
            return
        self.gone = True
        self.window.close()
        self.window.finish()
        self.window.deleteLater()
        pause(0)

    @property
    def screen(self):
        return self.window.measuring

    @property
    def state(self):
        """The snapshot that is on the screen."""
        return self.screen.snapshot

    @property
    def view(self):
        return self.screen.result_page.view if self.screen else self.window.files.view

    def wait(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, f"The window still reads: {self.reads()}"
            pause(5)

    def reads(self):
        labels = (each for each in self.window.findChildren(QLabel) if each.isVisible())
        return " | ".join(each.text() for each in labels if each.text()).replace("\N{NO-BREAK SPACE}", " ")

    def texts(self):
        """Of every part of the window, in view or not."""
        # The system gives the dialog for files its words.
        own = (
            each for each in self.window.findChildren(QWidget) if not isinstance(each.window(), QFileDialog)
        )
        return [text for each in own for text in _texts_of(each) if text]

    def sees(self, words):
        self.wait(lambda: _holds(self.reads(), words))

    def press(self, keys):
        QTest.keySequence(QApplication.focusWidget() or self.window, QKeySequence(keys))

    def click(self, target):
        """A widget, or the first words of a button that is in view."""
        if isinstance(target, str):
            self.wait(lambda: self._buttons(target))
            target = self._buttons(target)[-1]
        self.wait(lambda: target.isVisible() and target.isEnabled())
        QTest.mouseClick(target, Qt.LeftButton, pos=QPoint(10, target.height() // 2))

    def _buttons(self, words):
        buttons = self.window.findChildren(QAbstractButton)
        return [each for each in buttons if each.isVisible() and _begins(each.text(), words)]

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        if text.isascii():
            QTest.keyClick(field, Qt.Key_Delete)
            QTest.keyClicks(field, text)
        else:
            field.insert(text)  # As an input method does.
        QTest.keyClick(field, Qt.Key_Tab)
        field.editingFinished.emit()

    def choose(self, choice, words):
        index = next(each for each in range(choice.count()) if _begins(choice.itemText(each), words))
        choice.setCurrentIndex(index)
        choice.activated.emit(index)

    def pick(self, menu, words):
        self.wait(menu.isVisible)
        menu.setActiveAction(next(each for each in menu.actions() if _holds(each.text(), words)))
        QTest.keyClick(menu, Qt.Key_Return)
        self.activate()

    def dialog(self, kind=QDialog):
        self.wait(lambda: any(each.isVisible() for each in self.window.findChildren(kind)))
        return [each for each in self.window.findChildren(kind) if each.isVisible()][-1]

    def answer(self, words):
        self.click(words)
        self.activate()

    def give_path(self, path):
        dialog = self.dialog(QFileDialog)
        dialog.fileSelected.emit(str(path))
        dialog.reject()
        self.activate()

    def choose_step(self, title):
        steps = self.screen.steps
        item = steps.findItems(title, Qt.MatchStartsWith)[0]
        QTest.mouseClick(steps.viewport(), Qt.LeftButton, pos=steps.visualItemRect(item).center())

    def reach(self, kind):
        self.wait(lambda: self.screen and self.state.current.kind == kind)

    def capture(self, kind, key="Space"):
        self.reach(kind)
        self.wait(self.screen.step_page.capture.isEnabled)
        before = len(self.screen.workflow.session.captures)
        self.press(key)
        self.wait(lambda: len(self.screen.workflow.session.captures) > before)
        self.screen.refresh()

    def practise(self, *kinds):
        """On the practice bench: do as told and capture, at each of these steps."""
        for kind in kinds:
            self.reach(kind)
            self.press("F2")
            self.capture(kind)

    def settled_result(self):
        def ready():
            record = self.view.record
            idle = not (self.state.busy if self.screen else self.window.files.computing.busy)
            return idle and self.view.isVisible() and record is not None and not record.result.provisional

        if self.screen:
            self.screen.refresh()
        self.wait(ready)
        return self.view.record.result

    def reading(self, name="eps_real"):
        return float(self.view.readouts.values[name].text().replace("−", "-"))
