"""Choosing a VISA library, and mending what pyvisa-py leaves undone on its sockets."""

import contextlib
import functools
import os
import re
import socket
from typing import Any

from drivers.errors import InstrumentError
from drivers.wording import phrase

# A pulled cable then shows within 10 s, however long the sweep.
_KEEPALIVE = {"TCP_KEEPIDLE": 4, "TCP_KEEPINTVL": 2, "TCP_KEEPCNT": 3}
# VXI-11 with its port after the host, which only pyvisa-py understands.
_WITHOUT_PORT_MAPPER = re.compile(r"TCPIP\d*::[^:]+,\d+(::|$)", re.IGNORECASE)


def is_socket(resource: str) -> bool:
    return resource.upper().endswith("::SOCKET")


def resource_manager(resource: str) -> Any:
    """pyvisa-py for sockets, which need nothing of a vendor; otherwise a vendor's VISA if there is one."""
    built_in = is_socket(resource) or _WITHOUT_PORT_MAPPER.match(resource)
    return _manager_of(os.environ.get("PYVISA_LIBRARY", "@py" if built_in else ""))


def tune_sockets(resource: Any, chunk_bytes: int) -> list[socket.socket]:
    """Reach under pyvisa-py, which has no setting for these. Any other back end is left as it is."""
    session: Any = getattr(resource.visalib, "sessions", {}).get(resource.session)
    interface: Any = getattr(session, "interface", None)
    if isinstance(interface, socket.socket):
        session.interface = _WatchedSocket(fileno=interface.detach())
        session.max_recv_size = chunk_bytes
        found = [session.interface]
    elif isinstance(getattr(interface, "sock", None), socket.socket):  # VXI-11
        interface.sock = _WatchedSocket(fileno=interface.sock.detach())
        found = [interface.sock]
    else:  # HiSLIP
        found = [getattr(interface, name, None) for name in ("_sync", "_async")]
    sockets = [each for each in found if isinstance(each, socket.socket)]
    for each in sockets:
        with contextlib.suppress(OSError):
            # Nagle's algorithm would hold each query that follows a command for 40 ms.
            each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            each.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
            for name, value in _KEEPALIVE.items():
                if hasattr(socket, name):
                    each.setsockopt(socket.IPPROTO_TCP, getattr(socket, name), value)
    return sockets


def cause_of(error: BaseException) -> str:
    """pyvisa-py hides why a link did not open behind VI_ERROR_RSRC_NFOUND."""
    inner: BaseException | None = error
    while inner is not None and not isinstance(inner, OSError):
        inner = inner.__cause__ or inner.__context__
    text = (inner.strerror or str(inner)) if inner else str(error)
    return " ".join(text.split()).rstrip(".") or type(error).__name__


class _WatchedSocket(socket.socket):
    """Reports that the peer has hung up. pyvisa-py would spin until its timeout instead."""

    def recv(self, size: int, flags: int = 0, /) -> bytes:
        if data := super().recv(size, flags):
            return data
        raise ConnectionAbortedError(0, phrase("the analyser closed the connection"))


@functools.cache
def _manager_of(library: str) -> Any:
    import pyvisa  # Slow to load, and most commands never need it.

    try:
        return pyvisa.ResourceManager(library)
    except (OSError, ValueError, pyvisa.Error) as error:
        raise InstrumentError(
            phrase(
                "The VISA library cannot be loaded: {cause}. Set PYVISA_LIBRARY=@py to use the built-in one.",
                cause=cause_of(error),
            )
        ) from error
