"""Traces that are made and found by name, as on Keysight's PNA and at Rohde & Schwarz."""

from collections.abc import Mapping
from itertools import pairwise
from typing import ClassVar

from drivers.connection import Connection
from drivers.family import Family, defined_as
from drivers.guest import Guest
from drivers.wiring import Wiring
from drivers.wording import phrase

PREFIX = "SLABSCOPE_"


class NamedTraces(Family):
    """Adds undisplayed traces of its own to the user's channel, and touches no others."""

    catalogue_keywords: ClassVar[str]
    define_keywords: ClassVar[str]

    def __init__(self, connection: Connection, guest: Guest, wiring: Wiring) -> None:
        super().__init__(connection, guest, wiring)
        self._catalogue_query = f"CALC{self.ch}:{self.catalogue_keywords}?"
        self.traces: dict[str, str] = {}
        """The analyser's name for each trace of ours."""

    def clear_traces(self) -> None:
        """Remove ours, and any that a program which was killed has left."""
        catalogue = self._catalogue()
        if any(not name.startswith(PREFIX) for name in catalogue):
            selected = self.guest.read(f"CALC{self.ch}:PAR:SEL")
            if selected.strip("'\" ") and PREFIX not in selected.upper():
                self.guest.on_leaving("selection", f"CALC{self.ch}:PAR:SEL {selected}")
        self._delete([name for name in catalogue if name.startswith(PREFIX)])
        self.traces = {}
        self.guest.watch(self._catalogue_query, phrase("the traces"))

    def add_traces(self, parameters: Mapping[str, str]) -> bool:
        """Add all of these or none, and say which."""
        names = {key: PREFIX + key.upper() for key in parameters}
        for key, name in names.items():
            self.guest.on_leaving(name, f"CALC{self.ch}:PAR:DEL '{name}'")
            self.connection.write(f"CALC{self.ch}:{self.define_keywords} '{name}','{parameters[key]}'")
        self.connection.errors()
        catalogue = self._catalogue()
        if defined_as([catalogue.get(name, "") for name in names.values()], list(parameters.values())):
            self.traces |= names
            return True
        self._delete([name for name in names.values() if name in catalogue])
        for name in names.values():
            self.guest.forget(name)
        return False

    def select(self, key: str) -> str:
        return f"CALC{self.ch}:PAR:SEL '{self.traces[key]}'"

    def _delete(self, names: list[str]) -> None:
        for name in names:
            self.connection.write(f"CALC{self.ch}:PAR:DEL '{name}'")
        if names:
            # A note is dropped only once the analyser has shown that the commands arrived.
            self.connection.errors()
        for name in names:
            self.guest.forget(name)

    def _catalogue(self) -> dict[str, str]:
        """Parameters by upper-case name. Only the parameter counts: a trace called S11 may measure S21."""
        fields = [
            field.strip() for field in self.connection.query(self._catalogue_query).strip("'\"").split(",")
        ]
        # A PNA lists a trace by its title, which may hold commas. So ours need not be in step with the pairs.
        pairs = enumerate((name.upper(), parameter) for name, parameter in pairwise(fields))
        return dict(pair for index, pair in pairs if index % 2 == 0 or pair[0].startswith(PREFIX))
