"""Rows of numbers, whatever separates them and marks their decimals. It knows nothing of their meaning."""

import csv
import math
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

import numpy as np

from app.files.text import MAX_POINTS, PADDING, Line, TextFile, quoted
from app.quantities import plain_characters
from nrw import InputError
from nrw.values.arrays import Indices, RealArray
from nrw.values.phrases import phrase

COMMENT_MARKS = "!#%"
_LONGEST_HEAD = 5_000
_NUMBER = re.compile(r"[-+]?(?:(?:\d+(?:[.,]\d*)?|\.\d+)(?:[ed][-+]?\d+)?|nan|inf)", re.IGNORECASE)
UNSIGNED = r"(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?"
COMPLEX_CELL = re.compile(
    rf"(?<=[\d.]) ?[-+] ?-?(?:{UNSIGNED}\*?(?:im|[ij])|[ij]\*?\d+(?:\.\d*)?(?:e[-+]?\d+)?)(?![a-z])",
    re.IGNORECASE,
)
"""The imaginary part of a complex number that stands in one cell."""
_SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0¡¿]{3,9}[!?])([\t;,\"]|$)")
_GROUPED = re.compile(r"[-+]?\d{1,3}(\.\d{3})+")


@dataclass(frozen=True)
class Dialect:
    delimiter: str | None
    """None is any run of white space."""
    decimal_comma: bool

    @classmethod
    def of(cls, rows: Sequence[Line]) -> "Dialect":
        texts = [plain_characters(text).strip(PADDING) for _, text in rows[:200]]
        delimiter = _delimiter(texts[0])
        if delimiter == ",":  # Only quotes can then set a decimal comma apart.
            texts = ["".join(_split(plain_characters(text), ",")) for _, text in rows[:200]]
        marked = next((text for text in texts if "." in text or "," in text), ".")
        return cls(delimiter, "." not in marked)

    def cells(self, text: str) -> list[str]:
        """An empty cell is kept as "". A last cell of words is someone's remark, and is left out."""
        cells = _split(plain_characters(text), self.delimiter)
        last = cells[-1].strip() if self.delimiter and len(cells) > 2 else ""
        if last[:2].isalpha() and not _NUMBER.fullmatch(last):
            cells = cells[:-1]
            while cells[1:] and not cells[-1].strip():
                del cells[-1]
        return [part for cell in cells for part in cell.split() or [""]]

    def numbers(self, file: TextFile, line: Line, *, keep_empty: bool = False) -> list[float]:
        """With `keep_empty`, an empty cell gives NaN."""
        number, text = line
        # Nearly every row takes this short way. Python's float alone would let 1_0 pass.
        if "_" not in text and not (self.decimal_comma and ("." in text or self.delimiter == ",")):
            try:
                plain = text.replace(",", ".") if self.decimal_comma else text
                return list(map(float, plain.split(self.delimiter)))
            except ValueError:
                pass
        return [self._number(file, number, cell) for cell in self.cells(text) if cell or keep_empty]

    def _number(self, file: TextFile, line: int, cell: str) -> float:
        if not cell:
            return math.nan
        if not _NUMBER.fullmatch(cell) or ("." if self.decimal_comma else ",") in cell:
            if re.fullmatch(r"[-+]?\d[\d.,]*[.,]\d+", cell):
                remedy = phrase("Save the file with one kind of decimal mark, and no thousands separator")
            elif line == file.unfinished_line:
                remedy = phrase("The file seems cut off: save or copy it again")
            else:
                remedy = phrase("Correct the line, or save the file again")
            raise file.fault(
                line, phrase("{cell} cannot be read as a number. {remedy}.", cell=quoted(cell), remedy=remedy)
            )
        return float(cell.lower().replace(",", ".").replace("d", "e"))


@dataclass(frozen=True, eq=False)
class Table:
    head: Sequence[Line]
    """The titles, comments and column names above the numbers."""
    values: RealArray
    """A row for each line. An empty cell is NaN."""
    lines: Indices
    widths: Indices
    """The cells on each line, up to its last number."""


def table_of(file: TextFile, head: Sequence[Line], body: Iterable[Line]) -> Table:
    rows = list(islice(body, MAX_POINTS + 1))
    if not rows:
        refuse_damaged_rows(file, head)
        raise file.fault(None, phrase("it holds no rows of numbers. Check that it is the right file."))
    if len(rows) > MAX_POINTS:
        raise file.too_many_points(rows[-1][0])
    flat, widths = parse_rows(file, rows, Dialect.of(rows), keep_empty=True)
    longest = int(widths.argmax())
    # Padding every row to one freak length could take any amount of memory.
    if widths[longest] > 20 + 4 * widths.mean():
        raise file.fault(rows[longest][0], phrase("this row is far longer than the others. Correct it."))
    values = np.full((len(rows), widths[longest]), np.nan)
    values[np.arange(widths[longest]) < widths[:, None]] = flat
    margin = int(np.isnan(values).all(axis=0).argmin())  # A spreadsheet's empty first columns.
    return Table(head, values[:, margin:], line_numbers(rows), widths - margin)


def split_head(lines: Iterator[Line]) -> tuple[list[Line], Iterator[Line]]:
    """The lines above the first row of numbers, and the lines from there on."""
    head: list[Line] = []
    for line in islice(lines, _LONGEST_HEAD):
        if is_data(line[1]):
            return head, chain([line], lines)
        head.append(line)
    return head, lines


def is_data(text: str) -> bool:
    """A title may start with a number or two. A row that starts with three is data, even if damaged."""
    if _SPREADSHEET_ERROR.match(text.lstrip(PADDING)):
        return True
    plain = plain_characters(text).partition("!")[0]
    if COMPLEX_CELL.search(plain):
        plain = re.sub(r"[()]|(?<=\d)[ij]\b", "", COMPLEX_CELL.sub("", plain))
    cells = re.split(r'[\s;,"]+', plain.strip(PADDING), maxsplit=3)
    return len(cells) > 1 and all(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell) for cell in cells[:3])


