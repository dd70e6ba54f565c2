"""The grammar of SCPI: messages, keywords, arguments and error codes. Nothing here knows an analyser."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias


class Code(IntEnum):
    """The names are the standard's error texts."""

    SYNTAX_ERROR = -102
    DATA_TYPE_ERROR = -104
    MISSING_PARAMETER = -109
    UNDEFINED_HEADER = -113
    HEADER_SUFFIX_OUT_OF_RANGE = -114
    TRIGGER_IGNORED = -211
    INIT_IGNORED = -213
    SETTINGS_CONFLICT = -221
    DATA_OUT_OF_RANGE = -222
    TOO_MUCH_DATA = -223
    ILLEGAL_PARAMETER_VALUE = -224
    QUEUE_OVERFLOW = -350
    QUERY_INTERRUPTED = -410
    MEASUREMENT_SELECTION_SET_TO_NONE = 103
    DUPLICATE_MEASUREMENT_NAME = 104

    @property
    def text(self) -> str:
        return self.name.replace("_", " ").capitalize()


class ScpiError(Exception):
    """Goes into the error queue. The command has no effect, and a query gets no reply."""

    def __init__(self, code: Code) -> None:
        self.code = code


_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?)\s*(|HZ|KHZ|MHZ|GHZ|THZ|DBM|S)")
_MULTIPLIERS = {"KHZ": 1e3, "MHZ": 1e6, "GHZ": 1e9, "THZ": 1e12}
_QUOTED_OR_CHARACTER = re.compile(r"""'[^']*'|"[^"]*"|[^'";,]+|.""", re.DOTALL)


@dataclass(frozen=True)
class Call:
    """One command as it was sent: the number in its header, such as the 3 of PAR3, and its arguments."""

    suffix: int
    arguments: tuple[str, ...]

    def word(self, index: int = 0) -> str:
        if index >= len(self.arguments):
            raise ScpiError(Code.MISSING_PARAMETER)
        return self.arguments[index]

    def string(self, index: int = 0, *, bare: bool = False) -> str:
        """The text between quotes, which `bare` makes optional."""
        word = self.word(index)
        if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
            return word[1:-1].replace(word[0] * 2, word[0])
        if not bare:
            raise ScpiError(Code.DATA_TYPE_ERROR)
        return word

    def choice(self, options: str, index: int = 0) -> str:
        """The short form of whichever of `options`, such as "LINear|LOGarithmic", was sent."""
        for option in options.split("|"):
            if self.word(index).upper() in (option.upper(), short_form(option)):
                return short_form(option)
        raise ScpiError(Code.ILLEGAL_PARAMETER_VALUE)

    def flag(self) -> bool:
        return self.choice("ON|OFF|1|0") in ("ON", "1")

    def number(self, lowest: float = -math.inf, highest: float = math.inf, *, clamp: bool = False) -> float:
        word = self.word().upper()
        if word in ("MIN", "MINIMUM", "MAX", "MAXIMUM"):
            return lowest if word.startswith("MIN") else highest
        if not (match := _NUMBER.fullmatch(word)):
            raise ScpiError(Code.DATA_TYPE_ERROR)
        value = float(match[1]) * _MULTIPLIERS.get(match[2], 1)
        if not clamp and not lowest <= value <= highest:
            raise ScpiError(Code.DATA_OUT_OF_RANGE)
        return min(max(value, lowest), highest)


Handler: TypeAlias = Callable[[Call], object]


class CommandTable:
    """Headers as a manual prints them: capitals are the short form and [] is optional.

    `@` is a channel number, of which only `channel` is served. `#` is any other number. Both default to 1.
    """

    def __init__(self, channel: int = 1) -> None:
        self._channel = channel
        self._handlers: dict[str, Handler] = {}
        self._found: dict[str, tuple[str, int]] = {}

    def __setitem__(self, pattern: str, handler: Handler) -> None:
        self._handlers[pattern] = handler

    def remove(self, header: str) -> None:
        """Drop the command that `header` is one spelling of."""
        del self._handlers[self._search(header, any_channel=True)[0]]
        self._found.clear()

    def find(self, header: str) -> tuple[Handler, int]:
        if header not in self._found:
            self._found[header] = self._search(header)
        pattern, suffix = self._found[header]
        return self._handlers[pattern], suffix

    def _search(self, header: str, *, any_channel: bool = False) -> tuple[str, int]:
        for pattern in self._handlers:
            # Comparing the first letters spares compiling most patterns.
            if pattern[:2] == header[:2] and (match := re.fullmatch(_as_regex(pattern), header)):
                numbers = {name: int(digits) for name, digits in match.groupdict().items() if digits}
                if "@" in pattern and numbers.get("channel", 1) != self._channel and not any_channel:
                    raise ScpiError(Code.HEADER_SUFFIX_OUT_OF_RANGE)
                return pattern, numbers.get("suffix", 1)
        raise ScpiError(Code.UNDEFINED_HEADER)


def short_form(keyword: str) -> str:
    return re.sub("[a-z]", "", keyword)


def commands_in(message: str) -> Iterator[tuple[str, tuple[str, ...]]]:
    """The full upper-case header and the arguments of each command between semicolons."""
    path = ""
    for command in filter(None, _split(message, ";")):
        header, *rest = command.split(None, 1)
        header = header.upper()
        if not header.startswith("*"):
            # Without a leading colon, a header goes on from the branch of the one before.
            header = header[1:] if header.startswith(":") else path + header
            path = header[: header.rfind(":") + 1]
        yield header, tuple(_split(rest[0], ",")) if rest else ()


def _split(text: str, separator: str) -> list[str]:
    if "'" not in text and '"' not in text:
        return [part.strip() for part in text.split(separator)]
    parts = [""]
    for token in _QUOTED_OR_CHARACTER.findall(text):
        if token in ("'", '"'):
            raise ScpiError(Code.SYNTAX_ERROR)
        if token == separator:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts]


def _as_regex(pattern: str) -> str:
    symbols = {
        "[": "(?:", "]": ")?", "*": r"\*", "?": r"\?",
        "@": "(?P<channel>[0-9]{0,3})", "#": "(?P<suffix>[0-9]{0,3})",
    }  # fmt: skip
    return re.sub(
        r"[a-z]+|[][*?@#]", lambda token: symbols.get(token[0], f"(?:{token[0].upper()})?"), pattern
    )
