"""Keysight E5071C, and Copper Mountain's S2VNA, which follows its command set."""

import re

import numpy as np

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL
from simulated_instrument.dialects.traces import SlotTraces, decibels
from simulated_instrument.physics import ComplexArray
from simulated_instrument.scpi import Call, Code, ScpiError

_RECEIVERS = {"A": ("b", 1), "B": ("b", 2), "R1": ("a", 1), "R2": ("a", 2)}
_RECEIVER_TRACE = re.compile(r"(A|B|R1|R2)\(([12])\)")
_RECEIVER_DATA = re.compile(r"([RT])([1-4])([1-4])")
_CALIBRATION_TYPES = {"two-port": "SOLT2", "one-path": "ERES", "one-port": "SOLT1", "response": "RESPT"}
_TRIGGER_SOURCES = "INTernal|EXTernal|MANual|BUS"


class Ena(SlotTraces):
    identity = f"Agilent Technologies,E5071C,{SERIAL},B.13.01"
    max_points = 20_001
    clamps = True
    block_digits = 6

    def define(self) -> None:
        self._define_stimulus()
        self._define_trigger()
        commands = self.commands
        self.define_slots(1, ["S11", "S21", "S12", "S22"])
        commands["SERVice:CHANnel:COUNt?"] = lambda _: self.channel.cabling.channel
        commands["SERVice:CHANnel:ACTive?"] = lambda _: self.panel["active_channel"]
        commands["SENSe@:CORRection:TYPE#?"] = self._calibration_type
        commands["SERVice:CHANnel@:TRACe:ACTive?"] = lambda _: self.panel["active_slot"]
        commands["DISPlay:SPLit"] = lambda _: None
        commands["CALCulate@:PARameter#:DEFine"] = self._define_slot
        commands["CALCulate@:PARameter#:SPORt"] = self._set_source_port
        commands["CALCulate@:PARameter#:SPORt?"] = lambda call: self.quantity(self._parameter(call)).source
        self.option("FORMat:BORDer", "byte_order", "NORMal|SWAPped")
        commands["CALCulate@[:SELected]:DATA:SDATa?"] = self.active_data
        commands["CALCulate@[:SELected]:DATA:FDATa?"] = lambda call: decibels(self.active_data(call)) + 0j
        commands["SENSe@:DATA:CORRdata?"] = lambda call: self.channel.data(self._s_parameter(call))
        commands["SENSe@:DATA:RAWData?"] = self.raw_data

    def _define_stimulus(self) -> None:
        commands = self.commands
        commands["SERVice:SWEep:FREQuency:MINimum?"] = lambda _: 100e3
        commands["SERVice:SWEep:FREQuency:MAXimum?"] = lambda _: 20e9
        commands["SERVice:SWEep:POINts?"] = lambda _: self.max_points
        commands["SERVice:PORT:COUNt?"] = lambda _: self.channel.port_count
        self.stimulus_number("SENSe@:SWEep:POINts", "points", 2, self.max_points)
        self.stimulus_option("SENSe@:SWEep:TYPE", "spacing", "LINear|LOGarithmic|POWer")
        self.bandwidth_setting("SENSe@:BWIDth[:RESolution]")
        self.bandwidth_setting("SENSe@:BANDwidth[:RESolution]")
        self.stimulus_number("SOURce@:POWer[:LEVel]", "power", -55, 10)
        self.stimulus_number("SENSe@:AVERage:COUNt", "average_count", 1, 999)
        commands["SENSe@:SWEep:TIME?"] = lambda _: float(self.channel.pass_time())

    def _define_trigger(self) -> None:
        commands = self.commands
        self.panel.update(trigger_source="INT", continuous=True, armed=False)
        self.option("TRIGger[:SEQuence]:SCOPe", "trigger_scope", "ALL|ACTive")
        self.switch("TRIGger[:SEQuence]:AVERage", "trigger_average", False)
        self.switch("TRIGger[:SEQuence]:POINt", "point_trigger", False)
        commands["TRIGger[:SEQuence]:SOURce"] = lambda call: self._arm(
            trigger_source=call.choice(_TRIGGER_SOURCES)
        )
        commands["TRIGger[:SEQuence]:SOURce?"] = lambda _: self.panel["trigger_source"]
        commands["INITiate@:CONTinuous"] = lambda call: self._arm(continuous=call.flag())
        commands["INITiate@:CONTinuous?"] = lambda _: self.panel["continuous"]
        commands["INITiate@[:IMMediate]"] = self._initiate
        commands["TRIGger[:SEQuence]:SINGle"] = self._trigger
        commands["ABORt"] = lambda _: self.channel.abort()

    def quantity(self, parameter: str) -> Quantity:
        if parameter in S_PARAMETERS:
            return S_PARAMETERS[parameter]
        if not (match := _RECEIVER_TRACE.fullmatch(parameter)):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return Quantity(int(match[2]), _RECEIVERS[match[1]])

    def raw_data(self, call: Call) -> ComplexArray:
        return self.channel.data(self._s_parameter(call), raw=True)

    def _s_parameter(self, call: Call) -> Quantity:
        return self.measurable(S_PARAMETERS[call.choice("|".join(S_PARAMETERS))])

    def _calibration_type(self, call: Call) -> str:
        own = self.channel.calibration_of(self.quantity(self._parameter(call)))
        ports = [*(own.ports if own else ()), 0, 0][:2]
        return ",".join(
            [_CALIBRATION_TYPES.get(own.kind, "USER") if own else "NONE", *map(self.integer, ports)]
        )

    def _parameter(self, call: Call) -> str:
        return self.panel["slots"][self.slot(call)]

    def _define_slot(self, call: Call) -> None:
        name = call.choice("|".join([*S_PARAMETERS, *_RECEIVERS]))
        self.assign(call, name if name in S_PARAMETERS else f"{name}(1)")

    def _set_source_port(self, call: Call) -> None:
        self.assign(call, re.sub(r"\(.\)", f"({call.choice('1|2')})", self._parameter(call)))

    def _arm(self, **change: object) -> None:
        self.panel.update(change)
        self.channel.run_freely(self.panel["continuous"] and self.panel["trigger_source"] == "INT")

    def _initiate(self, _: Call) -> None:
        if self.panel["continuous"]:
            raise ScpiError(Code.INIT_IGNORED)
        if self.panel["trigger_source"] == "INT":
            self.channel.trigger()
        else:
            self.panel["armed"] = True

    def _trigger(self, _: Call) -> None:
        waiting = (self.panel["continuous"] or self.panel["armed"]) and not self.channel.time_left()
        if self.panel["trigger_source"] != "BUS" or not waiting:
            raise ScpiError(Code.TRIGGER_IGNORED)
        self.panel["armed"] = False
        # A trigger for a single point finishes no sweep.
        if self.panel["point_trigger"] or (self.panel["trigger_scope"] == "ACT" and not self.is_active):
            return
        stimulus = self.channel.stimulus
        self.channel.trigger(
            stimulus.average_count if self.panel["trigger_average"] and stimulus.averaging else 1
        )


