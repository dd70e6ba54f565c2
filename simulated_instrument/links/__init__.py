"""The protocols that carry SCPI over TCP.

HiSLIP and VXI-11 have device clear and the status byte, and divide long replies into fragments. They have no
locks and no service requests. The resource carries the port, so no port mapper is needed. Every fault works
on every link. The tests run pyvisa-py's clients and python-vxi11 against them.
"""

from typing import Literal, TypeAlias

from simulated_instrument.links.conversation import Protocol
from simulated_instrument.links.hislip import Hislip
from simulated_instrument.links.raw_socket import RawSocket
from simulated_instrument.links.vxi11 import Vxi11

LinkName: TypeAlias = Literal["socket", "hislip", "vxi11"]
LINKS: dict[LinkName, type[Protocol]] = {"socket": RawSocket, "hislip": Hislip, "vxi11": Vxi11}
