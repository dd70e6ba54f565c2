"""Slow work off the window's thread, with the answer brought back to it."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from app.errors import StorageError
from nrw import InputError
from nrw.values.phrases import phrase

T = TypeVar("T")


def explain(error: BaseException) -> str:
    if isinstance(error, InputError | StorageError):
        return str(error)
    logging.getLogger(__name__).error("Unexpected failure", exc_info=error)
    return phrase(
        "slabscope met a fault of its own ({name}: {error}). Captures already taken are safe. Try again, or "
        "close the window and continue the measurement.",
        name=type(error).__name__,
        error=error,
    )


class Errands(QObject):
    """Jobs run one at a time, in order. With `newest_only`, a new job makes those before it void."""

    _finished = Signal(object, object)

    def __init__(self, *, newest_only: bool = False) -> None:
        super().__init__()
        self._newest_only = newest_only
        self._pool = ThreadPoolExecutor(1, "window-errand")
        self._wanted: dict[object, Future[None]] = {}
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return bool(self._wanted)

    def run(self, job: Callable[[], T], done: Callable[[T], object], failed: Callable[[str], object]) -> None:
        ticket = object()

        def work() -> None:
            try:
                answer = partial(done, job())
            except Exception as error:
                answer = partial(failed, explain(error))
            self._finished.emit(ticket, answer)

        if self._newest_only:
            self.forget()
        self._wanted[ticket] = self._pool.submit(work)

    def forget(self) -> None:
        for future in self._wanted.values():
            future.cancel()
        self._wanted.clear()

    def finish(self) -> None:
        """Blocks until every job has run."""
        self._pool.shutdown()

    def _deliver(self, ticket: object, answer: Callable[[], object]) -> None:
        if self._wanted.pop(ticket, None) is not None:
            answer()
