"""From what the user typed to an analyser that answers."""

import re
import threading
from collections.abc import Callable, Sequence

from drivers.analyser import Analyser
from drivers.connection import Connection
from drivers.errors import AddressError, InstrumentError, LinkError
from drivers.families import FAMILIES
from drivers.family import Family
from drivers.wiring import Wiring
from drivers.wording import listed, phrase

MODELS = {family.name: family.title for family in FAMILIES}
"""The names that `connect` takes, each with a title for people."""
# Raw sockets first: Keysight's, Rohde & Schwarz's and Copper Mountain's, then Anritsu's. HiSLIP. VXI-11.
USUAL_LINKS = ("5025::SOCKET", "5001::SOCKET", "hislip0::INSTR", "inst0::INSTR")

USUAL_TIMEOUT = 4.0
_GUESS_TIMEOUT = 3.0
_HOST_AND_PORT = re.compile(r"([A-Za-z0-9][\w.-]*)(?::([0-9]+))?", re.ASCII)
_EXAMPLES = phrase(
    "Give a host name, host:port, or a VISA resource such as TCPIP0::192.168.0.5::5025::SOCKET."
)


def connect(
    address: str,
    model: str | None = None,
    cancel: threading.Event | None = None,
    *,
    timeout: float = USUAL_TIMEOUT,
    transcript: Callable[[str], None] | None = None,
    ports: Sequence[int] = (1, 2),
    channel: int = 1,
) -> Analyser:
    """Open a VISA resource, `host:port`, or a host on its usual ports. Nothing on the analyser changes yet.

    `model` overrules what *IDN? says. Setting `cancel` ends any wait with Cancelled. `timeout` is the
    seconds allowed for an ordinary reply. `transcript` is given each line sent and received.
    The first of `ports` faces the front of the sample. One port will do for a reflection alone.
    """
    if model is not None and model not in MODELS:
        raise AddressError(
            phrase(
                "'{model}' is not a known model. Choose from {models}.", model=model, models=listed(MODELS)
            )
        )
    resources, wiring = resources_for(address), Wiring(tuple(ports), channel)
    causes = []
    for resource in resources:
        connection = Connection(resource, timeout=timeout, cancel=cancel, transcript=transcript)
        try:
            connection.open(timeout if len(resources) == 1 else min(timeout, _GUESS_TIMEOUT))
            return Analyser(connection, _family(connection.identity, model), wiring)
        except LinkError as error:
            connection.close()
            causes.append(str((error.__cause__ or error) if connection.identity else error))
        except BaseException:
            connection.close()
            raise
    place = (
        phrase("{host} on its usual ports", host=address.strip()) if len(resources) > 1 else address.strip()
    )
    raise LinkError(
        phrase(
            "No analyser answers at {address} ({cause}). Check the address and the cable, and that the "
            "analyser's remote control (its socket or LAN server) is switched on.",
            address=place,
            cause=causes[0],
        )
    )


def resources_for(address: str) -> list[str]:
    """The VISA resources to try, in order."""
    from pyvisa import rname  # Slow to load, and most commands never need it.

    address = address.strip()
    if match := _HOST_AND_PORT.fullmatch(address):
        host, port = match.groups()
        resources = [f"TCPIP0::{host}::{link}" for link in ([f"{port}::SOCKET"] if port else USUAL_LINKS)]
    else:
        resources = [re.sub("::(socket|instr)$", lambda kind: kind[0].upper(), address, flags=re.IGNORECASE)]
    try:
        port = getattr(rname.parse_resource_name(resources[0]), "port", "1")
        if address.isprintable() and 0 < int(port) < 65536:
            return resources
    except (ValueError, IndexError):
        pass
    raise AddressError(
        phrase(
            "{address!r} is not the address of an analyser. {examples}", address=address, examples=_EXAMPLES
        )
    )


def _family(identity: str, model: str | None) -> type[Family]:
    for family in FAMILIES:
        if family.name == model or (model is None and re.match(family.identities, identity, re.IGNORECASE)):
            return family
    raise InstrumentError(
        phrase(
            "{identity!r} is not an analyser that slabscope knows. If it takes the commands of one that is, "
            "name that model: {models}.",
            identity=identity[:100],
            models=listed(MODELS),
        )
    )
