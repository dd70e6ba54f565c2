"""A user's text file as numbered lines, whatever its encoding and its line ends. The size limits are here."""

import codecs
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeAlias

from app.quantities import plain_characters
from nrw import InputError
from nrw.values.phrases import phrase, sentences

MAX_BYTES = 100_000_000
MAX_POINTS = 200_001
_LONGEST_LINE = 100_000
_SAMPLE_BYTES = 65_536

Line: TypeAlias = tuple[int, str]
"""A line's number, from 1, and its text. A plain tuple, since a file may have a million."""

PADDING = ' \t\n",;\x1a\ufeff\xa0\u3000'
"""What a spreadsheet or an editor leaves round the content of a line."""

# UTF-32's mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_BINARY_KINDS = {
    rb"\x80[\x02-\x05]": phrase("a Python pickle, which could run code and is never loaded"),
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": phrase("a workbook or an archive, not text"),
    rb"\x1f\x8b": phrase("compressed, not text"),
    rb"\x89HDF": phrase("an HDF5 file, not text"),
    rb"%PDF-": phrase("a PDF document, not data"),
}
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Western text can pass for Shift-JIS by chance, but then gives lone kanji: no kana, word or unit sign.
_JAPANESE = re.compile("[\u3000-\u30ff\uff01-\uff5e°μ℃]|[\u4e00-\u9fff]{2}|[\uff66-\uff9f]{3}")
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "gbk", "cp949", "cp950"]


class TextFile:
    """An open text file. `lines` is read once, and leaves out empty rows."""

    def __init__(self, path: Path, stream: io.TextIOWrapper) -> None:
        self.path = path
        self.unfinished_line: int | None = None
        """The number of the last line, once it has been read, if it has no line end."""
        self.lines = self._read(stream)

    def fault(self, line: int | None, message: str) -> InputError:
        return InputError(
            phrase("{path}, line {line}: {message}", path=self.path, line=line, message=message)
            if line
            else phrase("{path}: {message}", path=self.path, message=message)
        )

    def too_many_points(self, line: int) -> InputError:
        return self.fault(
            line,
            phrase("there are more than {max_points:,} points. Save it with fewer.", max_points=MAX_POINTS),
        )

    def _read(self, stream: io.TextIOWrapper) -> Iterator[Line]:
        for number, text in enumerate(iter(partial(stream.readline, _LONGEST_LINE), ""), 1):
            if "\0" in text:
                raise self.fault(
                    number, phrase("binary data stand among the text. It is damaged: save it again.")
                )
            if text[-1] != "\n":
                if len(text) == _LONGEST_LINE:
                    raise self.fault(
                        number, phrase("this line is too long for a row. Save one point on each line.")
                    )
                self.unfinished_line = None if text[-1] in PADDING else number
            if text := text.rstrip(PADDING):
                yield number, text


@contextmanager
def open_binary(path: Path) -> Iterator[BinaryIO]:
    """Open a user's file if it is within the size limit. A failure to read it becomes an InputError."""
    if "\0" in str(path):
        raise InputError(phrase("{path} is not the name of a file. Check it.", path=quoted(str(path))))
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(
                sentences(
                    phrase("{path} is a folder.", path=path)
                    if path.is_dir()
                    else phrase("{path} is a device or a pipe.", path=path),
                    phrase("Name a file."),
                )
            )
        if size > MAX_BYTES:
            raise InputError(
                phrase(
                    "{path} is larger than {megabytes} MB. Save it with fewer points.",
                    path=path,
                    megabytes=MAX_BYTES // 10**6,
                )
            )
        if not size:
            raise InputError(phrase("{path} is empty. Save it again.", path=path))
        with path.open("rb") as stream:
            yield stream
    except FileNotFoundError:
        raise InputError(phrase("{path} does not exist. Check its name and its folder.", path=path)) from None
    except OSError as error:
        raise InputError(
            phrase(
                "Cannot read {path}: {cause}. Check that you may read it, and that no other program holds "
                "it.",
                path=path,
                cause=error.strerror or error,
            )
        ) from error


@contextmanager
def open_text(path: Path) -> Iterator[TextFile]:
    with open_binary(path) as stream:
        encoding = _encoding(path, stream.read(_SAMPLE_BYTES))
        stream.seek(0)
        # A stray byte is harmless in a comment, and in a number it is refused with its line.
        with io.TextIOWrapper(stream, encoding, errors="replace") as decoded:
            yield TextFile(path, decoded)


def names_a_file(typed: str) -> bool:
    try:
        return Path(typed).is_file()
    except OSError:
        return False


def words(text: str) -> str:
    """A line for matching keywords: lower case, no quotes, and one space for any run of separators."""
    return " ".join(re.sub(r'[";\ufeff]', " ", plain_characters(text)).lower().split()).strip(PADDING)


def quoted(text: str) -> str:
    """A piece of a file, made fit to stand in a message."""
    shown = "".join(each if each.isprintable() else " " for each in text.strip()[:41])
    return f"'{shown[:37]}...'" if len(shown) > 40 else f"'{shown}'"


def _encoding(path: Path, start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    kind = next((kind for magic, kind in _BINARY_KINDS.items() if re.match(magic, start)), None)
    if not kind:
        for encoding, high, low in (
            ("utf-16-le", start[1::2], start[::2]),
            ("utf-16-be", start[::2], start[1::2]),
        ):
            if high.count(0) > len(high) / 2 and len(_CONTROL_BYTES.findall(low)) <= len(low) / 50:
                return encoding
        if len(_CONTROL_BYTES.findall(start)) <= len(start) / 50:
            return _code_page(start)
    raise InputError(
        phrase(
            "{path} is {kind}. Export the data as Touchstone or CSV.",
            path=path,
            kind=kind or phrase("binary, not text"),
        )
    )


def _code_page(start: bytes) -> str:
    """Digits and separators are alike in all of these, so a wrong guess can spoil only a name."""
    if _decoded(start, "utf-8") is not None:
        return "utf-8"
    if _JAPANESE.search(_decoded(start, "cp932") or ""):
        return "cp932"
    if not re.search(rb"[\x80-\xff]{3}", start):
        return "cp1252"  # Lone accents and unit signs: too little to go on, and Western is likeliest.
    import charset_normalizer

    foreign = b"\n".join(line for line in start.splitlines() if not line.isascii())
    best = charset_normalizer.from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _decoded(start: bytes, encoding: str) -> str | None:
    try:
        return codecs.getincrementaldecoder(encoding)().decode(start)  # The sample may end in mid-character.
    except UnicodeDecodeError:
        return None