def data_lines(lines: Iterable[Line]) -> Iterator[Line]:
    """Leave out the comments."""
    for line in lines:
        text = line[1].lstrip(PADDING)
        if text[0] not in COMMENT_MARKS or _SPREADSHEET_ERROR.match(text):
            yield (line[0], line[1].partition("!")[0].rstrip(PADDING)) if "!" in line[1] else line


def refuse_damaged_rows(file: TextFile, titles: Iterable[Line]) -> None:
    """A damaged first row does not look like data, and would be passed over as a title."""
    for number, text in data_lines(titles):
        first, *others = re.split(r'[\s;,"]+', text.strip(PADDING))
        if others and (_NUMBER.fullmatch(first) or sum(map(str.isdigit, text)) > len(text) / 3):
            raise file.fault(
                number,
                phrase(
                    "{text} is not a row of plain numbers. Save the file again, with numbers alone in the "
                    "rows, and any units in the names of the columns.",
                    text=quoted(text),
                ),
            )


def parse_rows(
    file: TextFile, rows: Sequence[Line], dialect: Dialect, *, keep_empty: bool = False
) -> tuple[RealArray, Indices]:
    """All the numbers in one run, and how many each row gave."""
    values, widths = array("d"), []
    for row in rows:
        numbers = dialect.numbers(file, row, keep_empty=keep_empty)
        values.fromlist(numbers)
        widths.append(len(numbers))
    if rows[-1][0] == file.unfinished_line and widths[-1] in widths[:-1]:
        _refuse_cut_number(file, rows, dialect)
    return np.frombuffer(values), np.array(widths, dtype=np.intp)


def wrong_count(file: TextFile, line: int, found: int, wanted: int, last: bool) -> InputError:
    if last and found < wanted:
        return file.fault(
            line,
            phrase(
                "the file is cut off in mid-row, after {found} of {wanted} numbers. Save or copy it again.",
                found=found,
                wanted=wanted,
            ),
        )
    return file.fault(
        line,
        phrase(
            "this row has {found} numbers where {wanted} belong. Save the file again.",
            found=found,
            wanted=wanted,
        ),
    )


def line_numbers(rows: Sequence[Line]) -> Indices:
    return np.array([number for number, _ in rows], dtype=np.intp)


def column_names(text: str, width: int) -> list[str] | None:
    """A header line cut into `width` names, if any separator gives that many."""
    text = re.sub(rf'^(\s*"?)[{COMMENT_MARKS}]+', r"\1", plain_characters(text))
    for cut in _cuts(text):
        names = [name.strip(PADDING) for name in cut]
        while len(names) > width and not names[0]:
            del names[0]
        if len(names) == width:
            return names
    return None


def _cuts(header: str) -> list[list[str]]:
    """The ways to cut a header into names. A weak separator could give the right count by chance."""
    if ";" in header:
        return [_split(header, ";")]
    if re.search(r"(?<!,)\t", header.strip()):
        return [_split(header, "\t"), re.split(r"\t\s*", header.strip())]
    between_names = re.split(r"(?<![sS\[(]\d),|,(?!\d)", header)  # The comma of S2,1 separates nothing.
    if len(between_names) > 1:
        return [_split(header, ","), between_names]
    return [re.split(gap, header.replace('"', " ").strip()) for gap in (r"\s{2,}", r"(?<!\s)\s+(?![\s(\[])")]


def _delimiter(row: str) -> str | None:
    if ";" in row:
        return ";"
    if re.search(r'",|,"|,\s', row):
        return ","
    if "\t" in row:
        return "\t"
    cells = row.replace('"', " ").split()
    return None if "," not in row or (len(cells) > 1 and all(map(_NUMBER.fullmatch, cells))) else ","


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter == "," and '"' in text:
        return next(csv.reader([text], skipinitialspace=True))
    return text.replace('"', " ").split(delimiter)


def _refuse_cut_number(file: TextFile, rows: Sequence[Line], dialect: Dialect) -> None:
    """A file cut inside its very last number has all its columns. Only that number's length gives it away."""
    *others, last = (dialect.cells(text)[-1].lstrip("+-").lstrip("0123456789") for _, text in rows[-60:])
    if len(others) < 8 or (len(last) > 9 and "e" not in others[-1].lower()):
        return  # Too few rows to judge by, or so many decimals left that a cut would do no harm.
    shortest, longest = min(map(len, others)), max(map(len, others))
    # Where the lengths vary, a few digits fewer are no sign of anything.
    if len(last) < shortest - (0 if shortest == longest else 3):
        raise file.fault(
            rows[-1][0],
            phrase(
                "the file is cut off in the middle of its last number. Save or copy it again; or, if that "
                "number is whole, end the line with Enter."
            ),
        )
