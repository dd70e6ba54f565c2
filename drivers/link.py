"""One VISA session, on a thread of its own so that no call into VISA can outlast a deadline or a cancel."""

import contextlib
import functools
import os
import queue
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from drivers.errors import BadReply, Cancelled, InstrumentError, LinkError, NoReply

T = TypeVar("T")

_CANCEL_POLL = 0.05
_CHUNK_BYTES = 1 << 20
_MAX_LINE_BYTES = 1 << 20
# A pulled cable then shows within 10 s, however long the sweep.
_KEEPALIVE = {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}


class Link:
    """After any failure it closes itself for good: a reply that comes late then has nowhere to go.

    `open`, `write` and the two readers block, and are meant to be called inside `run`.
    """

    def __init__(self, resource: str) -> None:
        self.closed = False
        self._name = resource
        self._is_socket = resource.upper().endswith("::SOCKET")
        self._manager = _resource_manager(self._is_socket)
        self.backend = str(self._manager.visalib)
        self._resource: Any = None
        self._socket: socket.socket | None = None
        self._timeout = 0.0
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._worker = threading.Thread(target=self._work, name="visa", daemon=True)
        self._worker.start()

    def run(self, job: Callable[[], T], timeout: float, cancel: threading.Event | None) -> T:
        """Do `job` on the link's thread. Raises Cancelled, NoReply, BadReply or LinkError."""
        if cancel is not None and cancel.is_set():
            raise Cancelled("Cancelled.")
        outcome: Future[T] = Future()
        deadline = time.monotonic() + timeout
        try:
            self._jobs.put((functools.partial(self._with_timeout, job, timeout), outcome))
            while not _ends_within(outcome, _CANCEL_POLL):
                if cancel is not None and cancel.is_set():
                    raise Cancelled("Cancelled.")
                if time.monotonic() > deadline:
                    raise NoReply(f"no answer within {timeout:.2g} s")
            return outcome.result()
        except BaseException as error:
            self.close()
            # pyvisa-py raises OSError, its own errors and bare Exceptions, by link and by moment.
            if isinstance(error, Exception) and not isinstance(error, InstrumentError):
                raise LinkError(_cause(error)) from error
            raise

    def close(self) -> None:
        if self.closed:
            return
        self.closed = True
        self._jobs.put(None)
        if self._socket is not None:
            with contextlib.suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        else:
            # Closing is the only portable way to end a read that is under way, and it may block too.
            threading.Thread(target=self._release, name="visa close", daemon=True).start()
        self._worker.join(0.1)

    def open(self) -> None:
        self._resource = self._manager.open_resource(self._name, open_timeout=round(self._timeout * 1e3))
        self._resource.read_termination = "\n"
        self._resource.chunk_size = _CHUNK_BYTES
        self._set_visa_timeout()
        if self._is_socket:
            self._socket = _tune_socket(self._resource)
        else:
            # These links share one output queue with the session before. Not all can clear it.
            with contextlib.suppress(Exception):
                self._resource.clear()

    def write(self, command: str) -> None:
        self._resource.write_raw(command.encode("latin-1") + b"\n")

    def read_line(self) -> str:
        line = self._read_to_line_feed(_MAX_LINE_BYTES)
        if len(line) == _MAX_LINE_BYTES:
            raise BadReply("a reply with no end")
        return line.decode("latin-1").strip()

    def read_block(self, max_bytes: int) -> bytes:
        """The payload of a definite-length block, which may hold line feeds. Its terminator is read too."""
        head = self._read_to_line_feed(_CHUNK_BYTES)
        start = 2 + int(head[1:2]) if head[:1] == b"#" and head[1:2].isdigit() else 2
        if not head[2:start].isdigit():
            raise BadReply(f"{head[:20].decode('latin-1')!r} in place of binary data")
        end = start + int(head[2:start])
        if end - start > max_bytes:
            raise BadReply(f"{end - start} bytes in place of at most {max_bytes}")
        if len(head) <= end:
            self._resource.read_termination = None
            head += self._resource.read_bytes(end + 1 - len(head))
            self._resource.read_termination = "\n"
        if head[end:] == b"\r":
            head += self._read_to_line_feed(1)
        if head[end:].strip():
            raise BadReply("more data than its header announced")
        return head[start:end]

    def _read_to_line_feed(self, max_bytes: int) -> bytes:
        return self._resource.read_bytes(max_bytes, break_on_termchar=True)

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


class _WatchedSocket(socket.socket):
    """Reports that the peer has hung up. pyvisa-py would spin until its timeout instead."""

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if data := super().recv(size, flags):
            return data
        raise ConnectionAbortedError(0, "the analyser closed the connection")


def _tune_socket(resource: Any) -> socket.socket | None:
    """Reach under pyvisa-py, which has no setting for these. Any other back end is left as it is."""
    session = getattr(resource.visalib, "sessions", {}).get(resource.session)
    if session is None or not isinstance(getattr(session, "interface", None), socket.socket):
        return None
    watched = session.interface = _WatchedSocket(fileno=session.interface.detach())
    session.max_recv_size = _CHUNK_BYTES
    with contextlib.suppress(OSError):
        # Nagle's algorithm would hold each query that follows a command for 40 ms.
        watched.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        watched.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        for name, value in _KEEPALIVE.items():
            if hasattr(socket, name):
                watched.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
    return watched


@functools.cache
def _resource_manager(for_socket: bool) -> Any:
    """pyvisa-py for sockets, which need nothing of a vendor; otherwise a vendor's VISA if there is one."""
    import pyvisa  # Slow to load, and most commands never need it.

    library = os.environ.get("PYVISA_LIBRARY", "@py" if for_socket else "")
    try:
        return pyvisa.ResourceManager(library)
    except (OSError, ValueError, pyvisa.Error) as error:
        raise InstrumentError(
            f"The VISA library cannot be loaded: {_cause(error)}. "
            "Set PYVISA_LIBRARY=@py to use the built-in one."
        ) from error


def _ends_within(outcome: Future[Any], seconds: float) -> bool:
    try:
        outcome.exception(seconds)
    except TimeoutError:
        return False
    return True


def _cause(error: Exception) -> str:
    text = error.strerror if isinstance(error, OSError) and error.strerror else str(error)
    return " ".join(text.split()).rstrip(".") or type(error).__name__
