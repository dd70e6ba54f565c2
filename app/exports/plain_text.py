"""Users' text, made safe for a file, a spreadsheet, a terminal or a label of limited width."""

import re
import unicodedata
from itertools import accumulate

# Control codes, halves of surrogate pairs and non-characters: XML holds none, and a terminal obeys some.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """One line, composed: macOS spells ガ in a file's name as two characters."""
    return _UNPRINTABLE.sub(
        lambda found: " " if found[0].isspace() else "\ufffd", unicodedata.normalize("NFC", text)
    )


def looks_like_formula(text: str) -> bool:
    """To a spreadsheet, which in Japan takes the full-width signs too."""
    return text.lstrip().startswith(tuple("=+-@＝＋－＠"))


def text_width(text: str) -> int:
    """In the cells of a terminal: a Japanese character takes two, and an accent none."""
    return sum(
        0 if unicodedata.combining(each) else 2 if unicodedata.east_asian_width(each) in ("W", "F") else 1
        for each in text
    )


def shortened(text: str, width: int) -> str:
    if text_width(text) <= width:
        return text
    return text[: sum(used < width for used in accumulate(map(text_width, text)))].rstrip() + "…"


def slug(name: str) -> str:
    """For the name of a column."""
    words = re.findall("[a-z0-9]+", name.replace("ε", "eps").replace("μ", "mu").replace("'s", "").lower())
    return "_".join(word for word in words if word not in ("of", "the"))
