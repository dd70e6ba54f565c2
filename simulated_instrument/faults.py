"""Faults that wait for their message."""

import re
import threading
from dataclasses import dataclass
from typing import Literal, TypeAlias

FaultKind: TypeAlias = Literal["drop", "stall", "late", "cut"]
FAULT_KINDS: tuple[FaultKind, ...] = ("drop", "stall", "late", "cut")
# A block, or a row of numbers as text.
_ARRAY = re.compile(rb"#|([-+.0-9E]+,){8}")


@dataclass
class Fault:
    kind: FaultKind
    after: int
    pattern: re.Pattern[str]
    delay: float


class Faults:
    """Each fault strikes once. Safe to use from several threads."""

    def __init__(self) -> None:
        self._waiting: list[Fault] = []
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._waiting)

    def add(self, fault: Fault) -> None:
        if fault.kind not in FAULT_KINDS:
            raise ValueError(f"A fault is one of {', '.join(FAULT_KINDS)}, not {fault.kind!r}.")
        with self._lock:
            self._waiting.append(fault)

    def on_message(self, message: str) -> Fault | None:
        """Count this message, and give the fault that keeps it from being run, if one is due."""
        with self._lock:
            for fault in self._waiting:
                fault.after -= bool(fault.pattern.search(message))
        return self._take(message, ("drop", "stall"))

    def on_reply(self, message: str, reply: bytes) -> Fault | None:
        return self._take(message, ("late", "cut") if _ARRAY.match(reply) else ("late",))

    def _take(self, message: str, kinds: tuple[FaultKind, ...]) -> Fault | None:
        with self._lock:
            for fault in self._waiting:
                if fault.kind in kinds and fault.after < 0 and fault.pattern.search(message):
                    self._waiting.remove(fault)
                    return fault
        return None
