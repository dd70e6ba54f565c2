"""Puts a phrase into the language in use."""

import gettext
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any

from app.language.choice import current_language
from app.language.matching import Matcher
from nrw.values.phrases import Phrase, Source, phrase


def translated(text: str) -> str:
    """Text that is no phrase comes back as it is, so a user's own words are safe here."""
    if not isinstance(text, Phrase):
        return text
    language = current_language()
    return str.__str__(text) if language == "en" else text.rebuilt(catalogue(language))


def tr(template: str, /, **values: object) -> str:
    """A phrase, translated at once: for text that goes straight to a screen or a figure."""
    return translated(phrase(template, **values))


@dataclass(frozen=True)
class Catalogue:
    forms: Mapping[Source, tuple[str, ...]]
    """One template, or one for each of the language's plural forms."""
    plural_form: Callable[[int], int]

    def template(self, source: Source, values: Mapping[str, Any]) -> str:
        """English stands in for a missing translation."""
        if forms := self.forms.get(source):
            return forms[self.plural_form(int(values["count"])) if source.plural else 0]
        return source.english(values)

    @cached_property
    def _matcher(self) -> Matcher:
        return Matcher({source: forms[-1] for source, forms in self.forms.items()})

    def recall(self, english: str) -> str:
        return self._matcher.translate(english)


@cache
def catalogue(language: str) -> Catalogue:
    """All of one language's files, merged."""
    from babel.messages.pofile import read_po  # English starts sooner without it.

    forms: dict[Source, tuple[str, ...]] = {}
    rule = "0"
    for file in (files("app.language") / language).iterdir():
        if not file.name.endswith(".po"):
            continue
        with file.open("rb") as stream:
            entries = read_po(stream)
        rule = entries.plural_expr
        for entry in entries:
            if not entry.id or not entry.string or entry.fuzzy:
                continue
            if isinstance(entry.id, str):
                forms[Source(entry.id, entry.context)] = (str(entry.string),)
            elif all(entry.string):
                forms[Source(entry.id[0], entry.context, entry.id[1])] = tuple(entry.string)
    return Catalogue(forms, gettext.c2py(rule))
