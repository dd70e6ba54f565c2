"""Keysight FieldFox, in its network analyser mode. It has one channel, and its commands name none.

The commands come from public drivers and from notes that quote Keysight's programming guide, and not from
the guide itself. The driver borrows the user's four traces, and restores them and the layout of the screen.
Trace 1 is left selected. Raw data still have the factory's calibration, and there are no switch terms.

Not confirmed, and what happens if the guess is wrong:
- The byte order. It is found from the list of frequencies.
- The names of the kinds of calibration. An unknown kind draws a warning.
- That the kind of calibration last chosen is the one in use. If not, the calibration is misjudged.
- Which port a one-port or one-path calibration was made on. The user is warned to check.
- That SOUR:POW:ALC puts back the High or Low setting of the power. If not, the user chooses it again.
- That old firmware takes CALC:PAR<n>:DEF; one report says that A.07.75 does not. The refusal is shown, and
  the user updates the firmware or saves files into a watched folder.
"""

from collections.abc import Collection, Sequence

from drivers.calibration import Calibration, Kind
from drivers.connection import Connection
from drivers.errors import InstrumentError
from drivers.families.slot_traces import SlotTraces
from drivers.family import Commands, kind_named
from drivers.guest import Guest
from drivers.sweep import ComplexArray
from drivers.wiring import Wiring
from drivers.wording import phrase

_KINDS: dict[Kind, str] = {
    "two-port": "SOLT2|SOLR|QSOLT|TRL",
    "one-port": "SOLT1",
    "one-path": r"(QCAL\W?)?ERES",
    "response": "RESP|THRU|OPEN|SHOR",
}


class FieldFox(SlotTraces):
    name = "fieldfox"
    title = "Keysight FieldFox"
    identities = r"(Keysight|Agilent)[^,]*,\s*N99\d\d"
    headers = Commands(
        axis="SENS:FREQ:DATA",
        trigger=("INIT:IMM;*OPC?",),
        port_count=None,
        byte_order=None,
        start="SENS:FREQ:STAR",
        stop="SENS:FREQ:STOP",
        points="SENS:SWE:POIN",
        spacing=None,
        if_bandwidth="SENS:BWID",
        powers=("SOUR:POW",),
        power_mode="SOUR:POW:ALC",
        averaging=None,
        average_count="SENS:AVER:COUN",
        # SENS:CORR would include the factory's calibration at the analyser's ports, which is always on.
        correction="SENS:CORR:USER",
        sweep_time=None,
    )
    active_slot_header = None
    slots_needed = slots_available = 4

    def __init__(self, connection: Connection, guest: Guest, wiring: Wiring) -> None:
        super().__init__(connection, guest, wiring)
        self.ch = ""

    def channels(self) -> Collection[int] | None:
        return [1]

    def check_wiring(self) -> None:
        super().check_wiring()
        self._check_mode()

    def take_control(self) -> None:
        self._check_mode()
        self.guest.watch("INST?", phrase("the mode"))
        self.guest.set("INIT:CONT", "0", phrase("the sweep mode"))
        # The layout of the screen follows the number of traces.
        self.guest.keep("DISP:WIND:SPL")

    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        if not corrected:
            self.switch_correction_off()
        return self.fill_slots(self.s_parameters(parameters))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.slots:
            return None
        return self.read_complex(f"CALC:PAR{self.slots[name]}:SEL", "CALC:DATA:SDATA?", points=points)

    def calibration(self, parameters: Sequence[str]) -> Calibration:
        kind = kind_named(self.about_calibration("SENS:CORR:COLL:METH:TYPE?"), _KINDS)
        return Calibration(kind, (1, 2) if kind == "two-port" else ())

    def _check_mode(self) -> None:
        """Changing the mode is left to the user, since it can reset the set-up."""
        if (mode := self.connection.query("INST?").strip("'\"")).upper() != "NA":
            raise InstrumentError(
                phrase(
                    "The FieldFox is in its {mode} mode. Press Mode, choose NA, and connect again.",
                    mode=mode[:20],
                )
            )
