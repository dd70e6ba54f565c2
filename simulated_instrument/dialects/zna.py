"""Rohde & Schwarz ZNA, and the older ZVA."""

import re

import numpy as np

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL
from simulated_instrument.dialects.traces import NamedTraces, decibels
from simulated_instrument.physics import ComplexArray, RealArray, matrices
from simulated_instrument.scpi import Call, Code, ScpiError

_RATIO = re.compile(r"([AB])([12])D([12])(?:/([AB])([12])D\3)?(?:SAM)?")
_GROUP = {f"Ch1_SG_{parameter}": parameter for parameter in ("S11", "S12", "S21", "S22")}


class Zna(NamedTraces):
    identity = f"Rohde-Schwarz,ZNA67-4Port,{SERIAL},2.73"
    quote = "'"

    def define(self) -> None:
        self._define_stimulus()
        self._define_traces_and_data()
        commands = self.commands
        self.panel["continuous"] = True
        self.count("SENSe@:SWEep:COUNt", "sweep_count", 100_000)
        commands["INITiate@:CONTinuous"] = self._set_continuous
        commands["INITiate@:CONTinuous?"] = lambda _: self.panel["continuous"]
        commands["INITiate@[:IMMediate]"] = self._initiate
        commands["SYSTem:LANGuage?"] = lambda _: "'SCPI'"
        commands["SYSTem:ERRor:ALL?"] = lambda _: ",".join(
            self.next_error() for _ in range(len(self.errors) or 1)
        )
        self.switch("SYSTem:DISPlay:UPDate", "display_update", False)

    def _define_stimulus(self) -> None:
        commands = self.commands
        commands["SYSTem:FREQuency?"] = lambda call: 10e6 if call.choice("MINimum|MAXimum") == "MIN" else 67e9
        commands["INSTrument:PORT:COUNt?"] = lambda _: 4
        self.count("INSTrument:NSELect", "active_channel", 1)
        commands["CONFigure:CHANnel@:CATalog?"] = lambda _: "'1,Ch1'"
        self.stimulus_number("SENSe@:SWEep:POINts", "points", 1, self.max_points)
        self.stimulus_option("SENSe@:SWEep:TYPE", "spacing", "LINear|LOGarithmic|POWer|CW")
        self.bandwidth_setting("SENSe@:BWIDth[:RESolution]")
        self.bandwidth_setting("SENSe@:BANDwidth[:RESolution]")
        self.stimulus_number("SOURce@:POWer#[:LEVel]", "power", -40, 10)
        self.stimulus_number("SENSe@:AVERage:COUNt", "average_count", 1, 1000)
        self.option("SENSe@:AVERage:MODE", "average_kind", "AUTO|FLATten|REDuce|MOVing")
        commands["SENSe@:SWEep:TIME?"] = lambda _: float(2 * self.channel.pass_time())

    def _define_traces_and_data(self) -> None:
        commands = self.commands
        self.define_traces("Trc1", "S21")
        commands["CALCulate@:PARameter:CATalog?"] = self.catalogue
        commands["CALCulate@:PARameter:SDEFine"] = self._add
        commands["CALCulate@:PARameter:DEFine:SGRoup"] = self._define_group
        commands["CALCulate@:PARameter:DEFine:SGRoup?"] = lambda _: "1,2" if self._has_group() else "NONE"
        commands["CALCulate@:PARameter:DELete:SGRoup"] = self._delete_group
        commands["DISPlay:TRACe:EFEed"] = lambda _: None
        commands["FORMat[:DATA]?"] = lambda _: self.panel["format"]
        self.option("FORMat:BORDer", "byte_order", "SWAPped|NORMal")
        commands["CALCulate@:DATA:STIMulus?"] = lambda _: self.channel.frequency
        commands["CALCulate@:DATA?"] = lambda call: self._trace_data(self.selected(), call, 0)
        commands["CALCulate@:DATA:TRACe?"] = self._named_data
        commands["CALCulate@:DATA:SGRoup?"] = self._group_data

    def execute(self, message: str) -> bytes | None:
        # On a socket these stand in for the bus command "go to local".
        return None if message.strip() in ("@LOC", "&GTL") else super().execute(message)

    def real(self, value: float) -> str:
        return f"{value:.15G}"

    def integer(self, value: int) -> str:
        return f"{value:d}"

    def quantity(self, parameter: str) -> Quantity:
        if parameter in S_PARAMETERS:
            return S_PARAMETERS[parameter]
        if not (match := _RATIO.fullmatch(parameter)):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        below = (match[4].lower(), int(match[5])) if match[4] else None
        return Quantity(int(match[3]), (match[1].lower(), int(match[2])), below)

    def find(self, name: str) -> str:
        known = {other.upper(): other for other in self.panel["traces"]}
        return super().find(known.get(name.upper(), name))

    def _add(self, call: Call) -> None:
        parameter = call.string(1).upper()
        detector = "" if parameter in S_PARAMETERS or parameter.endswith("SAM") else "SAM"
        self.add(call.string(), parameter + detector)
        self.panel["selected"] = call.string()

    def _has_group(self) -> bool:
        return _GROUP.keys() <= self.panel["traces"].keys()

    def _define_group(self, call: Call) -> None:
        if call.arguments != ("1", "2"):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        self.panel["traces"].update(_GROUP)

    def _delete_group(self, _: Call) -> None:
        for name in _GROUP.keys() & self.panel["traces"].keys():
            self.delete(name)

    def _set_continuous(self, call: Call) -> None:
        self.panel["continuous"] = call.flag()
        self.channel.abort()
        self.channel.run_freely(call.flag())

    def _initiate(self, _: Call) -> None:
        if self.panel["continuous"]:
            raise ScpiError(Code.INIT_IGNORED)
        self.channel.trigger(self.panel["sweep_count"])

    def _named_data(self, call: Call) -> RealArray | ComplexArray:
        return self._trace_data(self.quantity(self.panel["traces"][self.find(call.string())]), call, 1)

    def _group_data(self, call: Call) -> RealArray | ComplexArray:
        if not self._has_group():
            raise ScpiError(Code.SETTINGS_CONFLICT)
        traces = [self._trace_data(S_PARAMETERS[name], call, 0) for name in _GROUP.values()]
        return np.concatenate(traces).view(float)

    def _trace_data(self, quantity: Quantity, call: Call, index: int) -> RealArray | ComplexArray:
        kind = call.choice("SDATa|FDATa|NCData|UCData", index)
        if kind == "UCD" and quantity.is_s_parameter:
            raise ScpiError(Code.SETTINGS_CONFLICT)
        values = self.channel.data(quantity)
        if quantity.is_s_parameter and (kind == "NCD" or not self.channel.correction):
            values = self._factory_corrected()[:, quantity.numerator[1] - 1, quantity.source - 1]
        return decibels(values) if kind == "FDAT" else values

    def _factory_corrected(self) -> ComplexArray:
        """S = B·A⁻¹. The switch terms are gone from it, so a client that applies them again is wrong."""
        b = matrices(*(self.channel.data(quantity, raw=True) for quantity in S_PARAMETERS.values()))
        forward, reverse = (self.channel.data(self.quantity(name)) for name in ("A2D1", "A1D2"))
        return np.asarray(b @ np.linalg.inv(matrices(1, reverse, forward, 1)), dtype=complex)


class Zva(Zna):
    identity = f"Rohde&Schwarz,ZVA50-4Port,{SERIAL},3.60"
    max_points = 60_001

    def define(self) -> None:
        super().define()
        for header in ("CALC:DATA:TRAC?", "SENS:AVER:MODE", "SENS:AVER:MODE?"):
            self.commands.remove(header)

    def quoted(self, text: str) -> str:
        return super().quoted(text.upper())
