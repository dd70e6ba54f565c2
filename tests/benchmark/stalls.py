"""How long the window's event loop is kept waiting, and what the window was doing then."""

import sys
import threading
import time
from collections import Counter
from traceback import walk_stack
from typing import NamedTuple

from PySide6.QtCore import QCoreApplication, Qt, QTimer

from tests.benchmark.rows import own_name

_OVERDUE = 0.03  # Seconds. Only then is the window's stack looked at, so that looking costs it nothing.
_LOOKS = 0.005
_IN_QT = "Qt itself, or waiting for its turn"


class Stall(NamedTuple):
    seconds: float
    working: float
    """The processor time of the window's own thread in it."""
    stacks: list[list[tuple[str, str]]]

    def profile(self):
        named = [{name for each in stack if (name := own_name(*each))} or {_IN_QT} for stack in self.stacks]
        yield f"{self.seconds * 1e3:.0f} ms, of which the window's thread worked {self.working * 1e3:.0f} ms"
        for name, count in Counter(name for each in named for name in each).most_common(8):
            yield f"  {count / len(named):4.0%}  {name}"


class Pulse:
    """A timer of 5 ms, which keeps the longest wait for its beat."""

    def __init__(self):
        self._last, self._worked, self._stacks = time.perf_counter(), time.thread_time(), []
        self._longest = Stall(0.0, 0.0, [])
        self._timer = QTimer(QCoreApplication.instance(), interval=5, timerType=Qt.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()
        threading.Thread(target=self._watch, args=(threading.get_ident(),), daemon=True).start()

    def longest_since_asked(self):
        self._beat()
        longest, self._longest = self._longest, Stall(0.0, 0.0, [])
        return longest

    def _beat(self):
        now, worked = time.perf_counter(), time.thread_time()
        if now - self._last > self._longest.seconds:
            self._longest = Stall(now - self._last, worked - self._worked, self._stacks)
        self._last, self._worked, self._stacks = now, worked, []

    def _watch(self, window_thread):
        while True:
            time.sleep(max(self._last + _OVERDUE - time.perf_counter(), _LOOKS))
            if time.perf_counter() - self._last > _OVERDUE:
                if (frame := sys._current_frames().get(window_thread)) is None:
                    return
                frames = walk_stack(frame)
                self._stacks.append([(each.f_code.co_filename, each.f_code.co_name) for each, _ in frames])
