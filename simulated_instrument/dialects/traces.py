"""The two ways in which analysers keep their traces: by name, or in numbered slots."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from simulated_instrument.channel import Quantity
from simulated_instrument.dialects.common import Dialect
from simulated_instrument.physics import ComplexArray, RealArray
from simulated_instrument.scpi import Call, Code, ScpiError

_MAX_NAMED_TRACES = 200


def decibels(values: ComplexArray) -> RealArray:
    return 20 * np.log10(np.maximum(np.abs(values), 1e-10))


class NamedTraces(Dialect):
    """Keysight PNA and Rohde & Schwarz."""

    quote: ClassVar[str]

    @abstractmethod
    def quantity(self, parameter: str) -> Quantity:
        """What this parameter measures. Raises ScpiError if it is not one."""

    def define_traces(self, first_name: str, first_parameter: str) -> None:
        self.panel.update(traces={first_name: first_parameter}, selected=first_name)
        self.commands["CALCulate@:PARameter:SELect"] = lambda call: self.panel.update(
            selected=self.find(call.string())
        )
        self.commands["CALCulate@:PARameter:SELect?"] = lambda _: self.quoted(self.panel["selected"])
        self.commands["CALCulate@:PARameter:DELete"] = lambda call: self.delete(self.find(call.string()))
        self.commands["CALCulate@:PARameter:DELete:ALL"] = lambda _: self.panel.update(traces={}, selected="")
        self.define_sized_formats()

    def trace_sources(self) -> set[int]:
        return {self.quantity(parameter).source for parameter in self.panel["traces"].values()}

    def quoted(self, text: str) -> str:
        return self.quote + text.replace(self.quote, 2 * self.quote) + self.quote

    def catalogue(self, _: Call) -> str:
        traces = self.panel["traces"].items()
        return self.quoted(",".join(f"{name},{parameter.replace(',', '_')}" for name, parameter in traces))

    def find(self, name: str) -> str:
        if name not in self.panel["traces"]:
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        return name

    def add(self, name: str, parameter: str) -> None:
        self.measurable(self.quantity(parameter))
        if len(self.panel["traces"]) >= _MAX_NAMED_TRACES:
            raise ScpiError(Code.SETTINGS_CONFLICT)
        self.panel["traces"][name] = parameter

    def delete(self, name: str) -> None:
        del self.panel["traces"][name]
        if self.panel["selected"] == name:
            self.panel["selected"] = ""

    def selected(self) -> Quantity:
        if not self.panel["selected"]:
            raise ScpiError(Code.MEASUREMENT_SELECTION_SET_TO_NONE)
        return self.quantity(self.panel["traces"][self.panel["selected"]])


class SlotTraces(Dialect):
    """Anritsu, the ENA and Copper Mountain. A slot beyond the count keeps its definition, out of reach."""

    max_slots: ClassVar[int] = 16

    @abstractmethod
    def quantity(self, parameter: str) -> Quantity:
        """What this parameter measures. Raises ScpiError if it is not one."""

    def define_slots(self, count: int, parameters: list[str]) -> None:
        slots = parameters * (self.max_slots // len(parameters))
        self.panel.update(slots=slots, slot_count=count, active_slot=1, active_channel=1)
        self.commands["CALCulate@:PARameter:COUNt"] = self.set_count
        self.commands["CALCulate@:PARameter:COUNt?"] = lambda _: self.panel["slot_count"]
        self.commands["CALCulate@:PARameter#:SELect"] = lambda call: self.panel.update(
            active_slot=self.slot(call) + 1
        )
        self.commands["CALCulate@:PARameter#:DEFine?"] = lambda call: self.panel["slots"][self.slot(call)]
        self.commands["SENSe@:FREQuency:DATA?"] = lambda _: self.channel.frequency
        self.commands["DISPlay:WINDow#:ACTivate"] = self._activate
        self.option("FORMat:DATA", "format", "ASCii|REAL|REAL32")
        self.commands["FORMat:DATA"] = lambda call: self.set_format(call.choice("ASCii|REAL|REAL32"))

    @property
    def is_active(self) -> bool:
        """The channels below the bench's can be made active, and no more."""
        return bool(self.panel["active_channel"] == self.channel.cabling.channel)

    def trace_sources(self) -> set[int]:
        return {self.quantity(name).source for name in self.panel["slots"][: self.panel["slot_count"]]}

    def slot(self, call: Call) -> int:
        """The index of the slot that the header names."""
        if not 1 <= call.suffix <= self.panel["slot_count"]:
            raise ScpiError(Code.HEADER_SUFFIX_OUT_OF_RANGE)
        return call.suffix - 1

    def assign(self, call: Call, parameter: str) -> None:
        self.measurable(self.quantity(parameter))
        self.panel["slots"][self.slot(call)] = parameter

    def slot_data(self, call: Call) -> ComplexArray:
        return self.channel.data(self.quantity(self.panel["slots"][self.slot(call)]))

    def active_data(self, _: Call) -> ComplexArray:
        return self.slot_data(Call(self.panel["active_slot"], ()))

    def _activate(self, call: Call) -> None:
        if not 1 <= call.suffix <= self.channel.cabling.channel:
            raise ScpiError(Code.HEADER_SUFFIX_OUT_OF_RANGE)
        self.panel["active_channel"] = call.suffix

    def set_count(self, call: Call) -> None:
        count = round(call.number(1, self.max_slots, clamp=self.clamps))
        self.panel.update(slot_count=count, active_slot=min(count, self.panel["active_slot"]))
