"""Finds the English that is left in a Japanese text."""

import re
from functools import cache

from app.language.translation import catalogue

_WORD = re.compile(r"(?<![A-Za-z])[A-Za-z][a-z]{2,}(?![A-Za-z])")
_CODE = re.compile(r"\[[a-z, -]+\]|same-object|[0-9]{4}-[0-9]{2}-[0-9]{2}-[!-~]+")  # And a session's folder.
_FILE = re.compile(r"[!-~]*\.(?:s[12]p|csv|xlsx|mtd|json|html|pdf|thz|txt)\b|([!-~]*[/\\]){2}[!-~]*")
_RUN = re.compile(r"(?<![A-Za-z])[a-z]{3,} [a-z]{3,} [a-z]{2,}")
_SYMBOLS = {"rms", "tan", "Alt", "Ctrl", "Tab", "Enter", "Debye", "Lorentz", "Drude", "Cole", "English"}


@cache
def _kept() -> set[str]:
    """What the translation itself leaves in Latin letters: units, keys, and the names of methods."""
    texts = (re.sub(r"\{.*?\}", " ", each) for forms in catalogue("ja").forms.values() for each in forms)
    return {word for each in texts for word in _WORD.findall(each)} | _SYMBOLS


def english_in(texts, names=()):
    """Those of `texts` that hold English, apart from file names and the `names` that the user gave."""

    def has_english(text):
        text = _CODE.sub("・", text)
        for each in sorted(names, key=len, reverse=True):
            text = text.replace(each, "・")
        text = _FILE.sub("・", text)
        return _RUN.search(text) or set(_WORD.findall(text)) - _kept()

    return [each for each in dict.fromkeys(texts) if has_english(each)]
