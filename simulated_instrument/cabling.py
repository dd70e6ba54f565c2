"""How the bench is connected to the analyser, and what the analyser's own calibration covers."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

CalibrationName: TypeAlias = Literal[
    "two-port", "one-path", "one-port", "response", "other-ports", "not-applied", "doubtful", "unknown"
]
CALIBRATIONS: tuple[CalibrationName, ...] = get_args(CalibrationName)
PORTS = (1, 2, 3, 4)
MAX_CHANNEL = 16


@dataclass(frozen=True)
class Cabling:
    ports: tuple[int, ...] = (1, 2)
    """The first faces the front."""
    channel: int = 1
    one_path: bool = False
    """The extender at the back only receives. The analyser does not know it."""

    def __post_init__(self) -> None:
        if len(self.ports) != 2 or len(set(self.ports) & set(PORTS)) != 2:
            raise ValueError("The simulated bench needs two different ports from 1 to 4.")
        if not 1 <= self.channel <= MAX_CHANNEL:
            raise ValueError(f"The simulator's channel is from 1 to {MAX_CHANNEL}.")


@dataclass(frozen=True)
class OwnCalibration:
    kind: CalibrationName
    """One of the first four names, or "unknown" for a full calibration under a name that no manual has."""
    ports: tuple[int, ...]
    """Of one path, the first drives."""
    applied: bool = True
    doubtful: bool = False

    def covers(self, receiver: int, source: int) -> bool:
        if not self.applied or not {receiver, source} <= set(self.ports):
            return False
        if self.kind == "response":
            return receiver != source
        return self.kind != "one-path" or source == self.ports[0]

    @property
    def sources(self) -> set[int]:
        """The ports that it needs driven whatever the traces are."""
        return set(self.ports) if self.kind in ("two-port", "unknown") and self.applied else set()


def own_calibration(name: CalibrationName, ports: tuple[int, ...]) -> OwnCalibration:
    match name:
        case "one-path":
            return OwnCalibration(name, ports)
        case "one-port":
            return OwnCalibration(name, ports[:1])
        case "other-ports":
            return OwnCalibration("two-port", tuple(port for port in PORTS if port not in ports))
        case "two-port" | "response" | "unknown":
            return OwnCalibration(name, tuple(sorted(ports)))
        case "not-applied" | "doubtful":
            doubtful = name == "doubtful"
            return OwnCalibration("two-port", tuple(sorted(ports)), applied=doubtful, doubtful=doubtful)
    raise ValueError(f"A calibration is one of {', '.join(CALIBRATIONS)}, not {name!r}.")
