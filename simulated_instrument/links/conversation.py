"""What the protocols share: one client's messages and replies, and the faults between them."""

import contextlib
import io
import queue
import socket
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Literal, TypeAlias

from simulated_instrument.dialects.common import Dialect
from simulated_instrument.faults import Faults
from simulated_instrument.scpi import Code

MAX_MESSAGE_BYTES = 65_536

LinkState: TypeAlias = Literal["up", "closed", "silent"]


class Protocol(ABC):
    """One for each server."""

    resource: ClassVar[str]
    """With {host} and {port} to fill in."""
    usual_port: ClassVar[int | None] = None
    """None where it is the model's."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.faults = Faults()
        self.state: LinkState = "up"
        self.stopped = threading.Event()

    @abstractmethod
    def serve(self, client: socket.socket, stream: io.BufferedReader) -> None:
        """Until the connection ends, which may show as an OSError."""

    def report(self, code: Code) -> None:
        with self.dialect.turn:
            self.dialect.report(code)


@dataclass(frozen=True)
class Reply:
    data: bytes
    whole: bool


class Conversation:
    def __init__(self, protocol: Protocol) -> None:
        self._protocol = protocol
        self._stalled = False

    @property
    def deaf(self) -> bool:
        return self._stalled or self._protocol.state == "silent"

    def answer(self, message: str, given_up: threading.Event) -> Reply | None:
        """Run a message. `given_up` ends any wait. A dropped link is a ConnectionError."""
        faults = self._protocol.faults
        if self.deaf:
            return None
        if fault := faults.on_message(message):
            self._stalled = True
            if fault.kind == "drop":
                raise ConnectionAbortedError
            return None
        with self._protocol.dialect.waiting_until(given_up):
            reply = self._protocol.dialect.execute(message)
        if reply is None:
            return None
        reply += b"\n"
        fault = faults.on_reply(message, reply)
        if fault and fault.kind == "cut":
            return Reply(reply[: len(reply) // 2], whole=False)
        if fault:
            given_up.wait(fault.delay)
        return Reply(reply, whole=True)


class QueuedConversation(Conversation):
    """Runs messages on a thread of its own, so that a device clear can overtake them."""

    def __init__(
        self, protocol: Protocol, client: socket.socket, deliver: Callable[[Reply, int], None]
    ) -> None:
        super().__init__(protocol)
        self._client, self._deliver = client, deliver
        self._partial: bytes | None = b""
        """None while the rest of a message that is too long is being skipped."""
        self._cleared = threading.Event()
        self._delivering = threading.Lock()
        self._waiting: queue.SimpleQueue[tuple[str, int, threading.Event] | None] = queue.SimpleQueue()
        threading.Thread(target=self._work, name="simulator messages", daemon=True).start()

    def receive(self, data: bytes, *, end: bool, number: int = 0) -> None:
        """Part of a message. Its reply will be delivered with `number`."""
        if self._partial is not None:
            self._partial += data
            if len(self._partial) > MAX_MESSAGE_BYTES:
                self._protocol.report(Code.TOO_MUCH_DATA)
                self._partial = None
        if end:
            for line in filter(bytes.strip, (self._partial or b"").split(b"\n")):
                self._waiting.put((line.decode("latin-1").strip(), number, self._cleared))
            self._partial = b""

    def clear(self) -> None:
        """Device clear: forget all input, and end a wait for a sweep. Settings and the sweep itself stay."""
        self._cleared.set()
        self._cleared, self._partial = threading.Event(), b""
        with self._protocol.dialect.turn:
            self._protocol.dialect.turn.notify_all()

    def settle(self) -> None:
        """Wait for a reply that was on its way out when the device was cleared."""
        with self._delivering:
            pass

    def close(self) -> None:
        """What has arrived is still run."""
        self._waiting.put(None)

    def _work(self) -> None:
        while task := self._waiting.get():
            message, number, cleared = task
            try:
                reply = None if cleared.is_set() else self.answer(message, cleared)
                with self._delivering:
                    if reply and not cleared.is_set():
                        self._deliver(reply, number)
            except OSError:
                hang_up(self._client)


def hang_up(client: socket.socket) -> None:
    with contextlib.suppress(OSError):
        client.shutdown(socket.SHUT_RDWR)


def read_exactly(stream: io.BufferedReader, count: int) -> bytes:
    if len(data := stream.read(count)) < count:
        raise ConnectionAbortedError
    return data
