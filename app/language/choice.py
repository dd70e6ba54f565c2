"""Which language is in use. It is English until the command line or the window chooses another."""

import locale
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

LANGUAGES = {"en": "English", "ja": "日本語"}
"""Each by its own name, so that it can be found by someone who cannot read the other."""
VARIABLE = "SLABSCOPE_LANGUAGE"

_chosen = "en"
_for_now: ContextVar[str | None] = ContextVar("language", default=None)


def current_language() -> str:
    return _for_now.get() or _chosen


def use_language(language: str) -> None:
    """For every thread of this process."""
    global _chosen
    _chosen = language


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """For this thread, within the block."""
    token = _for_now.set(language)
    try:
        yield
    finally:
        _for_now.reset(token)


def system_language() -> str:
    """The first of the user's languages that there is a translation for, or else English."""
    codes = (name[:2].lower() for name in _system_locales())
    return next((code for code in codes if code in LANGUAGES), "en")


def _system_locales() -> list[str]:
    # The order is gettext's. Windows sets none of these, but a shell there may.
    for variable in ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"):
        if names := os.environ.get(variable):
            return names.split(":")
    if sys.platform == "win32":
        import ctypes

        return [locale.windows_locale.get(ctypes.windll.kernel32.GetUserDefaultUILanguage(), "")]
    return [locale.getlocale()[0] or ""]
