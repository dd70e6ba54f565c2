"""Anritsu VectorStar, with the ME7838 built on it, and ShockLine."""

from dataclasses import replace

from drivers.families.slot_traces import SlotTraces
from drivers.family import S_PARAMETERS, Commands
from drivers.sweep import ComplexArray, RealArray

# Uncalibrated S-parameters may carry a factory calibration. These ratios and the switch terms do not.
_WAVE_RATIOS = {
    "S11": "USR,B1,A1,PORT1",
    "S12": "USR,B1,A2,PORT2",
    "S21": "USR,B2,A1,PORT1",
    "S22": "USR,B2,A2,PORT2",
    "forward": "USR,A2,B2,PORT1",
    "reverse": "USR,A1,B1,PORT2",
}
# Binary is on only for each transfer, in case it also changes the replies to ordinary queries.
_BINARY, _TEXT = ":FORM:DATA REAL", ":FORM:DATA ASC"


class ShockLine(SlotTraces):
    name = "shockline"
    title = "Anritsu ShockLine"
    identities = r"ANRITSU,\s*(MS46[1-35]\d\d|ME786\d)"
    commands = Commands(
        axis=":SENS1:FREQ:DATA",
        trigger=(":TRIG:SING", "*OPC?"),
        spacing=":SENS1:SWE:TYP",
        if_bandwidth=":SENS1:BAND",
        powers=(":SOUR1:POW:PORT1", ":SOUR1:POW:PORT2"),
        sweep_time=None,
        local=("RTL",),
    )
    active_slot_header = ":CALC1:PAR:SEL"
    slots_needed = len(_WAVE_RATIOS)
    slots_available = 16

    def take_control(self) -> None:
        self.guest.set(":SENS1:HOLD:FUNC", "HOLD", "the sweep mode")
        self.guest.set(":TRIG:SOUR", "AUTO", "the trigger", optional=True)
        self.guest.on_leaving("format", f":FORM:DATA {self.guest.read(':FORM:DATA')}")
        self.connection.write(_TEXT)
        self.guest.set(":FORM:BORD", "SWAP", "the data format")

    def define_traces(self, corrected: bool) -> None:
        if corrected or not self.fill_slots(_WAVE_RATIOS):
            self.fill_with_s_parameters(S_PARAMETERS)
        if not corrected:
            self.switch_correction_off()

    def read_trace(self, name: str, points: int) -> ComplexArray | None:
        if name not in self.slots:
            return None
        values = self.read_complex(_BINARY, *self.data_query(self.slots[name]), points=points)
        self.connection.write(_TEXT)
        return values

    def read_axis(self, max_points: int) -> RealArray:
        self.connection.write(_BINARY)
        frequency = super().read_axis(max_points)
        self.connection.write(_TEXT)
        return frequency

    def data_query(self, slot: int) -> tuple[str, ...]:
        return (f":CALC1:PAR{slot}:DATA:SDAT?",)

    def redefinition(self, slot: int, reported: str) -> tuple[str, ...]:
        return super().redefinition(slot, reported.replace("/", ","))


class VectorStar(ShockLine):
    name = "vectorstar"
    title = "Anritsu VectorStar, ME7838"
    identities = r"ANRITSU,\s*(MS464\d|ME783\d)"
    commands = replace(
        ShockLine.commands,
        if_bandwidth=":SENS1:BWID",
        # Above 54 GHz the ME7838 takes its power from the modules' settings.
        powers=(*ShockLine.commands.powers, ":SOUR1:MODBB:POW:PORT1", ":SOUR1:MODBB:POW:PORT2"),
        sweep_time=":SENS1:SWE:TIM",
    )

    def take_control(self) -> None:
        self.guest.set("LANG", "NATIVE", optional=True)
        # FDH2 sends blocks with no header.
        if self.connection.query_optional("FDHX?") == "2":
            self.guest.on_leaving("block header", "FDH2")
            self.connection.write("FDH1")
        super().take_control()

    def data_query(self, slot: int) -> tuple[str, ...]:
        return (f":CALC1:PAR{slot}:SEL", ":CALC1:DATA:SDAT?")
