"""What Qt itself needs for a language: the words of its own menus and dialogs, and a font."""

from functools import cache

from PySide6.QtCore import QLibraryInfo, QTranslator
from PySide6.QtGui import QFontDatabase, QFontInfo
from PySide6.QtWidgets import QApplication

from app.language import LANGUAGES, current_language

# Left to itself, Qt may draw Japanese in a Chinese font, in which many characters have other shapes.
_JAPANESE_FONTS = ("Yu Gothic UI", "Meiryo UI", "Hiragino Sans", "Noto Sans CJK JP", "IPAexGothic")


def next_language() -> str:
    """The one that the switch leads to."""
    codes = list(LANGUAGES)
    return codes[(codes.index(current_language()) + 1) % len(codes)]


def follow_language() -> None:
    QApplication.removeTranslator(_translator())
    folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
    if current_language() != "en" and _translator().load(f"qtbase_{current_language()}", folder):
        QApplication.installTranslator(_translator())
    font = QApplication.font()
    # An alias such as "Sans Serif" would lose to the first Japanese font, so the family behind it is named.
    families = list(
        dict.fromkeys([QFontInfo(font).family(), *filter(QFontDatabase.hasFamily, _JAPANESE_FONTS)])
    )
    if families != font.families():
        font.setFamilies(families)
        QApplication.setFont(font)


@cache
def _translator() -> QTranslator:
    return QTranslator()
