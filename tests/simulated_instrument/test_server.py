import socket
from contextlib import contextmanager

import pytest

from simulated_instrument import Bench, Plate, Scene, Simulator
from simulated_instrument.links.conversation import MAX_MESSAGE_BYTES
from tests.drivers.rig import PATIENCE


@pytest.fixture
def simulator():
    with Simulator(Bench(), sweep_time=0, scenes={"reflect": Scene(Plate(), 1e-3)}) as simulator:
        yield simulator


@contextmanager
def client_of(simulator):
    with (
        socket.create_connection(("127.0.0.1", simulator.port), PATIENCE) as client,
        client.makefile("rb") as replies,
    ):
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield client, replies


def all_replies_to(simulator, data):
    with client_of(simulator) as (client, replies):
        client.sendall(data)
        client.shutdown(socket.SHUT_WR)
        return replies.read()


def test_it_listens_on_loopback(simulator):
    assert simulator.is_local
    assert simulator.resource == f"TCPIP0::127.0.0.1::{simulator.port}::SOCKET"


def test_messages_may_be_merged_or_split_anywhere(simulator):
    with client_of(simulator) as (client, replies):
        client.sendall(b"SENS:SWE:POIN 11\r\n\n*OPC?\nSENS:SW")
        assert replies.readline() == b"+1\n"
        client.sendall(b"E:POIN?\n")
        assert replies.readline() == b"+11\n"


def test_a_message_cut_off_by_a_hang_up_is_not_run(simulator):
    all_replies_to(simulator, b"SENS:SWE:POIN 16")
    assert simulator.state()["points"] == 201


def test_an_overlong_message_is_dropped_whole_with_one_error(simulator):
    flood = b" " * (3 * MAX_MESSAGE_BYTES) + b"SENS:SWE:POIN 5\n"
    replies = all_replies_to(simulator, flood + b"SYST:ERR?;ERR?;:SENS:SWE:POIN?\n")
    assert replies == b'-223,"Too much data";+0,"No error";+201\n'


def test_one_message_cannot_ask_for_replies_without_bound(simulator):
    greedy = b"FORM REAL,64;:SENS:SWE:POIN 100001" + b";:SENS:X?" * 5000
    assert all_replies_to(simulator, greedy + b"\nSYST:ERR?\n") == b'-223,"Too much data"\n'


def test_a_stall_deafens_one_connection_only(simulator):
    simulator.inject("stall", after=1)
    assert all_replies_to(simulator, b"*OPC?\n" * 3) == b"+1\n"
    assert all_replies_to(simulator, b"*OPC?\n") == b"+1\n"


def test_a_drop_hangs_up_before_the_command_is_run(simulator):
    simulator.inject("drop", on="POIN")
    with client_of(simulator) as (client, replies):
        client.sendall(b"*OPC?\nSENS:SWE:POIN 5\n")
        assert replies.read() == b"+1\n"
    assert simulator.state()["points"] == 201


def test_a_cut_waits_for_a_block_and_sends_half_of_it(simulator):
    simulator.inject("cut")
    replies = all_replies_to(simulator, b"FORM REAL,64;*OPC?\nSENS:X?\n")
    assert replies.startswith(b"+1\n#41608")
    assert len(replies) == 3 + 1615 // 2


def test_a_late_reply_comes_in_place_of_the_next(simulator):
    simulator.inject("late", delay=0.05)
    assert all_replies_to(simulator, b"SENS:SWE:POIN?\n*OPC?\n") == b"+201\n+1\n"
    assert not simulator.pending_faults


def test_a_client_can_change_what_is_in_the_holder(simulator):
    assert all_replies_to(simulator, b"SIM:CAT?;PLAC 'reflect';PLAC?\n") == b'"reflect";"reflect"\n'
    assert simulator.bench.scene == Scene(Plate(), 1e-3)
