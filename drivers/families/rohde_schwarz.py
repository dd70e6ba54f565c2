"""Rohde & Schwarz ZNA, ZNB and ZVA, by the commands that all three have.

The driver adds undisplayed traces named SLABSCOPE_…, and leaves the user's S-parameter group alone.

From the manuals: the trigger, the format, the frequencies, the data, CORR:SST? and CORR:DATE?. From the
manuals and public drivers: the commands for traces. From public drivers alone: raw data as ratios of waves,
the kind of calibration, SYST:DISP:UPD and @LOC.

Not confirmed, and what happens if the guess is wrong:
- The ratios for the switch terms. Plain S-parameters are read, and the user is told there are none.
- That all ratios have the same factory correction, or none, with the correction off. If not, TRL leaves a
  ripple, which shows when a known sheet is compared with the analyser's own calibration.
- That CORR? answers 1 or 0. Any other answer is taken as on.
- Whether SWE:TIME? covers both directions. It is doubled in any case.
- That the ZVA has HiSLIP. If not, the socket works.
- That the ZVA tells the kind of its calibration. An unknown kind draws a warning; Cal Off is still refused.
- That undisplayed traces have a calibration label. If not, the kind and the ports decide alone.
- CORR:DATA:PAR? PORT. An answer that is no list of ports is ignored.
- That @LOC works only on the socket. On other links the user presses Local.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from drivers.calibration import Calibration, Kind, State, of_all_traces
from drivers.errors import InstrumentError
from drivers.families.named_traces import NamedTraces
from drivers.family import Commands, kind_named, numbers_in
from drivers.sweep import ComplexArray
from drivers.wording import phrase

# Uncalibrated S-parameters have the factory's correction, which may or may not remove the switch terms.
# Ratios of waves have none, so they and the switch terms belong together. D names the driving port.
_WAVE_RATIOS = {
    "S11": "B1D1/A1D1",
    "S12": "B1D2/A2D2",
    "S21": "B2D1/A1D1",
    "S22": "B2D2/A2D2",
    "forward": "A2D1/B2D1",
    "reverse": "A1D2/B1D2",
}
_KINDS: dict[Kind, str] = {
    "two-port": "P?([TU]OS|T[ORS]M|TRL|TNA)|ARP?T",
    "one-path": "OPTP",
    "one-port": "FOP",
    "response": "REFL|RSH|FRTR|[FR]TR",
}
# The labels Cal int, Ca?, Cav and Cal Off, in lower case and without spaces.
_STATES: dict[str, State] = {
    "calint": "interpolated",
    "cai": "interpolated",
    "ca?": "doubtful",
    "cav": "mixed",
    "caloff": "not applied",
    "": "not applied",
}


class RohdeSchwarz(NamedTraces):
    name = "zna"
    title = "Rohde & Schwarz ZNA, ZNB, ZVA"
    identities = r"Rohde[^,]*,\s*(ZN[A-DL]|ZV[ABT])"
    headers = Commands(
        axis="CALC{ch}:DATA:STIM",
        trigger=("INIT{ch}:IMM", "*OPC?"),
        port_count="INST:PORT:COUN",
        if_bandwidth="SENS{ch}:BAND",
        correction="SENS{ch}:CORR",
        local=("@LOC",),
    )
    catalogue_keywords = "PAR:CAT"
    define_keywords = "PAR:SDEF"

    def channels(self) -> Collection[int] | None:
        # Numbers and names take turns, as in '1,Ch1,2,Ch2'.
        fields = (self.connection.query_optional("CONF:CHAN:CAT?") or "").split(",")
        return numbers_in(",".join(fields[::2]))

    def check_wiring(self) -> None:
        language = self.connection.query_optional("SYST:LANG?")
        if language is not None and language.strip("'\"").upper() not in ("SCPI", "DEFAULT"):
            raise InstrumentError(
                phrase(
                    "The analyser is set to emulate {language}. Set its remote language to the default.",
                    language=language,
                )
            )
        super().check_wiring()
        if not self.connection.is_socket:
            # @LOC stands in for a signal that the other links have of their own. There it is an error.
            self.commands = replace(self.commands, local=())

    def take_control(self) -> None:
        # Selecting a trace also makes its channel the active one.
        self.guest.keep("INST:NSEL")
        self.guest.set(f"INIT{self.ch}:CONT", "0", phrase("the sweep mode"))
        self.guest.set(f"TRIG{self.ch}:SOUR", "IMM", phrase("the trigger"), optional=True)
        self.guest.set(f"SENS{self.ch}:SWE:COUN", "1", phrase("the sweep count"))
        self.guest.set("SYST:DISP:UPD", "1", optional=True)

    def define_traces(self, parameters: Sequence[str], corrected: bool) -> bool:
        self.clear_traces()
        if not corrected:
            self.switch_correction_off()
            if self.add_traces(self.wave_ratios(_WAVE_RATIOS, parameters)):
                return True
        return self.add_traces(self.s_parameters(parameters))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.traces:
            return None
        return self.read_complex(self.select(name), f"CALC{self.ch}:DATA? SDAT", points=points)

    def calibration(self, parameters: Sequence[str]) -> Calibration:
        correction = f"SENS{self.ch}:CORR"
        kind = kind_named(self.about_calibration(f"{correction}:DATA:PAR? TYPE"), _KINDS)
        listed = None if kind == "unknown" else self.about_calibration(f"{correction}:DATA:PAR? PORT")
        ports = numbers_in(listed) if listed and re.fullmatch(r"\d(\s*,\s*\d)*", listed) else ()
        if kind == "one-path" and set(self.wiring.ports) <= set(ports):
            # The list does not say which port drives. The labels of the traces do.
            ports = self.wiring.ports
        whole = Calibration(kind, ports, date=self.about_calibration(f"{correction}:DATE?") or "")
        labels = {name: self._label_of(name) for name in parameters}
        # An empty label means no calibration, unless undisplayed traces never have one.
        self.tells_of_interpolation = any(labels.values())
        if not self.tells_of_interpolation:
            return whole
        return of_all_traces(
            {name: replace(whole, state=_STATES.get(label, "on")) for name, label in labels.items()}
        )

    def _label_of(self, name: str) -> str:
        self.connection.write(self.select(name))
        return re.sub(r"[\s!]", "", self.about_calibration(f"SENS{self.ch}:CORR:SST?") or "").lower()
