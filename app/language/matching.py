"""Translates English whose template was lost, such as a saved warning, by finding that template."""

import re
from collections.abc import Mapping
from functools import lru_cache
from string import Formatter
from typing import NamedTuple

from nrw.values.phrases import Source

_SENTENCE_END = re.compile(r"(?<=\.) ")
# Only a value that stands where a sentence would may hold the end of one.
_SENTENCES, _WORDS, _NUMBER = r"(.*?)", r"((?:(?!\.(?: |$)).)*?)", r"([^ ]+?)"


class _Pattern(NamedTuple):
    words: str
    """The longest stretch without a value: a quick test before the expression is compiled."""
    letters: int
    expression: str
    names: list[str]
    translation: str


class Matcher:
    def __init__(self, translations: Mapping[Source, str]) -> None:
        plain = {source: text for source, text in translations.items() if not source.context}
        patterns = [
            _pattern(english, text)
            for source, text in plain.items()
            for english in filter(None, (source.template, source.plural))
        ]
        # The template that explains most of a text is the likeliest to have made it.
        self._patterns = sorted(
            (each for each in patterns if any(map(str.isalpha, each.words))),
            key=lambda each: -each.letters,
        )
        self.translate = lru_cache(maxsize=1024)(self._translate)

    def _translate(self, english: str) -> str:
        """Takes the longest run of sentences that fits a template, and goes on after it."""
        ends = [each.start() for each in _SENTENCE_END.finditer(english)]
        for end in reversed([*ends, len(english)]):
            if (found := self._whole(english[:end])) is not None:
                return found + (" " + self.translate(english[end + 1 :]) if end < len(english) else "")
        return f"{english[: ends[0]]} {self.translate(english[ends[0] + 1 :])}" if ends else english

    def _whole(self, english: str) -> str | None:
        for text in dict.fromkeys((english, english[:1].lower() + english[1:])):
            for each in self._patterns:
                if each.words in text and (match := re.fullmatch(each.expression, text)):
                    values = dict(zip(each.names, map(self.translate, match.groups()), strict=True))
                    parts = Formatter().parse(each.translation)
                    return "".join(words + values.get(name or "", "") for words, name, _, _ in parts)
        return None


def _pattern(english: str, translation: str) -> _Pattern:
    # A sentence that is added to another may carry the space between them.
    if english.endswith("."):
        english = english.lstrip()
    parts = list(Formatter().parse(english))
    expression, names, texts = "", [], [words for words, *_ in parts]
    for (words, name, form, _), after in zip(parts, [*texts[1:], ""], strict=True):
        expression += re.escape(words)
        if name is not None:
            opens = words.endswith((". ", ".", ": ")) or not words
            closes = not after or re.match(" [A-Z]", after)
            whole = opens and closes and re.search("[.:]", "".join(texts))
            expression += _NUMBER if form else _SENTENCES if whole else _WORDS
            names.append(name)
    return _Pattern(max(texts, key=len), sum(map(len, texts)), expression, names, translation)
