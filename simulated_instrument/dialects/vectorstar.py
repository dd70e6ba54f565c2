"""Anritsu VectorStar, and a ShockLine that lacks all that its documents do not confirm."""

import math
import re

from simulated_instrument.channel import S_PARAMETERS, Quantity
from simulated_instrument.dialects.common import SERIAL, steps
from simulated_instrument.dialects.traces import SlotTraces, decibels
from simulated_instrument.physics import RealArray
from simulated_instrument.scpi import Call, Code, ScpiError

_USER_RATIO = re.compile(r"USR,([AB])([1-4]),(?:([AB])([1-4])|1),PORT([1-4])")
_CALIBRATION_TYPES = {"two-port": "FULL2", "one-port": "FULL1", "response": "TFRB"}
_HERTZ = {"HZ": 1, "KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9}


class _Anritsu(SlotTraces):
    usual_port = 5001
    bandwidths = steps(1, 3)
    block_digits = 9

    def define(self) -> None:
        commands = self.commands
        self._blocking = False
        self.panel["hold"] = "CONT"
        self.define_slots(4, ["S11", "S12", "S21", "S22"])
        commands["CALCulate@:PARameter#:DEFine"] = self._define_slot
        commands["CALCulate@:PARameter:SELect?"] = lambda _: self.panel["active_slot"]
        commands["CALCulate@:PARameter#:FORMat"] = lambda _: None
        self.stimulus_number("SENSe@:SWEep:POINt", "points", 2, self.max_points)
        self.stimulus_option("SENSe@:SWEep:TYPe", "spacing", "LINear|LOGarithmic|POWer")
        self.stimulus_number("SENSe@:AVERage:COUNt", "average_count", 1, 1024)
        self.stimulus_option("SENSe@:AVERage:TYPe", "average_mode", "SWEepbysweep|POINtbypoint")
        self.option("FORMat:BORDer", "byte_order", "SWAPped|NORMal")
        self.option("TRIGger[:SEQuence]:SOURce", "trigger_source", "AUTO|MANual|EXTernal|REMote")
        commands["SENSe@:HOLD:FUNCtion"] = self._set_hold
        commands["SENSe@:HOLD:FUNCtion?"] = lambda _: self.panel["hold"]
        commands["TRIGger[:SEQuence][:IMMediate]"] = lambda _: self._trigger(blocking=False)
        commands["TRIGger[:SEQuence]:SINGle"] = lambda _: self._trigger(blocking=True)
        commands["SYSTem:ERRor:CLEar"] = lambda _: self.errors.clear()
        commands["SYSTem:PORT:COUNt?"] = lambda _: self.channel.port_count
        commands["DISPlay:COUNt?"] = lambda _: self.channel.cabling.channel
        commands["DISPlay:WINDow:ACTivate?"] = lambda _: self.panel["active_channel"]
        commands["SENSe@:CORRection:COLLect:TYPe?"] = self._calibration_type
        commands["SENSe@:CORRection:COLLect:PORT?"] = self._calibration_ports
        commands["RTL"] = lambda _: None

    def before_command(self) -> None:
        if self._blocking:
            self.wait_for_sweep()
            self._blocking = False

    def real(self, value: float) -> str:
        return super().real(value).lstrip("+")

    def integer(self, value: int) -> str:
        return f"{value:d}"

    def error_text(self, code: Code | None) -> str:
        return code.text if code else "No Error"

    def round_bandwidth(self, asked: float) -> float:
        return min(self.bandwidths, key=lambda step: abs(math.log(step / asked)))

    def ascii_array(self, values: RealArray) -> bytes:
        """Text comes in a block too, with line feeds inside it."""
        numbers = [self.real(value) for value in values.tolist()]
        return self.block("\n".join(",".join(numbers[i : i + 2]) for i in range(0, len(numbers), 2)).encode())

    def quantity(self, parameter: str) -> Quantity:
        if parameter not in S_PARAMETERS:
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return S_PARAMETERS[parameter]

    def _define_slot(self, call: Call) -> None:
        self.assign(call, ",".join([call.word(), *call.arguments[1:]]).upper())

    def _calibration_type(self, _: Call) -> str:
        if (own := self.channel.calibration) is None or not own.applied:
            return "NONE"
        if own.kind == "one-path":
            return "1P2PF" if own.ports[0] < own.ports[1] else "1P2PR"
        return _CALIBRATION_TYPES.get(own.kind, "HYBR")

    def _calibration_ports(self, _: Call) -> str:
        own = self.channel.calibration
        return "PORT" + "".join(map(str, sorted(own.ports if own else (1, 2))))

    def _set_hold(self, call: Call) -> None:
        mode = self.panel["hold"] = call.choice("CONTinuous|HOLD|SINGle")
        self.channel.abort()
        self.channel.run_freely(mode == "CONT")
        if mode == "SING":
            self._trigger(blocking=False)

    def _trigger(self, *, blocking: bool) -> None:
        if self.panel["trigger_source"] not in ("AUTO", "REM"):
            raise ScpiError(Code.TRIGGER_IGNORED)
        if not self.is_active:
            return
        self.channel.trigger()
        self._blocking = blocking
        if self.panel["hold"] == "CONT":
            self.wait_for_sweep()
            self.channel.run_freely(True)


class VectorStar(_Anritsu):
    identity = f"ANRITSU,MS4647B,{SERIAL},V2023.9.1"
    max_points = 100_000

    def define(self) -> None:
        super().define()
        commands = self.commands
        self.option("LANGuage", "language", "NATIVE")
        commands["SYSTem:POINt:MAXimum?"] = lambda _: self.max_points
        self.bandwidth_setting("SENSe@:BWIDth[:RESolution]")
        self.stimulus_number("SOURce@:POWer:PORT#", "power", -30, 30)
        self.panel["module_power"] = -10.0
        commands["SOURce@:MODBB:POWer:PORT#?"] = lambda _: self.panel["module_power"]
        commands["SOURce@:MODBB:POWer:PORT#"] = lambda call: self.panel.update(
            module_power=call.number(-60, 30)
        )
        commands["SENSe@:SWEep:TIMe?"] = lambda _: float(self.channel.pass_time())
        commands["CALCulate@[:SELected]:DATA:SDATa?"] = self.active_data
        commands["CALCulate@[:SELected]:DATA:FDATa?"] = lambda call: decibels(self.active_data(call))
        self.panel["block_header"] = 1
        commands["FDH#"] = self._set_block_header
        commands["FDHX?"] = lambda _: self.panel["block_header"]
        self.option("FORMat:SNP:FREQuency", "snp_unit", "GHZ|HZ|KHZ|MHZ")
        self.option("FORMat:SNP:PARameter", "snp_format", "REIM")
        commands["TRS"] = lambda _: self._trigger(blocking=False)
        commands["WFS"] = lambda _: self.wait_for_sweep()
        commands["OS2P"] = self._touchstone

    def block(self, payload: bytes) -> bytes:
        count = str(len(payload))
        shortest = f"#{len(count)}{count}".encode() + payload
        return (shortest, super().block(payload), payload)[self.panel["block_header"]]

    def quantity(self, parameter: str) -> Quantity:
        if not (match := _USER_RATIO.fullmatch(parameter)):
            return super().quantity(parameter)
        below = (match[3].lower(), int(match[4])) if match[3] else None
        return Quantity(int(match[5]), (match[1].lower(), int(match[2])), below)

    def _set_block_header(self, call: Call) -> None:
        if call.suffix > 2:
            raise ScpiError(Code.UNDEFINED_HEADER)
        self.panel["block_header"] = call.suffix

    def _touchstone(self, _: Call) -> bytes:
        columns = [self.channel.frequency / _HERTZ[self.panel["snp_unit"]]]
        for name in ("S11", "S21", "S12", "S22"):
            values = self.channel.data(S_PARAMETERS[name])
            columns += [values.real, values.imag]
        rows = (" ".join(map(self.real, row)) for row in zip(*columns, strict=True))
        lines = [f"! {self.identity}", f"# {self.panel['snp_unit']} S RI R 50.0", *rows, ""]
        return self.block("\r\n".join(lines).encode())


class ShockLine(_Anritsu):
    identity = f"ANRITSU,MS46122B,{SERIAL},V2025.4.3,V2.3.20"
    # One driver reports this greeting from an Anritsu. It is here so that a client can be tried against it.
    greeting = b"100 Connection accepted "
    max_points = 16_001

    def define(self) -> None:
        super().define()
        self.channel.interpolates = False
        self.bandwidth_setting("SENSe@:BANDwidth[:RESolution]")
        self.commands["CALCulate@:PARameter#:DATA:SDATa?"] = self.slot_data
