"""Where the bench is connected to the analyser, and which of its paths are swept."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from drivers.errors import AddressError
from drivers.wording import listed, phrase

Paths: TypeAlias = Literal["both", "forward", "reflection"]
"""All four S-parameters, or S11 and S21, or S11 alone."""
PARAMETERS: dict[Paths, tuple[str, ...]] = {
    "both": ("S11", "S12", "S21", "S22"),
    "forward": ("S11", "S21"),
    "reflection": ("S11",),
}
SWITCH_TERMS = ("forward", "reverse")
# From port 10 on, each maker spells its S-parameters in another way.
HIGHEST_PORT = 9
HIGHEST_CHANNEL = 500


@dataclass(frozen=True)
class Wiring:
    """The first port faces the front. Everywhere else in the drivers, 1 and 2 mean these two ports."""

    ports: tuple[int, ...] = (1, 2)
    channel: int = 1

    def __post_init__(self) -> None:
        known = all(port in range(1, HIGHEST_PORT + 1) for port in self.ports)
        if not known or len(self.ports) not in (1, 2) or len(set(self.ports)) < len(self.ports):
            raise AddressError(
                phrase(
                    "Give two different ports from 1 to {highest_port}, as in 3,4, or one for a reflection.",
                    highest_port=HIGHEST_PORT,
                )
            )
        if self.channel not in range(1, HIGHEST_CHANNEL + 1):
            raise AddressError(
                phrase("Give a channel from 1 to {highest_channel}.", highest_channel=HIGHEST_CHANNEL)
            )

    def spell(self, parameter: str) -> str:
        """With the analyser's port numbers: on ports 3 and 4, S21 is S43."""
        return parameter.translate({ord(ours): str(its) for ours, its in zip("12", self.ports, strict=False)})

    def ports_for(self, paths: Paths) -> tuple[int, ...]:
        return self.ports[:1] if paths == "reflection" else self.ports


def numbered(thing: Literal["port", "channel"], numbers: Sequence[int]) -> str:
    """Such as "port 3" or "ports 1, 2 and 4"."""
    *others, last = map(str, numbers)
    if thing == "port":
        several = phrase("ports {others} and {last}", others=listed(others), last=last)
        return several if others else phrase("port {number}", number=last)
    several = phrase("channels {others} and {last}", others=listed(others), last=last)
    return several if others else phrase("channel {number}", number=last)
