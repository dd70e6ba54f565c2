"""Traces in numbered slots, as at Anritsu, on the E5071C and at Copper Mountain."""

from collections.abc import Mapping
from typing import ClassVar

from drivers.connection import Connection
from drivers.errors import Rejected
from drivers.family import Family, defined_as
from drivers.guest import Guest, number

_COUNT = "CALC1:PAR:COUN"


class SlotTraces(Family):
    """Uses the slots after the user's. Where too few are left, it borrows the user's last ones."""

    active_slot_header: ClassVar[str]
    slots_needed: ClassVar[int]
    slots_available: ClassVar[int]

    def __init__(self, connection: Connection, guest: Guest) -> None:
        super().__init__(connection, guest)
        self.slots: dict[str, int] = {}
        self._first_slot: int | None = None

    def fill_slots(self, parameters: Mapping[str, str]) -> bool:
        """Define one slot for each parameter, and say whether the analyser took them all."""
        self.slots = {key: slot for slot, key in enumerate(parameters, self._make_room())}
        queries = [f"CALC1:PAR{slot}:DEF?" for slot in self.slots.values()]
        for key, slot in self.slots.items():
            found = self.guest.read(f"CALC1:PAR{slot}:DEF")
            self.guest.on_leaving(f"slot {slot}", *self.redefinition(slot, found))
            self.connection.write(f"CALC1:PAR{slot}:DEF {parameters[key]}")
        self.connection.errors()
        if not defined_as(self.connection.query_all(queries), list(parameters.values())):
            return False
        for query in (*queries, f"{_COUNT}?"):
            self.guest.watch(query, "the traces")
        return True

    def fill_with_s_parameters(self, names: tuple[str, ...]) -> None:
        if not self.fill_slots({name: name for name in names}):
            raise Rejected(
                "The analyser would not measure both directions in channel 1. Make that a standard two-port "
                "channel."
            )

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        """The commands that give a slot the definition that it reported."""
        return (f"CALC1:PAR{slot}:DEF {reported}",)

    def _make_room(self) -> int:
        count = round(number(self.guest.read(_COUNT)))
        active = round(number(self.guest.read(self.active_slot_header)))
        self.guest.on_leaving("selection", f"CALC1:PAR{active}:SEL")
        if self._first_slot is None:
            self._first_slot = min(count, self.slots_available - self.slots_needed) + 1
        self.guest.set(_COUNT, str(max(count, self._first_slot + self.slots_needed - 1)))
        self.connection.check("adding traces to channel 1")
        return self._first_slot
