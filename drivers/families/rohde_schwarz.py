"""Rohde & Schwarz ZNA, ZNB and ZVA, by the commands that all three have."""

from drivers.errors import InstrumentError
from drivers.families.named_traces import NamedTraces
from drivers.family import Commands
from drivers.sweep import ComplexArray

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


class RohdeSchwarz(NamedTraces):
    name = "zna"
    title = "Rohde & Schwarz ZNA, ZNB, ZVA"
    identities = r"Rohde[^,]*,\s*(ZN[A-DL]|ZV[ABT])"
    commands = Commands(
        axis="CALC1:DATA:STIM",
        trigger=("INIT1:IMM", "*OPC?"),
        if_bandwidth="SENS1:BAND",
        correction="SENS1:CORR",
        local=("@LOC",),
    )
    catalogue_query = "CALC1:PAR:CAT?"
    define_command = "CALC1:PAR:SDEF"

    def take_control(self) -> None:
        language = self.connection.query_optional("SYST:LANG?")
        if language is not None and language.strip("'\"").upper() not in ("SCPI", "DEFAULT"):
            raise InstrumentError(
                f"The analyser is set to emulate {language}. Set its remote language to the default."
            )
        self.guest.set("INIT1:CONT", "0", "the sweep mode")
        self.guest.set("SENS1:SWE:COUN", "1", "the sweep count")
        self.guest.set("SYST:DISP:UPD", "1", optional=True)
        self.guest.set("FORM", "REAL,64", "the data format")
        # The ZNL is little-endian and nothing else.
        self.guest.set("FORM:BORD", "SWAP", "the data format", optional=True)

    def define_traces(self, corrected: bool) -> None:
        self.clear_traces()
        if corrected or not self.add_traces(_WAVE_RATIOS):
            self.add_s_parameters()
        if not corrected:
            self.switch_correction_off()

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.traces:
            return None
        return self.read_complex(self.select(name), "CALC1:DATA? SDAT", points=points)
