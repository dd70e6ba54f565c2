"""Keysight FieldFox in its network analyser mode, with both paths or with the forward one alone."""

from typing import ClassVar

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL
from simulated_instrument.dialects.traces import SlotTraces
from simulated_instrument.scpi import Call, Code, ScpiError

_METHODS = {"two-port": "SOLT2", "one-path": "ERES", "one-port": "SOLT1", "response": "THRU"}
_LAYOUTS = ("D1", "D2", "D3", "D12_34")


class FieldFox(SlotTraces):
    identity = f"Keysight Technologies,N9952B,{SERIAL},A.12.46"
    bandwidths = (10, 30, 100, 300, 1e3, 10e3, 30e3, 100e3)
    max_points = 10_001
    max_slots = 4
    parameters: ClassVar[tuple[str, ...]] = ("S11", "S21", "S12", "S22")

    def define(self) -> None:
        commands, channel = self.commands, self.channel
        if channel.port_count > 2 or channel.cabling.channel != 1:
            raise ValueError("A FieldFox has only ports 1 and 2, and channel 1.")
        self.define_slots(1, list(self.parameters))
        for header in ("SENS:AVER", "SENS:AVER?", "FORM:DATA", "FORM:DATA?", "DISP:WIND:ACT"):
            commands.remove(header)
        self.panel.update(mode="NA", continuous=True, byte_order="SWAP")
        commands["INSTrument[:SELect]"] = lambda call: self.panel.update(mode=call.string())
        commands["INSTrument[:SELect]?"] = lambda _: f'"{self.panel["mode"]}"'
        self.define_sized_formats()
        self.stimulus_number("SENSe@:SWEep:POINts", "points", 2, self.max_points)
        self.bandwidth_setting("SENSe@:BWIDth")
        self.stimulus_number("SOURce:POWer", "power", -45, 3)
        self.option("SOURce:POWer:ALC[:MODE]", "power_mode", "HIGH|LOW|MANual")
        commands["SOURce:POWer"] = self._set_power
        self.stimulus_number("SENSe@:AVERage:COUNt", "average_count", 1, 100)
        commands["SENSe@:AVERage:COUNt"] = self._set_averages
        self.option("DISPlay:WINDow:SPLit", "layout", "|".join([*_LAYOUTS, "D12H", "D11_23"]))
        commands["CALCulate@:PARameter:COUNt"] = self._set_count_and_layout
        commands["CALCulate@:PARameter#:DEFine"] = lambda call: self.assign(call, call.word().upper())
        commands["CALCulate@[:SELected]:DATA:SDATa?"] = self.active_data
        commands["INITiate@:CONTinuous"] = self._set_continuous
        commands["INITiate@:CONTinuous?"] = lambda _: self.panel["continuous"]
        commands["INITiate@[:IMMediate]"] = self._initiate
        # The factory's calibration keeps the correction on. The user's has a switch of its own.
        commands["SENSe@:CORRection[:STATe]?"] = lambda _: True
        commands["SENSe@:CORRection:USER[:STATe]"] = self.set_correction
        commands["SENSe@:CORRection:USER[:STATe]?"] = lambda _: channel.correction
        commands["SENSe@:CORRection:COLLect:METHod:TYPE?"] = self._method

    def quantity(self, parameter: str) -> Quantity:
        if parameter not in self.parameters:
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return S_PARAMETERS[parameter]

    def _set_power(self, call: Call) -> None:
        self.channel.change(power=call.number(-45, 3))
        self.panel["power_mode"] = "MAN"

    def _set_averages(self, call: Call) -> None:
        count = round(call.number(1, 100))
        self.channel.change(average_count=count, averaging=count > 1)

    def _set_count_and_layout(self, call: Call) -> None:
        self.set_count(call)
        self.panel["layout"] = _LAYOUTS[self.panel["slot_count"] - 1]

    def _set_continuous(self, call: Call) -> None:
        self.panel["continuous"] = call.flag()
        self.channel.abort()
        self.channel.run_freely(call.flag())

    def _initiate(self, _: Call) -> None:
        if self.panel["continuous"]:
            raise ScpiError(Code.INIT_IGNORED)
        self.channel.trigger()

    def _method(self, _: Call) -> str:
        own = self.channel.calibration
        return f'"{_METHODS.get(own.kind, "QuickCal") if own and own.applied else "NONE"}"'


class OnePathFieldFox(FieldFox):
    identity = f"Agilent Technologies,N9923A,{SERIAL},A.07.75"
    parameters = ("S11", "S21")
