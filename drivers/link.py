"""One VISA session, on a thread of its own so that no call into VISA can outlast a deadline or a cancel."""

import contextlib
import functools
import queue
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from drivers.errors import BadReply, Cancelled, InstrumentError, LinkError, NoReply
from drivers.visa import cause_of, is_socket, resource_manager, tune_sockets
from drivers.wording import phrase

T = TypeVar("T")

_CANCEL_POLL = 0.05
_CHUNK_BYTES = 1 << 20
_MAX_LINE_BYTES = 1 << 20
_LONGEST_HEADER = 13


class Link:
    """After any failure it closes itself for good: a reply that comes late then has nowhere to go.

    `open`, `write` and the two readers block, and are meant to be called inside `run`.
    """

    def __init__(self, resource: str) -> None:
        self.closed = False
        self._name = resource
        self._is_socket = is_socket(resource)
        self._marks_ends = not self._is_socket and not resource.upper().startswith("ASRL")
        self._manager = resource_manager(resource)
        self.backend = str(self._manager.visalib)
        self._resource: Any = None
        self._sockets: list[socket.socket] = []
        self._unread = bytearray()
        self._busy = False
        self._timeout = 0.0
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._worker = threading.Thread(target=self._work, name="visa", daemon=True)
        self._worker.start()

    def run(self, job: Callable[[], T], timeout: float, cancel: threading.Event | None) -> T:
        """Do `job` on the link's thread. Raises Cancelled, NoReply, BadReply or LinkError."""
        if cancel is not None and cancel.is_set():
            raise Cancelled(phrase("Cancelled."))
        outcome: Future[T] = Future()
        deadline = time.monotonic() + timeout
        try:
            self._busy = True
            self._jobs.put((functools.partial(self._with_timeout, job, timeout), outcome))
            while not _ends_within(outcome, _CANCEL_POLL):
                if cancel is not None and cancel.is_set():
                    raise Cancelled(phrase("Cancelled."))
                if time.monotonic() > deadline:
                    raise NoReply(phrase("no answer within {timeout:.2g} s", timeout=timeout))
            self._busy = False
            return outcome.result()
        except BaseException as error:
            self.close()
            # pyvisa-py raises OSError, its own errors and bare Exceptions, by link and by moment.
            if isinstance(error, Exception) and not isinstance(error, InstrumentError):
                raise LinkError(cause_of(error)) from error
            raise

    def close(self) -> None:
        if self.closed:
            return
        self.closed = True
        self._jobs.put(None)
        # An idle VXI-11 link takes its leave in good form, since an analyser has only a few.
        if self._busy or self._is_socket:
            self._break_off()
        self._worker.join(0.1)

    def open(self) -> None:
        self._resource = self._manager.open_resource(self._name, open_timeout=round(self._timeout * 1e3))
        # Where the link marks the end of a message, stopping at each line feed would only slow blocks down.
        self._resource.read_termination = None if self._marks_ends else "\n"
        self._resource.chunk_size = _CHUNK_BYTES
        self._set_visa_timeout()
        self._sockets = tune_sockets(self._resource, _CHUNK_BYTES)
        if not self._is_socket and not self.closed:
            # These links share one output queue with the session before. Not all can clear it.
            with contextlib.suppress(Exception):
                self._resource.clear()

    def write(self, command: str) -> None:
        self._resource.write_raw(command.encode("latin-1") + b"\n")

    def read_line(self) -> str:
        return self._take(self._line_length(_MAX_LINE_BYTES)).decode("latin-1").strip()

    def read_array(self, max_bytes: int) -> bytes:
        """A line of text, or the payload of a definite-length block, which may hold line feeds."""
        head = self._take(self._line_length(max_bytes + _LONGEST_HEADER))
        if not head.startswith(b"#") and head.isascii() and head.strip():
            return head
        start = 2 + int(head[1:2]) if head[:1] == b"#" and head[1:2].isdigit() else 2
        if head[:1] != b"#" or not head[2:start].isdigit():
            raise BadReply(phrase("{reply!r} in place of data", reply=head[:20].decode("latin-1")))
        end = start + int(head[2:start])
        if end - start > max_bytes:
            raise BadReply(
                phrase("{size} bytes in place of at most {max_bytes}", size=end - start, max_bytes=max_bytes)
            )
        if len(head) <= end:
            head += self._take(end + 1 - len(head))
        if head[end:] == b"\r":
            head += self._take(1)
        if head[end:].strip():
            raise BadReply(phrase("more data than its header announced"))
        return head[start:end]

    def _line_length(self, max_bytes: int) -> int:
        while (length := self._unread.find(b"\n") + 1) == 0:
            if len(self._unread) >= max_bytes:
                raise BadReply(phrase("a reply with no end"))
            self._receive()
        return length

    def _take(self, count: int) -> bytes:
        if len(self._unread) < count and not self._marks_ends:
            self._resource.read_termination = None
            self._unread += self._resource.read_bytes(count - len(self._unread))
            self._resource.read_termination = "\n"
        while len(self._unread) < count:
            self._receive()
        taken = bytes(self._unread[:count])
        del self._unread[:count]
        return taken

    def _receive(self) -> None:
        piece = self._resource.read_bytes(_CHUNK_BYTES, break_on_termchar=True)
        if not piece:
            # Once a HiSLIP message has ended, pyvisa-py does not wait for another.
            raise NoReply(phrase("the reply ended early"))
        self._unread += piece
        if self._marks_ends and len(piece) < _CHUNK_BYTES and not piece.endswith(b"\n"):
            self._unread += b"\n"

    def _break_off(self) -> None:
        for each in self._sockets:
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
        if not self._sockets:
            # Closing is the only portable way to end a read that is under way, and it may block too.
            threading.Thread(target=self._release, name="visa close", daemon=True).start()

    def _with_timeout(self, job: Callable[[], T], timeout: float) -> T:
        if timeout != self._timeout:
            self._timeout = timeout
            self._set_visa_timeout()
        return job()

    def _set_visa_timeout(self) -> None:
        # Later than our own deadline: it only frees a thread that has been given up.
        if self._resource is not None:
            self._resource.timeout = min(self._timeout + 1, 4e6) * 1e3

    def _work(self) -> None:
        while task := self._jobs.get():
            job, outcome = task
            try:
                outcome.set_result(job())
            except Exception as error:
                outcome.set_exception(error)
        self._release()

    def _release(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()
        for each in self._sockets:
            each.close()


def _ends_within(outcome: Future[Any], seconds: float) -> bool:
    try:
        outcome.exception(seconds)
    except TimeoutError:
        return False
    return True
