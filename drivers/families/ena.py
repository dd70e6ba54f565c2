"""Keysight's E5071C and its kin, and Copper Mountain's S2VNA, which follows their commands."""

import re
from dataclasses import replace

import numpy as np

from drivers.families.slot_traces import SlotTraces
from drivers.family import S_PARAMETERS, Commands
from drivers.guest import number
from drivers.sweep import ComplexArray

# R is a reference receiver and T a test receiver; then come its port and the driving port.
_SWITCH_TERM_RECEIVERS = {"forward": ("R21", "T21"), "reverse": ("R12", "T12")}


class Ena(SlotTraces):
    name = "ena"
    title = "Keysight E5071C"
    identities = r"(Keysight|Agilent)[^,]*,\s*E50[67]\d"
    commands = Commands(axis="SENS1:FREQ:DATA", trigger=("TRIG:SING", "*OPC?"), abort=("ABOR",))
    active_slot_header = "SERV:CHAN1:TRAC:ACT"
    slots_needed = 2
    # The fewest that any channel layout allows.
    slots_available = 4

    def take_control(self) -> None:
        self.guest.set("TRIG:SOUR", "BUS", "the trigger")
        self.guest.set("INIT1:CONT", "1", "the sweep mode")
        active = round(number(self.guest.read("SERV:CHAN:ACT")))
        self.guest.on_leaving("active channel", f"DISP:WIND{active}:ACT")
        self.connection.write("DISP:WIND1:ACT")
        self.guest.watch("SERV:CHAN:ACT?", "the active channel")
        self.guest.set("TRIG:SCOP", "ACT", optional=True)
        self.guest.set("FORM:DATA", "REAL", "the data format")
        self.guest.set("FORM:BORD", "SWAP", "the data format")

    def define_traces(self, corrected: bool) -> None:
        self._data_query = "SENS1:DATA:CORR?" if corrected else "SENS1:DATA:RAWD?"
        # Data are read by parameter, but a port drives only if a trace needs it.
        self.fill_with_s_parameters(("S11", "S22"))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        # Whether the E5071C's receiver traces keep their phase is not known, so it gives no switch terms.
        return (
            self.read_complex(f"{self._data_query} {name}", points=points) if name in S_PARAMETERS else None
        )

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        if receiver := re.fullmatch(r"(\w+)\((\d)\)", reported):
            return (f"CALC1:PAR{slot}:DEF {receiver[1]}", f"CALC1:PAR{slot}:SPOR {receiver[2]}")
        return super().redefinition(slot, reported)


class CopperMountain(Ena):
    name = "cmt"
    title = "Copper Mountain"
    identities = r"(CMT|Copper Mountain|Planar)[^,]*,"
    commands = replace(Ena.commands, sweep_time=None)
    slots_available = 16

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name in S_PARAMETERS:
            return super().read_trace(name, points)
        return self.connection.attempt(lambda: self._receiver_ratio(*_SWITCH_TERM_RECEIVERS[name], points))

    def _receiver_ratio(self, reference: str, test: str, points: int) -> ComplexArray:
        above, below = (
            self.read_complex(f"SENS1:DATA:RAWD? {one}", points=points) for one in (reference, test)
        )
        return np.divide(above, below, out=np.zeros(points, complex), where=below != 0)
