"""Starts Qt, shows the window, and returns when it has been closed."""

import gc
import signal
import sys
from contextlib import AbstractContextManager
from types import TracebackType

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QFontDatabase, QIcon
from PySide6.QtWidgets import QApplication, QMessageBox
from threadpoolctl import threadpool_limits

from app.language import translated
from app.processes import workers
from app.report.fonts import japanese_font
from app.window.errands import explain
from app.window.icon import ICON
from app.window.main_window import MainWindow
from app.workflow.workflow import Workflow
from nrw.values.phrases import joined

_TEXT_PIXELS = 14
_USUAL_SIZE = (1440, 860)
# Python hands its lock from a busy thread to the window's only this often, and one frame asks many times.
_SWITCH_SECONDS = 0.0005
_WORKERS = 3  # For the evaluation of the captures, the live fit and a report, which may all run at once.
_SLOW_TO_LOAD = ("app.workflow.evaluation", "skrf.calibration", "app.report.page")


def prepare_application() -> QApplication:
    application = QApplication.instance() or QApplication(["slabscope"])
    assert isinstance(application, QApplication)
    application.setStyle("Fusion")
    application.setWindowIcon(QIcon(str(ICON)))
    if not QFontDatabase.families(QFontDatabase.WritingSystem.Japanese):
        QFontDatabase.addApplicationFont(str(japanese_font()))
    font = application.font()
    font.setPixelSize(_TEXT_PIXELS)
    application.setFont(font)
    sys.setswitchinterval(_SWITCH_SECONDS)
    threadpool_limits(1)  # Between sweeps, the threads of the linear algebra would spin on the other cores.
    # The libraries' objects live for ever, and looking them over stops every thread for a tenth of a second.
    gc.freeze()
    return application


def window_workers() -> AbstractContextManager[None]:
    return workers(_WORKERS, loading=_SLOW_TO_LOAD)


def run(workflow: Workflow | None = None, *, has_console: bool = True) -> None:
    with window_workers():
        _show(workflow, has_console=has_console)


def _show(workflow: Workflow | None, *, has_console: bool) -> None:
    application = prepare_application()
    window = MainWindow()
    window.get_ready()
    if workflow is not None:
        window.show_workflow(workflow)
    room = window.screen().availableSize()
    window.resize(min(_USUAL_SIZE[0], room.width()), min(_USUAL_SIZE[1], room.height()))
    if room.width() <= _USUAL_SIZE[0] or room.height() <= _USUAL_SIZE[1]:
        window.showMaximized()
    else:
        window.show()

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        window.notify(explain(error))

    # Python sees Ctrl-C only while it runs, so a timer wakes it.
    alarm = QTimer(window, interval=200)
    alarm.timeout.connect(lambda: None)
    alarm.start()
    usual_handlers = {
        each: signal.signal(each, lambda *_: window.close()) for each in (signal.SIGINT, signal.SIGTERM)
    }
    usual_hook, sys.excepthook = sys.excepthook, report
    try:
        application.exec()
    finally:
        sys.excepthook = usual_hook
        for each, handler in usual_handlers.items():
            signal.signal(each, handler)
        window.finish()
    if window.last_words and not has_console:
        box = QMessageBox(
            QMessageBox.Icon.Warning, "slabscope", translated(joined("\n\n", window.last_words))
        )
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.exec()
