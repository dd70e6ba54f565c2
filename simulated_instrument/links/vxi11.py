"""The core channel of VXI-11: remote procedure calls (RFC 5531) in which the client fetches each reply."""

import io
import select
import socket
import struct
import threading
import time
from enum import IntEnum

from simulated_instrument.links.conversation import (
    MAX_MESSAGE_BYTES,
    Protocol,
    QueuedConversation,
    Reply,
    read_exactly,
)
from simulated_instrument.scpi import Code

_CORE_PROGRAM = 0x0607AF
_LAST_FRAGMENT = 1 << 31
_LARGEST_CALL = 1 << 20
# Neither is a multiple of 8, so that a long reply is divided inside its numbers.
_FRAGMENT_BYTES, _MOST_BYTES_PER_READ = 16_380, 49_999
_MAX_LINKS = 16
_LOOK_FOR_HANG_UP = 0.1
_SUCCESS, _NO_SUCH_PROGRAM, _NO_SUCH_PROCEDURE, _GARBAGE = 0, 1, 3, 4
_END_FLAG, _TERMINATOR_FLAG = 8, 128
_COUNT_REACHED, _TERMINATOR_SEEN, _END_REACHED = 1, 2, 4


class _Procedure(IntEnum):
    CREATE_LINK = 10
    WRITE = 11
    READ = 12
    READ_STATUS_BYTE = 13
    TRIGGER = 14
    CLEAR = 15
    REMOTE = 16
    LOCAL = 17
    LOCK = 18
    UNLOCK = 19
    DESTROY_LINK = 23


class _Error(IntEnum):
    NONE = 0
    NO_SUCH_DEVICE = 3
    NO_SUCH_LINK = 4
    NOT_SUPPORTED = 8
    OUT_OF_RESOURCES = 9
    TIMEOUT = 15


# How many more words follow the error in a reply.
_EMPTY_WORDS = {_Procedure.WRITE: 1, _Procedure.READ: 2, _Procedure.READ_STATUS_BYTE: 1}


class _Arguments:
    """XDR, as far as it is needed. Running out of data is a struct.error."""

    def __init__(self, data: bytes) -> None:
        self._stream = io.BytesIO(data)

    def words(self, count: int) -> tuple[int, ...]:
        return struct.unpack(f"!{count}I", self._stream.read(4 * count))

    def opaque(self) -> bytes:
        (length,) = self.words(1)
        data: bytes = struct.unpack(f"{length}s{-length % 4}x", self._stream.read(length + -length % 4))[0]
        return data


def _words(*values: int) -> bytes:
    return struct.pack(f"!{len(values)}I", *values)


class _Link:
    def __init__(self, protocol: Protocol, client: socket.socket) -> None:
        self._protocol, self._client = protocol, client
        self._output, self._whole = bytearray(), False
        self._arrival = threading.Condition()
        self.conversation = QueuedConversation(protocol, client, self._deliver)

    def write(self, arguments: _Arguments) -> bytes:
        flags, data = arguments.words(3)[2], arguments.opaque()
        if self._discard_output():
            self._protocol.report(Code.QUERY_INTERRUPTED)
        self.conversation.receive(data, end=bool(flags & _END_FLAG) or data.endswith(b"\n"))
        return _words(_Error.NONE, len(data))

    def read(self, arguments: _Arguments) -> bytes:
        wanted, milliseconds, _, flags, terminator = arguments.words(5)
        deadline = time.monotonic() + milliseconds / 1e3
        with self._arrival:
            while not self._output:
                if (left := deadline - time.monotonic()) <= 0:
                    return _words(_Error.TIMEOUT, 0, 0)
                if not self._arrival.wait(min(left, _LOOK_FOR_HANG_UP)) and self._has_hung_up():
                    raise ConnectionAbortedError
            data, reason = bytes(self._output[: min(wanted, _MOST_BYTES_PER_READ)]), 0
            if flags & _TERMINATOR_FLAG and (length := data.find(terminator % 256) + 1):
                data, reason = data[:length], _TERMINATOR_SEEN
            del self._output[: len(data)]
            reason |= _COUNT_REACHED * (len(data) == wanted) | _END_REACHED * (
                self._whole and not self._output
            )
        return _words(_Error.NONE, reason, len(data)) + data + bytes(-len(data) % 4)

    def clear(self) -> None:
        self.conversation.clear()
        self.conversation.settle()
        self._discard_output()

    def _discard_output(self) -> bool:
        with self._arrival:
            unread, self._output = bool(self._output), bytearray()
        return unread

    def _deliver(self, reply: Reply, _: int) -> None:
        with self._arrival:
            self._output, self._whole = bytearray(reply.data), reply.whole
            self._arrival.notify()

    def _has_hung_up(self) -> bool:
        return bool(select.select([self._client], [], [], 0)[0]) and not self._client.recv(1, socket.MSG_PEEK)


