"""Text that can be translated later: an English `str` that remembers its template and its values.

A script, a JSON file and a saved session see plain English. `app.language.translated` builds the same
sentence in another language. A string that was never marked, such as a sample's name, is never translated.
"""

from collections.abc import Iterable, Mapping
from datetime import date
from numbers import Number
from typing import Any, NamedTuple, Protocol, Self, SupportsIndex

__all__ = [
    "Phrase",
    "Source",
    "capitalised",
    "counted",
    "joined",
    "listed",
    "phrase",
    "phrase_in",
    "recalled",
    "sentences",
    "uncapitalised",
]

_KEPT = (str, float, int, Number, date)


class Source(NamedTuple):
    """An entry of a translation file."""

    template: str
    context: str | None = None
    plural: str | None = None

    def english(self, values: Mapping[str, Any]) -> str:
        return self.plural if self.plural and values["count"] != 1 else self.template


class Language(Protocol):
    def template(self, source: Source, values: Mapping[str, Any]) -> str: ...

    def recall(self, english: str) -> str:
        """The translation of text whose template is no longer known."""


class Phrase(str):
    """`+`, `*` and `str()` keep a phrase. An f-string, `str.join` and a slice give plain English."""

    _recipe: tuple[Any, ...]

    def __new__(cls, *recipe: Any) -> Self:
        made = super().__new__(cls, cls._build(None, *recipe))
        made._recipe = recipe
        return made

    @staticmethod
    def _build(language: Language | None, *recipe: Any) -> str:
        raise NotImplementedError

    def rebuilt(self, language: Language) -> str:
        return self._build(language, *self._recipe)

    def __reduce__(self) -> tuple[type[Self], tuple[Any, ...]]:
        return type(self), self._recipe

    def __str__(self) -> str:
        # So `str(error)` is still the phrase that the error was raised with.
        return self

    def __add__(self, other: str) -> str:
        return joined("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return joined("", (other, self)) if isinstance(other, str) else NotImplemented

    def __mul__(self, times: SupportsIndex) -> str:
        return joined("", [self] * times)


def phrase(template: str, /, **values: object) -> str:
    """`template` is a literal in the syntax of `str.format`. A value may be a phrase, or an error.

    >>> phrase("{layer} is {size:.2f} mm thick.", layer=phrase("The sample"), size=1.5)
    'The sample is 1.50 mm thick.'
    """
    return _filled(Source(template), values)


def phrase_in(context: str, template: str, /, **values: object) -> str:
    """For an English word with two meanings, which `context` tells apart for the translator."""
    return _filled(Source(template, context), values)


def counted(one: str, several: str, count: int, /, **values: object) -> str:
    """Singular or plural. Either template may use `{count}`."""
    return _filled(Source(one, plural=several), {"count": count, **values})


def joined(separator: str, parts: Iterable[str]) -> str:
    """`separator.join(parts)`, with each part still translatable."""
    return _Joined(separator, tuple(parts))


def sentences(*parts: str) -> str:
    """Whole sentences, one after another. Empty ones are left out."""
    return joined(phrase_in("between sentences", " "), filter(None, parts))


def listed(parts: Iterable[str], last: str | None = None) -> str:
    """With commas between. With `last`, such as `phrase(" and ")`, that stands before the last part."""
    items, comma = tuple(parts), phrase_in("in a list", ", ")
    if last is None or len(items) < 2:
        return joined(comma, items)
    return joined(last, (joined(comma, items[:-1]), items[-1]))


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest as it is. A Greek letter is a symbol, and keeps its case."""
    return _Cased(text, True)


def uncapitalised(text: str) -> str:
    """A title, for use inside a sentence."""
    return _Cased(text, False)


def recalled(english: str) -> str:
    """A phrase again, from the program's own text that a saved file, an array or a driver gives as plain.

    It is translated by matching it against the English templates. Never give it a user's text.
    """
    return english if isinstance(english, Phrase) else _Recalled(str(english))


class _Recalled(Phrase):
    @staticmethod
    def _build(language: Language | None, *recipe: Any) -> str:
        return language.recall(recipe[0]) if language else recipe[0]


class _Filled(Phrase):
    @staticmethod
    def _build(language: Language | None, *recipe: Any) -> str:
        source, values = recipe
        if language is None:
            return source.english(values).format_map(values)
        inner = {name: _inner(value, language) for name, value in values.items()}
        return language.template(source, values).format_map(inner)


class _Joined(Phrase):
    @staticmethod
    def _build(language: Language | None, *recipe: Any) -> str:
        separator, parts = recipe
        return _inner(separator, language).join(_inner(each, language) for each in parts)


class _Cased(Phrase):
    @staticmethod
    def _build(language: Language | None, *recipe: Any) -> str:
        text, upper = _inner(recipe[0], language), recipe[1]
        first = text[:1].upper() if upper else text[:1].lower()
        return first + text[1:] if text[:1].isascii() else text


def _filled(source: Source, values: Mapping[str, object]) -> str:
    # Anything else might change later, or fail to pass to another process.
    kept = {name: value if isinstance(value, _KEPT) else str(value) for name, value in values.items()}
    return _Filled(source, kept)


def _inner(value: Any, language: Language | None) -> Any:
    return value.rebuilt(language) if isinstance(value, Phrase) and language else value
