"""The listening port: it admits clients, and hands each to a protocol."""

import contextlib
import selectors
import socket
import threading

from simulated_instrument.links.conversation import Protocol, hang_up

MAX_CLIENTS = 64


class Server:
    """Listens from the moment it is made, with one thread for each client."""

    def __init__(self, protocol: Protocol, host: str, port: int) -> None:
        self._protocol = protocol
        self._listener = socket.create_server((host, port))
        self._listener.setblocking(False)
        self.address: tuple[str, int] = self._listener.getsockname()
        self._clients: set[socket.socket] = set()
        self._alarm, self._bell = socket.socketpair()
        self._acceptor = threading.Thread(target=self._accept, name="simulator", daemon=True)
        self._acceptor.start()

    def drop_clients(self) -> None:
        for client in self._clients.copy():
            hang_up(client)

    def stop(self) -> None:
        self._protocol.stopped.set()
        self._bell.close()
        self._acceptor.join()
        self._listener.close()
        self._alarm.close()
        self.drop_clients()

    def _accept(self) -> None:
        with selectors.DefaultSelector() as selector:
            selector.register(self._listener, selectors.EVENT_READ)
            selector.register(self._alarm, selectors.EVENT_READ)
            while selector.select() and not self._protocol.stopped.is_set():
                with contextlib.suppress(OSError):
                    self._admit(self._listener.accept()[0])

    def _admit(self, client: socket.socket) -> None:
        if self._protocol.state == "closed" or len(self._clients) >= MAX_CLIENTS:
            client.close()
            return
        self._clients.add(client)
        threading.Thread(target=self._serve, args=(client,), name="simulator client", daemon=True).start()

    def _serve(self, client: socket.socket) -> None:
        try:
            with contextlib.suppress(OSError), client, client.makefile("rb") as stream:
                client.setblocking(True)
                client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                self._protocol.serve(client, stream)
        finally:
            self._clients.discard(client)
