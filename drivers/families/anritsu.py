"""Anritsu VectorStar, with the ME7838 built on it, and ShockLine.

Least is confirmed for this family, and what holds for VectorStar need not hold for ShockLine. The driver uses
up to six trace slots after the user's. Beyond ten traces it borrows the last ones, and restores them. The
analyser takes no command until a triggered sweep has ended. So after Ctrl-C in a long sweep, the commands
that put the settings back are sent, with a warning that they could not be confirmed.

From the VectorStar manual: the format, the traces and CORR:COLL:TYP?. From Anritsu's examples: the trigger,
the frequencies, and ShockLine's data and IF bandwidth. From public drivers: the channels, the power, and
VectorStar's data and IF bandwidth.

Not confirmed, and what happens if the guess is wrong:
- Ratios such as USR,A2,B2,PORT1, above all on ShockLine. Plain S-parameters are read, and the user is told
  there are no switch terms.
- That the factory calibration, which stays on, treats all ratios alike. If not, TRL leaves a ripple, which
  shows when a known sheet is compared with the analyser's own calibration.
- That :TRIG:SING sweeps only the active channel. Ours is made active, and `doctor` checks each sweep.
- That the kind of calibration last set up is the one in use. If not, the calibration is misjudged.
- That CORR:COLL:PORT? gives its ports. An answer that does not suit the kind is ignored, with a warning
  beyond port 2 or for a one-port calibration.
- Whether a calibration that is on holds the sweep to its own frequencies. For raw data it goes off first.
- That *CLS empties the error queue. The queue is also read until it is empty.
- That an ME7838 identifies as its MS4647. Both names are recognised.
- That LANG?, FDHX?, :TRIG:SOUR?, the sweep time and the power can be queried. Each costs a few seconds once
  and is then left out. The sweep time is estimated.
- That queries can be joined with semicolons. If not, they are sent one by one.
- The wording of errors. Anything but "No Error" is shown whole.
- That the first reply may begin "100 Connection accepted". It is read with or without.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from drivers.calibration import Calibration, Kind
from drivers.families.slot_traces import SlotTraces
from drivers.family import Commands, kind_named
from drivers.guest import number
from drivers.sweep import ComplexArray
from drivers.wording import phrase

# Uncalibrated S-parameters may carry a factory calibration. These ratios and the switch terms do not.
_WAVE_RATIOS = {
    "S11": "USR,B1,A1,PORT1",
    "S12": "USR,B1,A2,PORT2",
    "S21": "USR,B2,A1,PORT1",
    "S22": "USR,B2,A2,PORT2",
    "forward": "USR,A2,B2,PORT1",
    "reverse": "USR,A1,B1,PORT2",
}
_KINDS: dict[Kind, str] = {
    "two-port": "FULL[234]",
    "one-path": "1P2P[FR]",
    "one-port": "FULL[1B]",
    "response": "RESP|TFR",
}
_TEXT = ":FORM:DATA ASC"


class ShockLine(SlotTraces):
    name = "shockline"
    title = "Anritsu ShockLine"
    identities = r"ANRITSU,\s*(MS46[1-35]\d\d|ME786\d)"
    headers = Commands(
        axis=":SENS{ch}:FREQ:DATA",
        trigger=(":TRIG:SING", "*OPC?"),
        port_count=":SYST:PORT:COUN",
        format=":FORM:DATA",
        formats=("REAL", "REAL32", "ASC"),
        spacing=":SENS{ch}:SWE:TYP",
        if_bandwidth=":SENS{ch}:BAND",
        powers=(":SOUR{ch}:POW:PORT{port}",),
        sweep_time=None,
        local=("RTL",),
    )
    correction_may_hold_sweep = True
    active_slot_header = ":CALC{ch}:PAR:SEL"
    slots_needed = len(_WAVE_RATIOS)
    slots_available = 16

    def channels(self) -> Collection[int] | None:
        count = None if self.wiring.channel == 1 else self.connection.query_optional(":DISP:COUN?")
        return None if count is None else range(1, min(round(number(count)), 16) + 1)

    def take_control(self) -> None:
        self.activate_channel(":DISP:WIND:ACT?")
        self.guest.set(f":SENS{self.ch}:HOLD:FUNC", "HOLD", phrase("the sweep mode"))
        self.guest.set(":TRIG:SOUR", "AUTO", phrase("the trigger"), optional=True)

    def choose_format(self) -> None:
        super().choose_format()
        self.guest.unwatch(f"{self.commands.format}?")
        self.connection.write(_TEXT)

    def transfer(self, *commands: str, count: int) -> bytes:
        """Binary is on only for each transfer, in case it also changes the replies to ordinary queries."""
        payload = super().transfer(f":FORM:DATA {self.format}", *commands, count=count)
        self.connection.write(_TEXT)
        return payload

    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        if not corrected:
            self.switch_correction_off()
            if self.fill_slots(self.wave_ratios(_WAVE_RATIOS, parameters)):
                return True
        return self.fill_slots(self.s_parameters(parameters))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.slots:
            return None
        return self.read_complex(*self.data_query(self.slots[name]), points=points)

    def data_query(self, slot: int) -> tuple[str, ...]:
        return (f":CALC{self.ch}:PAR{slot}:DATA:SDAT?",)

    def calibration(self, parameters: Sequence[str]) -> Calibration:
        word = (self.about_calibration(f":SENS{self.ch}:CORR:COLL:TYP?") or "").upper()
        kind = kind_named(word, _KINDS)
        if kind == "unknown":
            return Calibration(kind, ())
        listed = self.about_calibration(f":SENS{self.ch}:CORR:COLL:PORT?") or ""
        ports = tuple(int(digit) for digit in listed if digit in "1234")
        # A list that does not suit the kind is about something else.
        if len(ports) != {"FULL1": 1, "RESP1": 1, "FULL3": 3, "FULL4": 4}.get(word[:5], 2):
            ports = (1, 2) if kind == "one-path" and max(self.wiring.ports) <= 2 else ()
        return Calibration(kind, ports[::-1] if word.startswith("1P2PR") else ports)

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        return super().redefinition(slot, reported.replace("/", ","))


class VectorStar(ShockLine):
    name = "vectorstar"
    title = "Anritsu VectorStar, ME7838"
    identities = r"ANRITSU,\s*(MS464\d|ME783\d)"
    headers = replace(
        ShockLine.headers,
        if_bandwidth=":SENS{ch}:BWID",
        # Above 54 GHz the ME7838 takes its power from the modules' settings.
        powers=(*ShockLine.headers.powers, ":SOUR{ch}:MODBB:POW:PORT{port}"),
        sweep_time=":SENS{ch}:SWE:TIM",
    )

    def take_control(self) -> None:
        self.guest.set("LANG", "NATIVE", optional=True)
        # FDH2 sends blocks with no header.
        if self.connection.query_optional("FDHX?") == "2":
            self.guest.on_leaving("block header", "FDH2")
            self.connection.write("FDH1")
        super().take_control()

    def data_query(self, slot: int) -> tuple[str, ...]:
        return (f":CALC{self.ch}:PAR{slot}:SEL", f":CALC{self.ch}:DATA:SDAT?")
