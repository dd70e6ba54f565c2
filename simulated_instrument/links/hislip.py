"""HiSLIP 1.0 (IVI-6.1) in synchronised mode: one connection for messages, and one that can overtake them."""

import io
import itertools
import socket
import struct
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from simulated_instrument.dialects.common import Dialect
from simulated_instrument.links.conversation import (
    MAX_MESSAGE_BYTES,
    Protocol,
    QueuedConversation,
    Reply,
    hang_up,
    read_exactly,
)

_HEADER = struct.Struct("!2sBBIQ")
_VERSION = 0x0100
_VENDOR = int.from_bytes(b"SL")
_LARGEST_PAYLOAD = 1 << 20
# Not a multiple of 8, so that the headers of a long reply fall inside its numbers.
_FRAGMENT_BYTES = 49_999
_BAD_HEADER, _BAD_START, _UNKNOWN_TYPE = 1, 3, 1


class _Type(IntEnum):
    INITIALIZE = 0
    INITIALIZE_RESPONSE = 1
    FATAL_ERROR = 2
    ERROR = 3
    DATA = 6
    DATA_END = 7
    DEVICE_CLEAR_COMPLETE = 8
    DEVICE_CLEAR_ACKNOWLEDGE = 9
    REMOTE_LOCAL_CONTROL = 10
    REMOTE_LOCAL_RESPONSE = 11
    MAXIMUM_MESSAGE_SIZE = 15
    MAXIMUM_MESSAGE_SIZE_RESPONSE = 16
    ASYNC_INITIALIZE = 17
    ASYNC_INITIALIZE_RESPONSE = 18
    ASYNC_DEVICE_CLEAR = 19
    STATUS_QUERY = 21
    STATUS_RESPONSE = 22
    ASYNC_DEVICE_CLEAR_ACKNOWLEDGE = 23
    LOCK_INFO = 24
    LOCK_INFO_RESPONSE = 25


@dataclass(frozen=True)
class _Packet:
    type: int
    control: int = 0
    parameter: int = 0
    payload: bytes = b""

    def send(self, client: socket.socket) -> None:
        header = _HEADER.pack(b"HS", self.type, self.control, self.parameter, len(self.payload))
        client.sendall(header + self.payload)


class _Session:
    def __init__(self, protocol: Protocol, client: socket.socket) -> None:
        self.clients = [client]
        self.fragment_bytes = _FRAGMENT_BYTES
        self.clearing = False
        self.conversation = QueuedConversation(protocol, client, self._deliver)
        self._sending = threading.Lock()

    def send(self, packet: _Packet) -> None:
        with self._sending:
            packet.send(self.clients[0])

    def _deliver(self, reply: Reply, message_id: int) -> None:
        size = self.fragment_bytes
        for start in range(0, len(reply.data), size):
            if self.clearing:
                return
            last = reply.whole and start + size >= len(reply.data)
            self.send(
                _Packet(
                    _Type.DATA_END if last else _Type.DATA, 0, message_id, reply.data[start : start + size]
                )
            )


class Hislip(Protocol):
    resource = "TCPIP0::{host}::hislip0,{port}::INSTR"
    usual_port = 4880

    def __init__(self, dialect: Dialect) -> None:
        super().__init__(dialect)
        self._sessions: dict[int, _Session] = {}
        self._numbers = itertools.count(1)

    def serve(self, client: socket.socket, stream: io.BufferedReader) -> None:
        packets = (packet for packet in _packets(client, stream) if self.state != "silent")
        first = next(packets)
        session = self._sessions.get(first.parameter)
        if first.type == _Type.INITIALIZE and first.payload.lower() in (b"", b"hislip0"):
            self._serve_messages(client, packets)
        elif first.type == _Type.ASYNC_INITIALIZE and session and len(session.clients) == 1:
            self._serve_controls(client, packets, session)
        else:
            _Packet(_Type.FATAL_ERROR, _BAD_START).send(client)

    def _serve_messages(self, client: socket.socket, packets: Iterator[_Packet]) -> None:
        number = next(self._numbers) % 0x10000
        session = self._sessions[number] = _Session(self, client)
        try:
            session.send(_Packet(_Type.INITIALIZE_RESPONSE, 0, _VERSION << 16 | number))
            for packet in packets:
                if session.conversation.deaf:
                    continue
                if packet.type == _Type.DEVICE_CLEAR_COMPLETE:
                    # Messages sent before the clear may have arrived after it.
                    session.conversation.clear()
                    session.conversation.settle()
                    session.clearing = False
                    session.send(_Packet(_Type.DEVICE_CLEAR_ACKNOWLEDGE))
                elif packet.type not in (_Type.DATA, _Type.DATA_END):
                    session.send(_Packet(_Type.ERROR, _UNKNOWN_TYPE))
                elif not session.clearing:
                    end = packet.type == _Type.DATA_END
                    session.conversation.receive(packet.payload, end=end, number=packet.parameter)
        finally:
            del self._sessions[number]
            session.conversation.close()
            for each in session.clients:
                hang_up(each)

    def _serve_controls(self, client: socket.socket, packets: Iterator[_Packet], session: _Session) -> None:
        session.clients.append(client)
        _Packet(_Type.ASYNC_INITIALIZE_RESPONSE, 0, _VENDOR).send(client)
        for packet in packets:
            if not session.conversation.deaf:
                self._control(packet, session).send(client)

    def _control(self, packet: _Packet, session: _Session) -> _Packet:
        match packet.type:
            case _Type.MAXIMUM_MESSAGE_SIZE:
                clients_limit = int.from_bytes(packet.payload) - _HEADER.size
                session.fragment_bytes = max(1, min(_FRAGMENT_BYTES, clients_limit))
                return _Packet(_Type.MAXIMUM_MESSAGE_SIZE_RESPONSE, payload=MAX_MESSAGE_BYTES.to_bytes(8))
            case _Type.ASYNC_DEVICE_CLEAR:
                session.clearing = True
                session.conversation.clear()
                return _Packet(_Type.ASYNC_DEVICE_CLEAR_ACKNOWLEDGE)
            case _Type.STATUS_QUERY:
                return _Packet(_Type.STATUS_RESPONSE, self.dialect.status_byte)
            case _Type.REMOTE_LOCAL_CONTROL:
                return _Packet(_Type.REMOTE_LOCAL_RESPONSE)
            case _Type.LOCK_INFO:
                return _Packet(_Type.LOCK_INFO_RESPONSE)
        return _Packet(_Type.ERROR, _UNKNOWN_TYPE)


def _packets(client: socket.socket, stream: io.BufferedReader) -> Iterator[_Packet]:
    while True:
        prologue, kind, control, parameter, length = _HEADER.unpack(read_exactly(stream, _HEADER.size))
        if prologue != b"HS" or length > _LARGEST_PAYLOAD:
            _Packet(_Type.FATAL_ERROR, _BAD_HEADER).send(client)
            raise ConnectionAbortedError
        yield _Packet(kind, control, parameter, read_exactly(stream, length))
