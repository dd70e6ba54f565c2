"""SCPI straight on a socket, with a line feed after each message."""

import io
import socket
from collections.abc import Iterator

from simulated_instrument.links.conversation import MAX_MESSAGE_BYTES, Conversation, Protocol
from simulated_instrument.scpi import Code


class RawSocket(Protocol):
    resource = "TCPIP0::{host}::{port}::SOCKET"

    def serve(self, client: socket.socket, stream: io.BufferedReader) -> None:
        conversation, greeting = Conversation(self), self.dialect.greeting
        for message in self._messages(stream):
            if reply := conversation.answer(message, self.stopped):
                client.sendall(greeting + reply.data)
                greeting = b""

    def _messages(self, stream: io.BufferedReader) -> Iterator[str]:
        """Whole lines, however they were split or merged on the way. One that is too long is skipped."""
        overlong = False
        while line := stream.readline(MAX_MESSAGE_BYTES):
            complete = line.endswith(b"\n")
            if complete and not overlong:
                yield line.decode("latin-1").strip()
            elif len(line) == MAX_MESSAGE_BYTES and not overlong:
                self.report(Code.TOO_MUCH_DATA)
            overlong = not complete
