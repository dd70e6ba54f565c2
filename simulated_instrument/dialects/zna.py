"""Rohde & Schwarz ZNA, and the older ZVA."""

import re

import numpy as np

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL
from simulated_instrument.dialects.traces import NamedTraces, decibels
from simulated_instrument.physics import ComplexArray, RealArray, matrices
from simulated_instrument.scpi import Call, Code, ScpiError

_RATIO = re.compile(r"([AB])([1-4])D([1-4])(?:/([AB])([1-4])D\3)?(?:SAM)?")
_GROUP = {f"Ch1_SG_{parameter}": parameter for parameter in ("S11", "S12", "S21", "S22")}
_CALIBRATION_TYPES = {"two-port": "TRL", "one-path": "OPTP", "one-port": "FOP", "response": "FRTR"}


class Zna(NamedTraces):
    identity = f"Rohde-Schwarz,ZNA67-4Port,{SERIAL},2.73"
    quote = "'"

    def define(self) -> None:
        self._define_stimulus()
        self._define_traces_and_data()
        commands = self.commands
        self.panel["continuous"] = True
        self.count("SENSe@:SWEep:COUNt", "sweep_count", 100_000)
        self.option("TRIGger@[:SEQuence]:SOURce", "trigger_source", "IMMediate|EXTernal|MANual")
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
        self.channel.port_count, number = 4, self.channel.cabling.channel
        commands["INSTrument:PORT:COUNt?"] = lambda _: self.channel.port_count
        self.count("INSTrument:NSELect", "active_channel", number)
        self.panel["active_channel"] = number
        commands["CONFigure:CHANnel#:CATalog?"] = lambda _: f"'{number},Ch{number}'"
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
        self.option("FORMat:BORDer", "byte_order", "SWAPped|NORMal")
        commands["CALCulate@:DATA:STIMulus?"] = lambda _: self.channel.frequency
        commands["CALCulate@:DATA?"] = lambda call: self._trace_data(self.selected(), call, 0)
        commands["CALCulate@:DATA:TRACe?"] = self._named_data
        commands["CALCulate@:DATA:SGRoup?"] = self._group_data
        commands["SENSe@:CORRection:SSTate?"] = self.calibration_label
        commands["SENSe@:CORRection:DATA:PARameter?"] = self.calibration_parameter
        commands["SENSe@:CORRection:DATE?"] = lambda _: "'03/02/26,09:41:07'"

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
        if self.panel["trigger_source"] == "IMM":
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
        values, ports = self.channel.data(quantity), self.channel.cabling.ports
        uncorrected = kind == "NCD" or not self.channel.calibration_of(quantity)
        if quantity.is_s_parameter and uncorrected and quantity.ports <= set(ports):
            values = self._factory_corrected()[
                :, ports.index(quantity.numerator[1]), ports.index(quantity.source)
            ]
        return decibels(values) if kind == "FDAT" else values

    def _factory_corrected(self) -> ComplexArray:
        """S = B·A⁻¹. The switch terms are gone from it, so a client that applies them again is wrong."""
        ports = self.channel.cabling.ports
        b = matrices(*(self.channel.data(S_PARAMETERS[f"S{i}{j}"], raw=True) for i in ports for j in ports))
        forward, reverse = (self.channel.data(Quantity(j, ("a", i))) for j, i in (ports, ports[::-1]))
        return np.asarray(b @ np.linalg.inv(matrices(1, reverse, forward, 1)), dtype=complex)

    def calibration_label(self, _: Call) -> str:
        if (own := self.channel.calibration_of(self.selected())) is None:
            return self.quoted("Cal Off")
        return self.quoted("Ca?" if own.doubtful else "Cal" if self.channel.on_calibrated_grid else "Cal int")

    def calibration_parameter(self, call: Call) -> str:
        if (own := self.channel.calibration) is None:
            raise ScpiError(Code.SETTINGS_CONFLICT)
        if call.choice("TYPE|PORTs") == "PORT":
            return ",".join(map(str, sorted(own.ports)))
        return _CALIBRATION_TYPES.get(own.kind, "USER")


class Zva(Zna):
    identity = f"Rohde&Schwarz,ZVA50-4Port,{SERIAL},3.60"
    max_points = 60_001

    def define(self) -> None:
        super().define()
        for header in ("CALC:DATA:TRAC?", "SENS:AVER:MODE", "SENS:AVER:MODE?"):
            self.commands.remove(header)

    def calibration_parameter(self, call: Call) -> str:
        """Only the sweep that was calibrated, whatever is asked."""
        default = self.channel.default
        return ",".join(
            [*map(self.real, (default.start, default.stop, default.points, default.power)), "LIN"]
        )

    def quoted(self, text: str) -> str:
        return super().quoted(text.upper())
