"""Borrowing an analyser's settings: each change is noted first, so that it can be taken back."""

import math
import re
from collections.abc import Sequence
from enum import IntEnum

from drivers.connection import NEXT_ERROR, Connection, is_error
from drivers.errors import BadReply, Rejected, SettingsChanged
from drivers.wording import listed, phrase

_SWITCH_WORDS = {"ON": "1", "OFF": "0"}
_ONE_VALUE = re.compile(r"""[\w+.,/() -]+|"[^"]*"|'[^']*'""")


class Stage(IntEnum):
    """The order of putting back: a calibration can come on only when its own sweep is there again."""

    STIMULUS = 0
    CORRECTION = 1
    REST = 2


class Guest:
    """Knows what to put back on leaving, and what must stay as it is until then."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._undo: dict[str, tuple[Stage, tuple[str, ...]]] = {}
        self._watched: dict[str, str] = {}
        self._wanted: dict[str, str] = {}
        self._expected: dict[str, str] = {}

    @property
    def undo_commands(self) -> list[str]:
        """Within each stage, the newest change is taken back first."""
        notes = list(reversed(self._undo.values()))
        return [command for stage in Stage for its, commands in notes if its == stage for command in commands]

    def on_leaving(self, key: str, *commands: str, stage: Stage = Stage.REST) -> None:
        """Note how to undo a change. The first note under a key stands, since it knows the user's value."""
        self._undo.setdefault(key, (stage, commands))

    def forget(self, key: str) -> None:
        self._undo.pop(key, None)

    def put_back(self, key: str) -> None:
        """Undo one change now. It is undone again on leaving."""
        if key in self._undo:
            self._connection.write(*self._undo[key][1])

    def read(self, header: str) -> str:
        """A setting, in a form that is safe to send back."""
        return self.as_argument(header, self._connection.query(f"{header}?"))

    def set(self, header: str, value: str, label: str = "", *, optional: bool = False) -> None:
        """Borrow a setting. With a `label` for the user, it is also watched from then on."""
        query = f"{header}?"
        found = self._connection.query_optional(query) if optional else self._connection.query(query)
        if found is None:
            return
        if not same(found, value):
            self.on_leaving(header, f"{header} {self.as_argument(header, found)}")
            self._connection.write(f"{header} {value}")
        if label:
            self.watch(query, label, expecting=value)

    def set_first(self, header: str, values: Sequence[str]) -> str:
        """Borrow a setting with the first of `values` that the analyser takes. Gives what it then has."""
        now = self.read(header)
        self.on_leaving(header, f"{header} {now}")
        for value in values:
            if not same(now, value):
                self._connection.write(f"{header} {value}")
                now = self.read(header)
                self._connection.errors()
            if same(now, value):
                return value
        return now

    def keep(self, header: str) -> None:
        """Note a setting that others change in passing, if the analyser has it."""
        if (found := self._connection.query_optional(f"{header}?")) is not None:
            self.on_leaving(header, f"{header} {self.as_argument(header, found)}")

    def watch(self, query: str, label: str, *, expecting: str | None = None) -> None:
        self._watched[query] = label
        if expecting is not None:
            self._wanted[query] = expecting

    def unwatch(self, query: str) -> None:
        del self._watched[query]

    def stop_watching(self) -> None:
        self._watched, self._wanted, self._expected = {}, {}, {}

    def start_watching(self) -> dict[str, str]:
        """Read back all that is watched, and take it as the state to be kept. Gives the replies."""
        replies = dict(zip(self._watched, self._connection.query_all(list(self._watched)), strict=True))
        for query, value in self._wanted.items():
            if not same(replies[query], value):
                raise Rejected(
                    phrase(
                        "The analyser answers {query} with {reply} after being set to {value}. Close other "
                        "programs that control it, or run 'slabscope doctor'.",
                        query=query,
                        reply=replies[query],
                        value=value,
                    )
                )
        self._expected = replies
        return replies

    def check_undisturbed(self, *, but: str = "") -> None:
        """Raise SettingsChanged if anything watched has changed, or Rejected if an error is waiting.

        What has the label `but` is passed over.
        """
        expected = {query: reply for query, reply in self._expected.items() if self._watched[query] != but}
        *replies, error = self._connection.query_all([*expected, NEXT_ERROR])
        now = dict(zip(expected, replies, strict=True))
        self.compare(expected, now, phrase("Put it back, or calibrate again with the new settings."))
        if is_error(error):
            self._connection.check(phrase("the sweep"), error)

    def compare(self, earlier: dict[str, str], now: dict[str, str], remedy: str) -> None:
        changed = [self._watched[query] for query in earlier if not same(earlier[query], now[query])]
        if changed:
            names = listed(dict.fromkeys(changed))
            raise SettingsChanged(
                phrase("Settings have changed on the analyser: {names}. {remedy}", names=names, remedy=remedy)
            )

    def as_argument(self, header: str, reply: str) -> str:
        """The reply, if it is one value and so can be sent back without becoming a command."""
        if not _ONE_VALUE.fullmatch(reply):
            self._connection.close()
            raise BadReply(
                phrase(
                    "The analyser answered {header}? with {reply!r}. Connect again.",
                    header=header,
                    reply=reply[:40],
                )
            )
        return reply


def same(first: str, second: str) -> bool:
    """Whether two spellings are one value, as are 201 and +2.01E2, ON and 1, or REAL,+64 and real,64."""
    if first == second:
        return True
    first, second = (_SWITCH_WORDS.get(text.upper(), text.upper()) for text in (first, second))
    try:
        return math.isclose(float(first), float(second), rel_tol=1e-12)
    except ValueError:
        return re.sub(r"[+\s]", "", first) == re.sub(r"[+\s]", "", second)


def number(reply: str) -> float:
    try:
        if math.isfinite(value := float(reply)):
            return value
    except ValueError:
        pass
    raise BadReply(
        phrase("The analyser sent {reply!r} in place of a number. Connect again.", reply=reply[:40])
    )
