"""The socket: messages in, replies out, and the faults of a network between them."""

import contextlib
import io
import selectors
import socket
import threading
from collections.abc import Iterator
from typing import Literal, TypeAlias

from simulated_instrument.dialects.common import Dialect
from simulated_instrument.faults import Faults
from simulated_instrument.scpi import Code

MAX_MESSAGE_BYTES = 65_536
MAX_CLIENTS = 32

LinkState: TypeAlias = Literal["up", "closed", "silent"]


class Server:
    """Listens from the moment it is made, with one thread for each client."""

    def __init__(self, dialect: Dialect, host: str, port: int) -> None:
        self.faults = Faults()
        self.link: LinkState = "up"
        self._dialect = dialect
        self._listener = socket.create_server((host, port))
        self._listener.setblocking(False)
        self.address: tuple[str, int] = self._listener.getsockname()
        self._clients: set[socket.socket] = set()
        self._stopped = threading.Event()
        self._alarm, self._bell = socket.socketpair()
        self._acceptor = threading.Thread(target=self._accept, name="simulator", daemon=True)
        self._acceptor.start()

    def drop_clients(self) -> None:
        for client in self._clients.copy():
            with contextlib.suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def stop(self) -> None:
        self._stopped.set()
        self._bell.close()
        self._acceptor.join()
        self._listener.close()
        self._alarm.close()
        self.drop_clients()

    def _accept(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._alarm, selectors.EVENT_READ)
            while selector.select() and not self._stopped.is_set():
                with contextlib.suppress(OSError):
                    self._admit(self._listener.accept()[0])

    def _admit(self, client: socket.socket) -> None:
        if self.link == "closed" or len(self._clients) >= MAX_CLIENTS:
            client.close()
            return
        self._clients.add(client)
        threading.Thread(target=self._serve, args=(client,), name="simulator client", daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        try:
            with contextlib.suppress(OSError), client, client.makefile("rb") as stream:
                client.setblocking(True)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._converse(client, self._messages(stream))
        finally:
            self._clients.discard(client)

    def _converse(self, client: socket.socket, messages: Iterator[str]) -> None:
        greeting, stalled = self._dialect.greeting, False
        for message in messages:
            if stalled or self.link == "silent":
                continue
            if fault := self.faults.on_message(message):
                if fault.kind == "drop":
                    return
                stalled = True
            elif (reply := self._dialect.execute(message)) is not None:
                client.sendall(greeting + self._after_faults(message, reply + b"\n"))
                greeting = b""

    def _after_faults(self, message: str, reply: bytes) -> bytes:
        fault = self.faults.on_reply(message, reply)
        if fault and fault.kind == "cut":
            return reply[: len(reply) // 2]
        if fault:
            self._stopped.wait(fault.delay)
        return reply

    def _messages(self, stream: io.BufferedReader) -> Iterator[str]:
        """Whole lines, however they were split or merged on the way. One that is too long is skipped."""
        overlong = False
        while line := stream.readline(MAX_MESSAGE_BYTES):
            complete = line.endswith(b"\n")
            if complete and not overlong:
                yield line.decode("latin-1").strip()
            elif len(line) == MAX_MESSAGE_BYTES and not overlong:
                with self._dialect.turn:
                    self._dialect.report(Code.TOO_MUCH_DATA)
            overlong = not complete
