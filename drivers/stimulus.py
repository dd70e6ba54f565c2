"""Reading and setting what the analyser sweeps: band, points, IF bandwidth and power."""

from collections.abc import Mapping

from drivers.connection import Connection
from drivers.errors import InstrumentError
from drivers.family import Commands
from drivers.guest import Guest, Stage, number, same
from drivers.sweep import SweepSettings
from drivers.wording import phrase

# In the order of setting. The kind of sweep must come before its frequencies.
LABELS = {
    "spacing": phrase("the sweep type"),
    "start": phrase("the start frequency"),
    "stop": phrase("the stop frequency"),
    "points": phrase("the number of points"),
    "if_bandwidth": phrase("the IF bandwidth"),
    "power": phrase("the power"),
}
_GRID = ("spacing", "start", "stop", "points")


class Stimulus:
    """Values are SCPI text, by the names in LABELS."""

    def __init__(self, connection: Connection, guest: Guest, commands: Commands) -> None:
        self._connection, self._guest, self._commands = connection, guest, commands
        self._first_seen: dict[str, str] = {}

    def read(self) -> dict[str, str]:
        names = [name for name in LABELS if name != "power" and self._header(name)]
        replies = self._connection.query_all([self.query(name) for name in names])
        values = {
            name: self._guest.as_argument(self._header(name), reply)
            for name, reply in zip(names, replies, strict=True)
        }
        # Some models have only a high and a low setting.
        power = self._connection.query_optional(self.query("power"))
        if power is not None and not power.isalpha():
            values["power"] = repr(number(power))
        self._first_seen = self._first_seen or values
        return values

    def query(self, name: str) -> str:
        return f"{self._header(name)}?"

    def change(self, wanted: Mapping[str, str]) -> None:
        """Set these, whatever the model's limits say: extenders change them."""
        found = self.read()
        if "power" in wanted:
            self._change_power(wanted["power"], found)
        if "if_bandwidth" in wanted:
            self._guest.on_leaving(
                "if_bandwidth", *self._commands_for(found, ("if_bandwidth",)), stage=Stage.STIMULUS
            )
        if wanted.keys() & _GRID:
            # One of them can move another, so they are noted and put back together.
            self._guest.on_leaving("grid", *self._commands_for(found, _GRID), stage=Stage.STIMULUS)
        if commands := self._commands_for(wanted, (*_GRID, "if_bandwidth")):
            self._connection.write(*commands)
        self._connection.check(phrase("setting the sweep"))

    def moved(self, values: Mapping[str, str]) -> bool:
        """Whether these frequencies are other than those that the analyser was found with."""
        return not all(same(values[name], self._first_seen[name]) for name in _GRID if name in values)

    def _commands_for(self, values: Mapping[str, str], names: tuple[str, ...]) -> list[str]:
        chosen = [name for name in names if name in values and self._header(name)]
        if values.get("spacing", "LIN").upper() not in ("LIN", "LOG"):
            # Such a sweep has a table of its own. Its type goes last, when the others can no longer be set.
            chosen.sort(key=lambda name: name == "spacing")
        if "start" in chosen and "stop" in chosen:
            # Some analysers hold the start below the old stop, so it is sent once more.
            chosen.insert(chosen.index("stop") + 1, "start")
        return [f"{self._header(name)} {values[name]}" for name in chosen]

    def _change_power(self, power: str, found: Mapping[str, str]) -> None:
        if "power" not in found:
            raise InstrumentError(
                phrase("This analyser's power cannot be set in dBm. Set it at the front panel.")
            )
        # Ports may be coupled, so all are read before any is set.
        levels = {header: self._connection.query_optional(f"{header}?") for header in self._commands.powers}
        known = {header: number(level) for header, level in levels.items() if level is not None}
        undo = [f"{header} {level!r}" for header, level in known.items()]
        if (header := self._commands.power_mode) and (mode := self._connection.query_optional(f"{header}?")):
            undo.append(f"{header} {self._guest.as_argument(header, mode)}")
        self._guest.on_leaving("power", *undo, stage=Stage.STIMULUS)
        self._connection.write(*(f"{header} {power}" for header in known))

    def _header(self, name: str) -> str:
        return self._commands.powers[0] if name == "power" else getattr(self._commands, name) or ""


def settings_from(values: Mapping[str, str], *, averages: int, corrected: bool) -> SweepSettings:
    return SweepSettings(
        start=number(values["start"]),
        stop=number(values["stop"]),
        points=round(number(values["points"])),
        if_bandwidth=number(values["if_bandwidth"]),
        averages=averages,
        power=number(values["power"]) if "power" in values else None,
        corrected=corrected,
        linear=values.get("spacing", "LIN").upper().startswith("LIN"),
    )