class CopperMountain(Ena):
    identity = f"CMT, C4220, {SERIAL}, 25.3.1/2"
    max_points = 200_001
    block_digits = 8
    data_on_socket = "text"

    def define(self) -> None:
        super().define()
        self.commands.remove("SENS:SWE:TIME?")
        self.commands["CALCulate@:TRACe#:DATA:SDATa?"] = self.slot_data

    def set_format(self, name: str) -> None:
        """Where only text gets through, a binary format is taken all the same, and has no effect."""
        if self.best_data == "text":
            self.panel["format"] = name
        else:
            super().set_format(name)

    def integer(self, value: int) -> str:
        return f"{value:d}"

    def error_text(self, code: Code | None) -> str:
        return f"{int(code or 0)}, {code.text if code else 'No error'}"

    def raw_data(self, call: Call) -> ComplexArray:
        """Also single receivers: R or T for reference or test, the receiver's port, then the source's."""
        if not (match := _RECEIVER_DATA.fullmatch(call.word().upper())):
            return super().raw_data(call)
        wave = self.channel.data(Quantity(int(match[3]), ("a" if match[1] == "R" else "b", int(match[2]))))
        # Single receivers show the source's own level and phase, which only a ratio removes.
        return wave * 0.5 * np.exp(1j * int(match[3]))
