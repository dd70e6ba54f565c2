"""Traces in numbered slots, as at Anritsu, on the E5071C and at Copper Mountain."""

from collections.abc import Mapping
from typing import ClassVar

from drivers.connection import Connection
from drivers.family import Family, defined_as
from drivers.guest import Guest, number
from drivers.wiring import Wiring
from drivers.wording import phrase


class SlotTraces(Family):
    """Uses the slots after the user's. Where too few are left, it borrows the user's last ones."""

    active_slot_header: ClassVar[str | None]
    slots_needed: ClassVar[int]
    slots_available: ClassVar[int]

    def __init__(self, connection: Connection, guest: Guest, wiring: Wiring) -> None:
        super().__init__(connection, guest, wiring)
        self.slots: dict[str, int] = {}
        self._first_slot: int | None = None

    def fill_slots(self, parameters: Mapping[str, str]) -> bool:
        """Define one slot for each parameter, and say whether the analyser took them all."""
        self.slots = {key: slot for slot, key in enumerate(parameters, self._make_room(len(parameters)))}
        queries = [f"CALC{self.ch}:PAR{slot}:DEF?" for slot in self.slots.values()]
        for key, slot in self.slots.items():
            found = self.guest.read(f"CALC{self.ch}:PAR{slot}:DEF")
            self.guest.on_leaving(f"slot {slot}", *self.redefinition(slot, found))
            self.connection.write(f"CALC{self.ch}:PAR{slot}:DEF {parameters[key]}")
        self.connection.errors()
        if not defined_as(self.connection.query_all(queries), list(parameters.values())):
            return False
        for query in (*queries, f"{self._count}?"):
            self.guest.watch(query, phrase("the traces"))
        return True

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        """The commands that give a slot the definition that it reported."""
        return (f"CALC{self.ch}:PAR{slot}:DEF {reported}",)

    def activate_channel(self, query: str) -> None:
        """A trigger may sweep only the active channel. `query` asks which that is."""
        if (active := self.connection.query_optional(query)) is not None:
            self.guest.on_leaving("active channel", f"DISP:WIND{round(number(active))}:ACT")
            self.connection.write(f"DISP:WIND{self.ch}:ACT")
            self.guest.watch(query, phrase("the active channel"), expecting=self.ch)

    def _make_room(self, needed: int) -> int:
        count = round(number(self.guest.read(self._count)))
        header = self.active_slot_header
        active = round(number(self.guest.read(header.format(ch=self.ch)))) if header else 1
        self.guest.on_leaving("selection", f"CALC{self.ch}:PAR{active}:SEL")
        if self._first_slot is None:
            self._first_slot = min(count, self.slots_available - self.slots_needed) + 1
        self.guest.set(self._count, str(max(count, self._first_slot + needed - 1)))
        self.connection.check(phrase("adding traces to channel {channel}", channel=self.wiring.channel))
        return self._first_slot

    @property
    def _count(self) -> str:
        return f"CALC{self.ch}:PAR:COUN"
