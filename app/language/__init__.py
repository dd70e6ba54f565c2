"""The language that the user reads. Each folder here holds one language's gettext files."""

from app.language.choice import LANGUAGES, VARIABLE, current_language, speaking, system_language, use_language
from app.language.translation import tr, translated

__all__ = [
    "LANGUAGES",
    "VARIABLE",
    "current_language",
    "speaking",
    "system_language",
    "tr",
    "translated",
    "use_language",
]
