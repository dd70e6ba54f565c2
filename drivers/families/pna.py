"""Keysight PNA, PNA-L and PNA-X, and the E5080 and others that share their firmware.

The driver adds undisplayed measurements named SLABSCOPE_… to the user's channel.

From Keysight's help: the trigger, the format, the frequencies, RDATA and SDATA, the syntax of the ratios that
give the switch terms, CORR:IND? and CORR:TYPE?. From the help and public drivers: the commands for traces.

Not confirmed, and what happens if the guess is wrong:
- How older firmware spells the switch terms. Three spellings are tried; then the user is told there are none.
- That the usual commands take millimetre-wave frequencies with extenders. The frequencies are read back.
- Which firmware first had CALC:X?. If it is refused, the older SENS:X? is asked.
- That the E5080 takes CALC:DATA? and CALC:PAR:SEL, for which the help does not list it. A refusal is shown.
- That older firmware names its calibrations as the help does. An unknown kind draws a warning.
- Signs in replies, as in +201, REAL,+64 and +0,"No error". Both forms are read.
- That A models have SYST:LOC. If not, the user presses Local.
- That ABOR ends a cancelled sweep. If not, the next command waits for that sweep.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

from drivers.arrays import Axis
from drivers.calibration import Calibration, Kind, State, of_all_traces
from drivers.errors import NoReply, Rejected
from drivers.families.named_traces import NamedTraces
from drivers.family import Commands, kind_named, numbers_in
from drivers.sweep import ComplexArray, SweepSettings
from drivers.wiring import PARAMETERS
from drivers.wording import phrase

# The manual's spelling, and the one that older drivers send.
_SWITCH_TERM_SPELLINGS = (
    {"forward": "a2/b2,1", "reverse": "a1/b1,2"},
    {"forward": "a2b2,1", "reverse": "a1b1,2"},
)
_PHYSICAL_RECEIVERS = "ABCD"
_KINDS: dict[Kind, str] = {
    "one-port": "(Full )?1[ -]?P",
    "two-port": r"(Full )?\d+[ -]?P",
    "one-path": "Enh",
    "response": r"(\w+ ?)?Resp",
}
_STATES: dict[str, State] = {
    "INT": "interpolated",
    "DELT": "doubtful",
    "NONE": "not applied",
    "INV": "not applied",
}


class Pna(NamedTraces):
    name = "pna"
    title = "Keysight PNA, E5080"
    identities = r"(Keysight|Agilent)[^,]*,\s*(N52\d\d|E83\d\d|E508\d|[MP]9[38]\d\d|P50\d\d)"
    headers = Commands(
        axis="CALC{ch}:X",
        trigger=("SENS{ch}:SWE:MODE SING;*OPC?",),
        port_count="SYST:CAP:HARD:PORT:COUN",
        powers=("SOUR{ch}:POW{port}",),
        correction="SENS{ch}:CORR",
        abort=("ABOR",),
        local=("SYST:LOC",),
    )
    catalogue_keywords = "PAR:CAT:EXT"
    define_keywords = "PAR:DEF:EXT"

    def channels(self) -> Collection[int] | None:
        return numbers_in(self.connection.query_optional("SYST:CHAN:CAT?") or "")

    def take_control(self) -> None:
        self.guest.set(f"SENS{self.ch}:SWE:MODE", "HOLD")
        self.guest.set("TRIG:SOUR", "IMM", phrase("the trigger"))
        # Ours need not be the active channel. ALL would also reset the trigger mode of every channel.
        if (self.connection.query_optional("TRIG:SCOP?") or "").upper().startswith("ACT"):
            self.guest.set("TRIG:SCOP", "CURR")

    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        # RDATA is uncorrected whatever the state of the correction, so that is left alone.
        self._data_kind = "SDATA" if corrected else "RDATA"
        self.clear_traces()
        if not self.add_traces(self.s_parameters(parameters)):
            return False
        if not corrected and tuple(parameters) == PARAMETERS["both"]:
            any(self.add_traces(spelling) for spelling in self._switch_term_spellings())
        self.connection.write(self.select("S11"))
        return True

    def read_axis(self, settings: SweepSettings) -> Axis:
        older = f"SENS{self.ch}:X"
        try:
            return super().read_axis(settings)
        except (Rejected, NoReply):
            if self._byte_order is not None or self.commands.axis == older:
                raise
        # The query may have been at fault and not the binary format, so that gets another chance.
        self.commands, self._formats = replace(self.commands, axis=older), self.commands.formats
        self.choose_format()
        return super().read_axis(settings)

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.traces:
            return None
        return self.read_complex(f"{self.select(name)};:CALC{self.ch}:DATA? {self._data_kind}", points=points)

    def calibration(self, parameters: Sequence[str]) -> Calibration:
        return of_all_traces({name: self._calibration_of(name) for name in parameters})

    def _calibration_of(self, name: str) -> Calibration:
        self.connection.write(self.select(name))
        words = self.about_calibration(f"CALC{self.ch}:CORR:TYPE?")
        indicator = self.about_calibration(f"CALC{self.ch}:CORR:IND?")
        self.tells_of_interpolation = indicator is not None
        if indicator is None and words is not None and words.upper() in ("", "OFF", "NONE"):
            return Calibration("unknown", (), "not applied")
        kind = kind_named(words, _KINDS)
        ports = numbers_in((words or "").partition("(")[2]) if kind in ("one-port", "two-port") else ()
        # The order of one path's ports is not confirmed, but it is this very trace that is corrected.
        ports = self.wiring.ports if kind == "one-path" else ports
        return Calibration(kind, ports, _STATES.get((indicator or "").upper(), "on"))

    def _switch_term_spellings(self) -> list[dict[str, str]]:
        spellings = [
            {name: self.wiring.spell(ratio) for name, ratio in each.items()}
            for each in _SWITCH_TERM_SPELLINGS
        ]
        front, back = self.wiring.ports
        if max(front, back) <= len(_PHYSICAL_RECEIVERS):
            at_front, at_back = (_PHYSICAL_RECEIVERS[port - 1] for port in (front, back))
            spellings.append(
                {"forward": f"R{back}/{at_back},{front}", "reverse": f"R{front}/{at_front},{back}"}
            )
        return spellings
