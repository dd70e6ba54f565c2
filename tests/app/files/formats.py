"""Networks written as each instrument writes them, and then as people and spreadsheets save them again.

A format gives a list of lines: a string is text, and a list is a row of cells.
"""

import re
from dataclasses import dataclass

import numpy as np

UNITS = {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}
ALL_FOUR = [(1, 1), (2, 1), (1, 2), (2, 2)]


@dataclass
class Network:
    frequency: np.ndarray
    s: np.ndarray
    form: str = "RI"
    unit: str = "Hz"
    forward_only: bool = False

    @classmethod
    def random(cls, seed, points=12, **options):
        random = np.random.default_rng(seed)
        frequency = random.uniform(1e9, 300e9) + np.cumsum(random.uniform(1e6, 1e9, points))
        s = random.uniform(0.01, 0.8, (points, 2, 2)) * np.exp(2j * np.pi * random.random((points, 2, 2)))
        return cls(
            frequency, s * (np.array([[1, 0], [1, 0]]) if options.get("forward_only") else 1), **options
        )

    @property
    def measured(self):
        return ALL_FOUR[:2] if self.forward_only else ALL_FOUR

    def pair(self, value, form=None):
        form = form or self.form
        if form == "RI":
            return [value.real, value.imag]
        size = abs(value) if form == "MA" else 20 * np.log10(abs(value) or 1e-10)
        return [size, np.angle(value, deg=True)]

    def rows(self, order, unit="Hz", form=None):
        return [
            [f / UNITS[unit], *(x for to, source in order for x in self.pair(s[to - 1, source - 1], form))]
            for f, s in zip(self.frequency, self.s, strict=True)
        ]

    def names(self, pattern, **parts):
        return [pattern.format(i=i, j=j, part=part) for i, j in self.measured for part in parts[self.form]]


def touchstone(n):
    return ["! 試料 é", f"# {n.unit} S {n.form} R 50.0", *n.rows(ALL_FOUR, n.unit)]


def touchstone_with_noise(n):
    noise = [[f / UNITS[n.unit], 0.7, 0.64, 69.0, 0.38] for f in np.sort(n.frequency)[:3]]
    return [*touchstone(n), "! Noise parameters", *noise]


def touchstone_2(n, order="21_12"):
    return [
        "[Version] 2.0",
        f"# {n.unit} S {n.form} R 50",
        "[Number of Ports] 2",
        f"[Two-Port Data Order] {order}",
        f"[Number of Frequencies] {n.frequency.size}",
        "[Reference]",
        [50.0, 50.0],
        "[Network Data]",
        *n.rows(ALL_FOUR if order == "21_12" else sorted(ALL_FOUR), n.unit),
        "[Noise Data]",
        [1.0, 0.7, 0.64, 69.0, 19.0],
        "[End]",
    ]


def touchstone_2_by_rows(n):
    return touchstone_2(n, "12_21")


def touchstone_of_four_ports(n):
    """The sample is between ports 4 and 2."""
    lines = [f"# {n.unit} S {n.form} R 50"]
    for frequency, s in zip(n.frequency, n.s, strict=True):
        whole = np.full((4, 4), 0.01 + 0.02j)
        whole[np.ix_([3, 1], [3, 1])] = s
        rows = [[x for value in row for x in n.pair(value)] for row in whole]
        lines += [[frequency / UNITS[n.unit], *rows[0]], *rows[1:]]
    return lines


def touchstone_of_named_columns(n):
    names = n.names("{part}S{i}{j}", RI=("Re", "Im"), MA=("mag", "ang"), DB=("db", "ang"))
    return [f"# {n.unit} S {n.form} R 50", ["!freq", *names], *n.rows(n.measured, n.unit)]


def citi(n):
    order, form = sorted(n.measured), {"RI": "RI", "MA": "MAGANGLE", "DB": "DBANGLE"}[n.form]
    lines = ["CITIFILE A.01.00", "#NA VERSION", "NAME DATA", f"VAR FREQ MAG {n.frequency.size}"]
    lines += [f"DATA S[{i},{j}] {form}" for i, j in order]
    lines += ["VAR_LIST_BEGIN", *([f] for f in n.frequency), "VAR_LIST_END"]
    for name in order:
        lines += ["BEGIN", *(row[1:] for row in n.rows([name])), "END"]
    return lines


def keysight_csv(n):
    names = n.names("S{i}{j}({part})", RI=("REAL", "IMAG"), MA=("MAG", "DEG"), DB=("DB", "DEG"))
    head = ["!CSV A.01.01", "!Keysight Technologies,N5227B", "BEGIN CH1_DATA", ["Freq(Hz)", *names]]
    return [*head, *n.rows(n.measured), "END"]


def keysight_csv_by_channels(n):
    lines = ["!CSV A.01.01"]
    for channel, (i, j) in enumerate(n.measured, 1):
        names = ["Freq(Hz)", f"S{i}{j}(REAL)", f"S{i}{j}(IMAG)"]
        lines += [f"BEGIN CH{channel}_DATA", names, *n.rows([(i, j)], form="RI"), "END"]
    return lines


def rohde_csv(n):
    names = n.names("{part}:Trc{i}{j}_S{i}{j}", RI=("re", "im"), MA=("mag", "ang"), DB=("db", "ang"))
    return ["# Version 1.00", "#", ["freq[Hz]", *names], *n.rows(n.measured)]


