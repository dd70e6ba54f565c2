"""Keysight PNA-X."""

import re

import numpy as np

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL
from simulated_instrument.dialects.traces import NamedTraces, decibels
from simulated_instrument.physics import ComplexArray, RealArray
from simulated_instrument.scpi import Call, Code, ScpiError

_RECEIVERS = {
    name: (kind, port)
    for port, letter in enumerate("ABCD", 1)
    for kind, names in (("a", (f"a{port}", f"R{port}")), ("b", (f"b{port}", letter)))
    for name in names
}
_RATIO = re.compile("({0})(?:/?({0}))?, ?([1-4])".format("|".join(_RECEIVERS)))


class Pna(NamedTraces):
    identity = f"Keysight Technologies,N5247B,{SERIAL},A.13.95.09"
    quote = '"'

    def define(self) -> None:
        self._define_stimulus()
        self._define_measurements()
        self._define_trigger()
        self._define_data()

    def _define_stimulus(self) -> None:
        commands = self.commands
        commands["SYSTem:CAPability:FREQuency:MINimum?"] = lambda _: 10e6
        commands["SYSTem:CAPability:FREQuency:MAXimum?"] = lambda _: 70e9
        commands["SYSTem:CAPability:POINts:MAXimum?"] = lambda _: self.max_points
        commands["SYSTem:CAPability:HARDware:PORTs:COUNt?"] = lambda _: self.channel.port_count
        self.stimulus_number("SENSe@:SWEep:POINts", "points", 1, self.max_points)
        self.stimulus_option("SENSe@:SWEep:TYPE", "spacing", "LINear|LOGarithmic|POWer|CW")
        self.bandwidth_setting("SENSe@:BWIDth[:RESolution]")
        self.bandwidth_setting("SENSe@:BANDwidth[:RESolution]")
        self.stimulus_number("SOURce@:POWer#[:LEVel]", "power", -30, 10)
        self.stimulus_number("SENSe@:AVERage:COUNt", "average_count", 1, 65536)
        self.stimulus_option("SENSe@:AVERage:MODE", "average_mode", "SWEep|POINt")
        commands["SENSe@:SWEep:TIME?"] = lambda _: float(self.channel.pass_time())
        commands["SENSe@:SWEep:TIME"] = lambda _: None

    def _define_measurements(self) -> None:
        commands = self.commands
        self.define_traces("CH1_S11_1", "S11")
        self.panel["active_channel"] = self.channel.cabling.channel
        commands["SYSTem:ACTive:CHANnel?"] = lambda _: self.panel["active_channel"]
        commands["SYSTem:CHANnels:CATalog?"] = lambda _: self.quoted(str(self.channel.cabling.channel))
        commands["SYSTem:MEASurement:CATalog?"] = commands["DISPlay:WINDow#:CATalog?"] = self._numbers
        commands["DISPlay:WINDow:TRACe#:FEED"] = self._feed
        commands["CALCulate@:PARameter:CATalog[:EXTended]?"] = self.catalogue
        commands["CALCulate@:PARameter[:DEFine]:EXTended"] = self._add
        commands["CALCulate@:PARameter:MODify[:EXTended]"] = self._modify
        commands["CALCulate@:MEASure#:PARameter?"] = lambda call: self.quoted(self._numbered(call))
        commands["CALCulate@:CORRection:INDicator?"] = self._calibration_indicator
        commands["CALCulate@:CORRection:TYPE?"] = self._calibration_type

    def _define_trigger(self) -> None:
        commands = self.commands
        self.panel["sweep_mode"] = "CONT"
        self.option("TRIGger[:SEQuence]:SOURce", "trigger_source", "IMMediate|MANual|EXTernal")
        self.option("TRIGger[:SEQuence]:SCOPe", "trigger_scope", "ALL|CURRent|ACTive")
        self.count("SENSe@:SWEep:GROups:COUNt", "group_count", 2_000_000)
        commands["SENSe@:SWEep:MODE"] = self._set_sweep_mode
        commands["SENSe@:SWEep:MODE?"] = self._sweep_mode
        commands["INITiate@[:IMMediate]"] = self._initiate
        commands["ABORt"] = lambda _: self.channel.abort()
        commands["SYSTem:LOCal"] = lambda _: None

    def _define_data(self) -> None:
        commands, channel = self.commands, self.channel
        self.option("FORMat:BORDer", "byte_order", "NORMal|SWAPped")
        self.option("MMEMory:STORe:TRACe:FORMat:SNP", "snp_format", "AUTO|MA|DB|RI")
        commands["SENSe@:X[:VALues]?"] = commands["CALCulate@:MEASure#:X?"] = lambda _: channel.frequency
        commands["CALCulate@:X[:VALues]?"] = self._selected_axis
        commands["CALCulate@:DATA?"] = self._selected_data
        commands["CALCulate@:MEASure#:DATA:SDATA?"] = self._numbered_data
        commands["CALCulate@:MEASure#:DATA:FDATA?"] = lambda call: decibels(self._numbered_data(call))
        commands["CALCulate@:DATA:SNP:PORTs?"] = self._snp

    def quantity(self, parameter: str) -> Quantity:
        if parameter in S_PARAMETERS:
            return S_PARAMETERS[parameter]
        if not (match := _RATIO.fullmatch(parameter)):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return Quantity(int(match[3]), _RECEIVERS[match[1]], _RECEIVERS.get(match[2]))

    def set_correction(self, call: Call) -> None:
        self.selected()
        super().set_correction(call)

    def _add(self, call: Call) -> None:
        if call.string() in self.panel["traces"]:
            raise ScpiError(Code.DUPLICATE_MEASUREMENT_NAME)
        self.add(call.string(), call.string(1, bare=True))

    def _modify(self, call: Call) -> None:
        """The name stays, so a trace called S11 may well measure S21."""
        self.selected()
        self.add(self.panel["selected"], call.string(bare=True))

    def _feed(self, call: Call) -> None:
        self.find(call.string())

    def _numbers(self, _: Call) -> str:
        return self.quoted(",".join(str(index + 1) for index in range(len(self.panel["traces"]))))

    def _numbered(self, call: Call) -> str:
        if not 1 <= call.suffix <= len(self.panel["traces"]):
            raise ScpiError(Code.HEADER_SUFFIX_OUT_OF_RANGE)
        return list(self.panel["traces"].values())[call.suffix - 1]

    def _numbered_data(self, call: Call) -> ComplexArray:
        return self.channel.data(self.quantity(self._numbered(call)))

    def _calibration_indicator(self, _: Call) -> str:
        if (own := self.channel.calibration_of(self.selected())) is None:
            return "NONE"
        return "DELT" if own.doubtful else "MAST" if self.channel.on_calibrated_grid else "INT"

    def _calibration_type(self, _: Call) -> str:
        if (own := self.channel.calibration_of(self.selected())) is None:
            return '""'
        ports = ",".join(map(str, own.ports))
        names = {
            "two-port": f"Full 2 Port({ports})",
            "one-port": f"Full 1 Port({ports})",
            "one-path": f"EnhancedResp({ports[::-1]})",
            "response": f"Response({self.panel['traces'][self.panel['selected']]})",
        }
        return self.quoted(names.get(own.kind, "Custom"))

    def _set_sweep_mode(self, call: Call) -> None:
        mode = self.panel["sweep_mode"] = call.choice("HOLD|CONTinuous|GROups|SINGle")
        active = self.panel["active_channel"] == self.channel.cabling.channel
        immediate = self.panel["trigger_source"] == "IMM" and (active or self.panel["trigger_scope"] != "ACT")
        self.channel.abort()
        self.channel.run_freely(mode == "CONT" and immediate)
        if mode in ("SING", "GRO") and immediate:
            self.channel.trigger(self.panel["group_count"] if mode == "GRO" else 1)
            self.panel["sweep_mode"] = "HOLD"

    def _sweep_mode(self, _: Call) -> str:
        return "SING" if self.channel.time_left() else self.panel["sweep_mode"]

    def _initiate(self, _: Call) -> None:
        if self.panel["trigger_source"] != "MAN":
            raise ScpiError(Code.INIT_IGNORED)
        self.channel.trigger()

    def _selected_axis(self, _: Call) -> RealArray:
        self.selected()
        return self.channel.frequency

    def _selected_data(self, call: Call) -> RealArray | ComplexArray:
        kind = call.choice("SDATA|RDATA|FDATA")
        values = self.channel.data(self.selected(), raw=kind == "RDATA")
        return decibels(values) if kind == "FDATA" else values

    def _snp(self, call: Call) -> RealArray:
        """Column after column in Touchstone order. What is not measured is zeros."""
        if call.string().replace(" ", "") != "1,2":
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        columns = [self.channel.frequency]
        for name in ("S11", "S21", "S12", "S22"):
            measured = self.channel.correction or name in self.panel["traces"].values()
            values = self.channel.data(S_PARAMETERS[name]) * measured
            if self.panel["snp_format"] == "RI":
                columns += [values.real, values.imag]
            else:
                size = np.abs(values) if self.panel["snp_format"] == "MA" else decibels(values)
                columns += [size, np.angle(values, deg=True)]
        return np.concatenate(columns)
