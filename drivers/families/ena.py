"""Keysight's E5071C and its kin, and Copper Mountain's S2VNA, which follows their commands.

The driver adds a trace for each parameter after the user's. On the E5071C it borrows the first four, and
restores them. Raw data do not need the correction switched off.

From both manuals: the frequencies, and raw and corrected data. From Copper Mountain's manual: its receivers.
From Copper Mountain's example and public drivers: the trigger and the format. From public drivers alone:
sweeping one channel, and the point trigger. From public notes on the commands: CORR:TYPE?.

Not confirmed, and what happens if the guess is wrong:
- That Copper Mountain's switch terms are R21/T21 and R12/T12. If the receivers cannot be read, the user is
  told there are none. `doctor` remarks on a level that is too high for a match.
- That Copper Mountain's socket carries only text, as its 2019 manual says. Whatever comes is read, and after
  an error text is asked for. HiSLIP carries binary data.
- The names of the kinds of calibration. An unknown kind draws a warning.
- That values out of range are clamped with no error. Every value is read back, and errors are shown too.
- That Copper Mountain has no query for the sweep time. It is estimated, and grows after a longer sweep.
- The default format, byte order and block header. The first two are always set, and any header is read.
- That ABOR ends a cancelled sweep. If not, the next trigger is refused until that sweep ends.
- That there is no command for local control. The user presses Local.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from drivers.calibration import Calibration, Kind, of_all_traces
from drivers.families.slot_traces import SlotTraces
from drivers.family import Commands, kind_named, numbers_in
from drivers.guest import number
from drivers.sweep import ComplexArray
from drivers.wording import phrase

# R is a reference receiver and T a test receiver; then come its port and the driving port.
_SWITCH_TERM_RECEIVERS = {"forward": ("R21", "T21"), "reverse": ("R12", "T12")}
_KINDS: dict[Kind, str] = {
    "two-port": "SOLT[234]|TRL",
    "one-path": "ERES|1PATH",
    "one-port": "SOLT1",
    "response": "RESP",
}


class Ena(SlotTraces):
    name = "ena"
    title = "Keysight E5071C"
    identities = r"(Keysight|Agilent)[^,]*,\s*E50[67]\d"
    headers = Commands(
        axis="SENS{ch}:FREQ:DATA",
        trigger=("TRIG:SING", "*OPC?"),
        port_count="SERV:PORT:COUN",
        format="FORM:DATA",
        formats=("REAL", "REAL32", "ASC"),
        abort=("ABOR",),
    )
    active_slot_header = "SERV:CHAN{ch}:TRAC:ACT"
    slots_needed = 4
    # The fewest that any channel layout allows.
    slots_available = 4

    def channels(self) -> Collection[int] | None:
        count = None if self.wiring.channel == 1 else self.connection.query_optional("SERV:CHAN:COUN?")
        return None if count is None else range(1, min(round(number(count)), 160) + 1)

    def take_control(self) -> None:
        self.guest.set("TRIG:SOUR", "BUS", phrase("the trigger"))
        # With the point trigger on, each trigger would measure one point and leave the others as they were.
        self.guest.set("TRIG:POIN", "0", phrase("the trigger"), optional=True)
        self.guest.set(f"INIT{self.ch}:CONT", "1", phrase("the sweep mode"))
        self.activate_channel("SERV:CHAN:ACT?")
        self.guest.set("TRIG:SCOP", "ACT", optional=True)

    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        self._data_query = f"SENS{self.ch}:DATA:{'CORR' if corrected else 'RAWD'}?"
        # Data are read by parameter, but one is sure to be measured only if a trace needs it.
        return self.fill_slots(self.s_parameters(parameters))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        # Whether the E5071C's receiver traces keep their phase is not known, so it gives no switch terms.
        if name not in self.slots:
            return None
        return self.read_complex(f"{self._data_query} {self.wiring.spell(name)}", points=points)

    def calibration(self, parameters: Sequence[str]) -> Calibration:
        each = {}
        for name in parameters:
            reply = self.about_calibration(f"SENS{self.ch}:CORR:TYPE{self.slots[name]}?")
            if reply is None:
                return Calibration("unknown", ())
            word, _, listed = reply.partition(",")
            kind = kind_named(word, _KINDS)
            # The order of one path's ports is not confirmed, but it is this very trace that is corrected.
            ports = {"one-path": self.wiring.ports, "unknown": ()}.get(kind, numbers_in(listed))
            each[name] = Calibration(kind, ports, "not applied" if word.upper() == "NONE" else "on")
        return of_all_traces(each)

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        if receiver := re.fullmatch(r"(\w+)\((\d)\)", reported):
            return (
                f"CALC{self.ch}:PAR{slot}:DEF {receiver[1]}",
                f"CALC{self.ch}:PAR{slot}:SPOR {receiver[2]}",
            )
        return super().redefinition(slot, reported)


class CopperMountain(Ena):
    name = "cmt"
    title = "Copper Mountain"
    identities = r"(CMT|Copper Mountain|Planar)[^,]*,"
    headers = replace(Ena.headers, sweep_time=None)
    slots_available = 16

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in _SWITCH_TERM_RECEIVERS:
            return super().read_trace(name, points)
        return self.connection.attempt(lambda: self._receiver_ratio(*_SWITCH_TERM_RECEIVERS[name], points))

    def _receiver_ratio(self, reference: str, test: str, points: int) -> ComplexArray:
        above, below = (
            self.read_complex(f"{self._data_query} {self.wiring.spell(one)}", points=points)
            for one in (reference, test)
        )
        return np.divide(above, below, out=np.zeros(points, complex), where=below != 0)
