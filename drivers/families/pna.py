"""Keysight PNA, PNA-L and PNA-X, and the E5080 and others that share their firmware."""

from drivers.families.named_traces import NamedTraces
from drivers.family import Commands
from drivers.sweep import ComplexArray

# The manual's spelling, the one that older drivers send, and the receivers' physical names.
_SWITCH_TERM_SPELLINGS = (
    {"forward": "a2/b2,1", "reverse": "a1/b1,2"},
    {"forward": "a2b2,1", "reverse": "a1b1,2"},
    {"forward": "R2/B,1", "reverse": "R1/A,2"},
)


class Pna(NamedTraces):
    name = "pna"
    title = "Keysight PNA, E5080"
    identities = r"(Keysight|Agilent)[^,]*,\s*(N52\d\d|E83\d\d|E508\d|[MP]9[38]\d\d|P50\d\d)"
    commands = Commands(
        axis="CALC1:X",
        trigger=("SENS1:SWE:MODE SING;*OPC?",),
        powers=("SOUR1:POW1", "SOUR1:POW2"),
        correction="SENS1:CORR",
        abort=("ABOR",),
        local=("SYST:LOC",),
    )
    catalogue_query = "CALC1:PAR:CAT:EXT?"
    define_command = "CALC1:PAR:DEF:EXT"

    def take_control(self) -> None:
        self.guest.set("SENS1:SWE:MODE", "HOLD")
        self.guest.set("TRIG:SOUR", "IMM", "the trigger")
        self.guest.set("FORM", "REAL,64", "the data format")
        self.guest.set("FORM:BORD", "SWAP", "the data format")

    def define_traces(self, corrected: bool) -> None:
        # RDATA is uncorrected whatever the state of the correction, so that is left alone.
        self._data_kind = "SDATA" if corrected else "RDATA"
        self.clear_traces()
        self.add_s_parameters()
        for spelling in () if corrected else _SWITCH_TERM_SPELLINGS:
            if self.add_traces(spelling):
                break
        self.connection.write(self.select("S21"))

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.traces:
            return None
        return self.read_complex(f"{self.select(name)};:CALC1:DATA? {self._data_kind}", points=points)

    def interpolates(self) -> bool | None:
        indicator = self.connection.query_optional("CALC1:CORR:IND?")
        return None if indicator is None else indicator.strip('"') != "MAST"
