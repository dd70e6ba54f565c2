"""Reading blocks from a peer that sends exactly the bytes that a test chooses."""

import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import BadReply, NoReply
from drivers.link import Link
from tests.drivers.rig import PATIENCE


def read_block_then_line(*pieces, timeout=PATIENCE):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        link = Link(f"TCPIP0::127.0.0.1::{listener.getsockname()[1]}::SOCKET")
        link.run(link.open, PATIENCE, None)
        with listener.accept()[0] as peer:
            peer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for piece in pieces:
                peer.sendall(piece)
            try:
                return link.run(lambda: (link.read_array(100), link.read_line()), timeout, None)
            finally:
                link.close()


@given(
    st.lists(st.sampled_from([b"\n", b"\r", b"#", b";", b"\x00", b"\xff"]), max_size=40).map(b"".join),
    st.integers(2, 9),
    st.sampled_from([b"\n", b"\r\n"]),
)
def test_any_payload_under_any_header_is_read_whole_and_the_next_reply_is_untouched(payload, digits, end):
    header = f"#{digits}{len(payload):0{digits}}".encode()
    assert read_block_then_line(header, payload, end, b"next" + end) == (payload, "next")


@pytest.mark.parametrize(
    "reply", [b"\xff\x00\n", b"#0abc\n", b"#\n", b"#2x1a\n", b"#9999999999\n", b"#12abc\n", b"\n"]
)
def test_what_is_not_the_block_expected_is_refused(reply):
    with pytest.raises(BadReply):
        read_block_then_line(reply)


def test_a_block_that_stops_short_times_out():
    with pytest.raises(NoReply):
        read_block_then_line(b"#18ab\ncd", timeout=0.1)