class Vxi11(Protocol):
    """A real analyser has its port looked up at port 111. Here the resource names it."""

    resource = "TCPIP0::{host},{port}::inst0::INSTR"
    usual_port = 0

    def serve(self, client: socket.socket, stream: io.BufferedReader) -> None:
        links: dict[int, _Link] = {}

        def deaf() -> bool:
            return self.state == "silent" or any(link.conversation.deaf for link in links.values())

        try:
            while True:
                call = _read_record(stream)
                if not deaf():
                    _send_record(client, self._answer(_Arguments(call), client, links))
        except struct.error:
            return  # It is not a remote procedure call at all.
        finally:
            for link in links.values():
                link.conversation.close()

    def _answer(self, call: _Arguments, client: socket.socket, links: dict[int, _Link]) -> bytes:
        number, _, _, program, _, procedure = call.words(6)
        for _credentials_then_verifier in range(2):
            call.words(1)
            call.opaque()
        accepted = _words(number, 1, 0, 0, 0)
        if program != _CORE_PROGRAM:
            return accepted + _words(_NO_SUCH_PROGRAM)
        if procedure not in list(_Procedure):
            # Procedure 0 does nothing, and every program has it.
            return accepted + _words(_NO_SUCH_PROCEDURE if procedure else _SUCCESS)
        try:
            if procedure == _Procedure.CREATE_LINK:
                return accepted + _words(_SUCCESS) + self._create_link(call, client, links)
            return accepted + _words(_SUCCESS) + self._on_link(_Procedure(procedure), call, links)
        except struct.error:
            return accepted + _words(_GARBAGE)

    def _create_link(self, call: _Arguments, client: socket.socket, links: dict[int, _Link]) -> bytes:
        call.words(3)
        if call.opaque().lower() != b"inst0":
            return _words(_Error.NO_SUCH_DEVICE, 0, 0, 0)
        if len(links) >= _MAX_LINKS:
            return _words(_Error.OUT_OF_RESOURCES, 0, 0, 0)
        number = max(links, default=0) + 1
        links[number] = _Link(self, client)
        return _words(_Error.NONE, number, 0, MAX_MESSAGE_BYTES)

    def _on_link(self, procedure: _Procedure, call: _Arguments, links: dict[int, _Link]) -> bytes:
        (number,) = call.words(1)
        if (link := links.get(number)) is None:
            return _words(_Error.NO_SUCH_LINK, *[0] * _EMPTY_WORDS.get(procedure, 0))
        match procedure:
            case _Procedure.WRITE:
                return link.write(call)
            case _Procedure.READ:
                return link.read(call)
            case _Procedure.READ_STATUS_BYTE:
                return _words(_Error.NONE, self.dialect.status_byte)
            case _Procedure.CLEAR:
                link.clear()
            case _Procedure.DESTROY_LINK:
                links.pop(number).conversation.close()
            case _Procedure.TRIGGER | _Procedure.LOCK | _Procedure.UNLOCK:
                return _words(_Error.NOT_SUPPORTED)
        return _words(_Error.NONE)


def _read_record(stream: io.BufferedReader) -> bytes:
    record, last = b"", 0
    while not last:
        last, length = divmod(int.from_bytes(read_exactly(stream, 4)), _LAST_FRAGMENT)
        if len(record) + length > _LARGEST_CALL:
            raise ConnectionAbortedError
        record += read_exactly(stream, length)
    return record


def _send_record(client: socket.socket, record: bytes) -> None:
    for start in range(0, len(record), _FRAGMENT_BYTES):
        fragment = record[start : start + _FRAGMENT_BYTES]
        last = start + _FRAGMENT_BYTES >= len(record)
        client.sendall(_words(_LAST_FRAGMENT * last | len(fragment)) + fragment)
