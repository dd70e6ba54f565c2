"""How an analyser writes its numbers, errors and arrays."""

from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from simulated_instrument.physics import ComplexArray, RealArray
from simulated_instrument.scpi import Call, Code, CommandTable, ScpiError

DataForm: TypeAlias = Literal["real64", "real32", "text"]
DATA_FORMS: tuple[DataForm, ...] = ("real64", "real32", "text")


class Replies:
    """The commonest ways. A dialect overrides those in which it differs."""

    block_digits: ClassVar[int] = 0
    """The digits of a block's byte count, or 0 for as few as it needs."""
    data_on_socket: ClassVar[DataForm] = "real64"
    best_data: DataForm = "real64"
    commands: CommandTable
    panel: dict[str, Any]

    def real(self, value: float) -> str:
        return f"{value:+.11E}".replace("E+", "E+0").replace("E-", "E-0")

    def integer(self, value: int) -> str:
        return f"{value:+d}"

    def error_text(self, code: Code | None) -> str:
        return f'{self.integer(code or 0)},"{code.text if code else "No error"}"'

    def block(self, payload: bytes) -> bytes:
        count = str(len(payload)).zfill(self.block_digits)
        return f"#{len(count)}{count}".encode() + payload

    def ascii_array(self, values: RealArray) -> bytes:
        return ",".join(map(self.real, values.tolist())).encode()

    def array(self, values: RealArray | ComplexArray) -> bytes:
        """In the present format and byte order. Complex values go as pairs."""
        reals = np.ascontiguousarray(values).view(float).ravel()
        if self.panel["format"].startswith("ASC") or self.best_data == "text":
            return self.ascii_array(reals)
        order = "<" if self.panel["byte_order"] == "SWAP" else ">"
        return self.block(reals.astype(order + ("f4" if "32" in self.panel["format"] else "f8")).tobytes())

    def set_format(self, name: str) -> None:
        """Such as "REAL,32". One that is better than `best_data` is refused."""
        form: DataForm = "text" if name.startswith("ASC") else "real32" if "32" in name else "real64"
        if DATA_FORMS.index(form) < DATA_FORMS.index(self.best_data):
            raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)
        self.panel["format"] = name

    def define_sized_formats(self) -> None:
        """ASC,0 and REAL,32 and REAL,64. A bare REAL has 32 bits."""

        def change(call: Call) -> None:
            if call.choice("ASCii|REAL") == "ASC":
                self.set_format("ASC,0")
            else:
                bits = call.choice("32|64|+32|+64", 1).lstrip("+") if call.arguments[1:] else "32"
                self.set_format(f"REAL,{bits}")

        self.panel["format"] = "ASC,0"
        self.commands["FORMat[:DATA]"] = change
        self.commands["FORMat[:DATA]?"] = lambda _: self.panel["format"]

    def encode(self, reply: object) -> bytes:
        match reply:
            case bytes():
                return reply
            case np.ndarray():
                return self.array(reply)
            case bool():
                return b"1" if reply else b"0"
            case int():
                return self.integer(reply).encode()
            case float():
                return self.real(reply).encode()
        return str(reply).encode("latin-1", "replace")