def rohde_dat(n):
    names = n.names("{part}Trc1_S{i}{j}", RI=("re", "im"), MA=("mag", "ang"), DB=("db", "ang"))
    return ["% Version 1.00", "%", ["%freq[Hz]", *names], *n.rows(n.measured)]


def anritsu_csv(n):
    order = sorted(n.measured)
    parts = {"RI": "REAL{0} IMAG{0}", "MA": "LINMAG{0} PHASE{0}.DEG", "DB": "LOGMAG{0} PHASE{0}.DEG"}[n.form]
    names = [x for k in range(len(order)) for x in f"FREQ{{0}}.GHZ {parts}".format(k + 1).split()]
    traces = zip(*(n.rows([name], "GHz") for name in order), strict=True)
    rows = [[str(point), *(x for cells in row for x in cells)] for point, row in enumerate(traces, 1)]
    return ["MS4647B", "!CHANNEL.1", ["!PARAMETER:", *(f"S{i}{j}" for i, j in order)], ["PNT", *names], *rows]


def metas(n):
    parts = ("Mag", "u(Mag)", "Phase (°)", "u(Phase) (°)")
    names = [f"S{i},{j} {part}" for i, j in n.measured for part in parts]
    rows = [[f, *(x for value in row for x in (value, 0.002))] for f, *row in n.rows(n.measured, form="MA")]
    return [["%Frequency (Hz)", *names], *rows]


def keysight_materials(n):
    names = [f"s{i}{j}{part}" for i, j in n.measured for part in "ri"]
    head = [["Sample holder length =", "6.95e-003 meters"], ["Sample thickness =", "2.0e-003 meters"]]
    return [*head, ["frequency", *names], *n.rows(n.measured, form="RI")]


def typed_by_hand(n):
    names = [f"S{i}{j}" for i, j in n.measured for _ in range(2)]
    units = {"RI": ["real", "imag"], "MA": ["mag", "deg"], "DB": ["dB", "deg"]}[n.form] * len(n.measured)
    return [["Frequency", *names], [n.unit, *units], *n.rows(n.measured, n.unit)]


def cst_blocks(n):
    parts = {"RI": ("Real Part", "Imaginary Part"), "MA": ("Magnitude", "Phase"), "DB": ("dB", "Phase")}[
        n.form
    ]
    lines = []
    for i, j in n.measured:
        names = [f"#Frequency / {n.unit}", *(f"S{i},{j} [{part}]" for part in parts)]
        lines += ["#Parameters = {d=2}", names, "#" + "-" * 30, *n.rows([(i, j)], n.unit)]
    return lines


def mdif(n):
    names = [f"n{i}{j}{part}" for i, j in n.measured for part in "xy"]
    head = ["VAR index = 1", "BEGIN ACDATA", f"# {n.unit} S {n.form} R 50", ["%F", *names]]
    return [*head, *n.rows(n.measured, n.unit), "END"]


def complex_cells(n):
    cells = [
        [f"{s[i - 1, j - 1].real:.17f}{s[i - 1, j - 1].imag:+.17e}i" for i, j in n.measured] for s in n.s
    ]
    rows = [[frequency, *row] for frequency, row in zip(n.frequency, cells, strict=True)]
    return [["freq (Hz)", *(f"S{i}{j}" for i, j in n.measured)], *rows]


FORMATS = [
    touchstone, touchstone_with_noise, touchstone_2, touchstone_2_by_rows, touchstone_of_four_ports,
    touchstone_of_named_columns, citi, keysight_csv, keysight_csv_by_channels, rohde_csv, rohde_dat,
    anritsu_csv, metas, keysight_materials, typed_by_hand, cst_blocks, mdif, complex_cells,
]  # fmt: skip
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "cp1252", "cp1250"]
# The separator, the decimal mark, and the quotes round each cell.
PUNCTUATIONS = [
    ("\t", ".", ""), (";", ".", ""), (",", ".", ""), (", ", ".", ""), ("   ", ".", ""), ("\t", ",", ""),
    (";", ",", ""), ("; ", ",", ""), ("  ", ",", ""), (",", ".", '"'), (",", ",", '"'), (";", ",", '"'),
]  # fmt: skip


@dataclass
class Form:
    encoding: str = "utf-8"
    line_end: str = "\n"
    punctuation: tuple[str, str, str] = PUNCTUATIONS[0]
    case: str = ""
    title: str = ""
    empty_rows: bool = False
    trailing: int = 0
    last_line_end: bool = True

    def saved(self, lines):
        separator = self.punctuation[0]
        texts = [x if isinstance(x, str) else separator.join(map(self._cell, x)) for x in lines]
        texts = [text + separator * self.trailing for text in ([self.title] if self.title else []) + texts]
        if self.empty_rows:
            texts = [x for place, text in enumerate(texts) for x in (separator * (place % 3), text)]
        text = self.line_end.join(texts) + self.line_end * self.last_line_end
        return (getattr(text, self.case)() if self.case else text).encode(self.encoding, errors="replace")

    def _cell(self, cell):
        _, decimal, quote = self.punctuation
        text = cell if isinstance(cell, str) else repr(float(cell))
        return quote + re.sub(r"(?<=\d)\.(?=\d)", decimal, text) + quote
