"""Heavy work in processes of its own: Python runs one thread at a time, and the window must have its turn.

`aside` is the one way in. It uses a worker process inside `with workers(...)`, and otherwise works in place,
so a short command pays for no process. Workers only compute: they hold no capture and write no file.
"""

import ctypes
import importlib
import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any, ParamSpec, TypeVar

from app.language import current_language, speaking
from app.parcels import Parcel, opened_answer, opened_job, packed_answer, packed_job
from nrw.values.phrases import phrase

P = ParamSpec("P")
T = TypeVar("T")

_TRIES = 2
_RUNNING = b"running"  # A worker's first message.
_NICENESS, _BELOW_NORMAL_ON_WINDOWS = 15, 0x4000
# Threads of the linear algebra would only take cores from each other. And a file that a user keeps in the
# current folder must not be imported in place of one of Python's.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "PYTHONSAFEPATH": "1"}
_STARTING = threading.Lock()


class WorkerLostError(RuntimeError):
    """The same job ended two workers in a row."""


def aside(function: Callable[P, T], /, *arguments: P.args, **named: P.kwargs) -> T:
    """Call it, and wait without holding Python's lock. It must not change its arguments.

    Large arrays arrive read-only, in both directions.

    Sweeps and settings are compared by identity, so each dataclass of the arguments that the answer holds
    comes back as the very same object.
    """
    pool = _Pool.running
    return pool.call(function, arguments, named) if pool else function(*arguments, **named)


@contextmanager
def workers(count: int, *, loading: Sequence[str] = ()) -> Iterator[None]:
    """They start at once, and import the modules in `loading` while they wait for their first job."""
    if _Pool.running:
        yield
        return
    pool = _Pool.running = _Pool(count, tuple(loading))
    try:
        yield
    finally:
        _Pool.running = None
        pool.close()


class _Pool:
    running: "_Pool | None" = None

    def __init__(self, count: int, loading: tuple[str, ...]) -> None:
        self._all = [_Worker(loading) for _ in range(count)]
        self._idle, self._guard, self._free = self._all[::-1], threading.Lock(), threading.Semaphore(count)

    def call(self, function: Callable[..., T], arguments: tuple[Any, ...], named: dict[str, Any]) -> T:
        job, lent = packed_job((current_language(), function, arguments, named))
        with self._free:
            with self._guard:
                worker = self._idle.pop()  # The last that was used, whose caches are warm.
            try:
                answer = worker.answer(job)
            finally:
                with self._guard:
                    self._idle.append(worker)
        if answer is None:
            return function(*arguments, **named)
        succeeded, value = opened_answer(answer, lent)
        if not succeeded:
            raise value
        return value

    def close(self) -> None:
        for each in self._all:
            each.close()


class _Worker:
    def __init__(self, loading: tuple[str, ...]) -> None:
        self._loading, self._closed = loading, False
        self._running: Any = None
        """The last process that gave a sign of life."""
        self._started = self._start()

    def answer(self, job: Parcel) -> Parcel | None:
        """None where no process can be made to run, as when a computer's policy forbids it."""
        for _ in range(_TRIES):
            if not (started := self._started or self._start()):
                return None
            self._started, (process, pipe) = started, started
            try:
                # On Windows, the pipe to a worker that never ran stays open, and a job sent there would hang.
                if self._running is not process:
                    _awaited(process, pipe)
                    self._running = process
                job.send(pipe)
                return Parcel.take(pipe, _awaited(process, pipe))
            except (EOFError, OSError):
                self._stop()
            except BaseException:
                self._stop()  # Its late answer would be taken for that of the next job.
                raise
        if self._running is None:
            return None
        raise WorkerLostError(
            phrase("The process that did the calculation ended. The computer may be out of memory")
        )

    def close(self) -> None:
        self._closed = True
        self._stop()

    def _start(self) -> tuple[Any, Any] | None:
        if self._closed:
            raise WorkerLostError("The program is closing")
        context = multiprocessing.get_context("spawn")
        try:
            ours, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._loading), daemon=True)
            with theirs, _workers_environment(), _interrupts_held():
                process.start()
        except OSError:
            return None
        return process, ours

    def _stop(self) -> None:
        started, self._started = self._started, None
        if started:
            started[0].kill()
            started[0].join()


def _awaited(process: Any, pipe: Any) -> bytes:
    while not pipe.poll(0.2):  # On Windows an endless wait would not let Ctrl-C in.
        if not (process.is_alive() or pipe.poll()):
            raise EOFError
    return pipe.recv_bytes()


@contextmanager
def _workers_environment() -> Iterator[None]:
    """multiprocessing has no way to pass one but through our own."""
    with _STARTING:
        added = {name: value for name, value in _ENVIRONMENT.items() if name not in os.environ}
        os.environ.update(added)
        try:
            yield
        finally:
            for name in added:
                del os.environ[name]


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too, and one that is still starting would print a traceback."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it would let the signal in again.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Any, loading: Sequence[str]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _give_way()
    with suppress(EOFError, OSError):
        pipe.send_bytes(_RUNNING)
        for name in loading:
            if not pipe.poll():
                with suppress(Exception):  # The job that needs it will tell of the fault.
                    importlib.import_module(name)
        while True:
            _answer_to(Parcel.take(pipe, pipe.recv_bytes())).send(pipe)


def _give_way() -> None:
    """Where cores are few, the window and the analyser come first."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        kernel.SetPriorityClass(ctypes.c_void_p(kernel.GetCurrentProcess()), _BELOW_NORMAL_ON_WINDOWS)
    else:
        os.nice(_NICENESS)


def _end_with_parent() -> None:
    """The system tells of the parent's end however it came, and a job in hand is then of no use."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _answer_to(job: Parcel) -> Parcel:
    try:
        (language, function, arguments, named), borrowed = opened_job(job)
        with speaking(language):
            return packed_answer((True, function(*arguments, **named)), borrowed)
    except Exception as error:
        error.add_note(f"In the worker process:\n{traceback.format_exc()}")
        return packed_answer((False, error), [])
