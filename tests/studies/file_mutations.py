"""Damage files at random, and count what `extract` makes of them. Nothing may end in a traceback."""

import random
import re
import sys
import tempfile
import traceback
import warnings
from collections import Counter
from pathlib import Path

import numpy as np

from app.extraction import Choices, Extraction, Hints
from nrw import InputError
from nrw.values.settings import METHODS
from tests.app.files.formats import FORMATS, PUNCTUATIONS, Form, Network, touchstone_of_four_ports
from tests.scenes import PAD, Scene

_PIECES = [
    b"", b"nan", b"inf", b"-inf", b"1e999", b"1e308", b"1e-320", b"-1", b"0", b"99999999999999999999", b"1_0",
    b",", b";", b"\t", b" ", b'"', b"!", b"#", b"%", b"[", b"]", b"=", b"\n", b"\r", b"\0", b"\xff\xfe",
    b"\x81", b"\x0c", b"END", b"BEGIN", b"Z", b"H", b"R", b"DB", b"S33", b"freq", b"[Reference]", b"[End]",
    "１．５".encode(), "²".encode(), "٣".encode(), "\u2028".encode(), "\u3000".encode(), "；".encode(),
]  # fmt: skip


def mutated(data: bytes, seed: int) -> bytes:
    choice = random.Random(seed)
    for _ in range(choice.randint(1, 3)):
        parts = re.split(choice.choice([rb"(?<=\n)", rb"(?<=\s)", rb"(?=[\s.,;])|(?<=[\s.,;])"]), data)
        # The header is short, and is where most can go wrong.
        here = choice.randrange(min(len(parts), choice.choice([40, len(parts)])))
        there, piece = choice.randrange(len(parts)), choice.choice(_PIECES)
        match choice.randrange(7):
            case 0:
                del parts[here]
            case 1:
                parts.insert(there, parts[here])
            case 2:
                parts[here], parts[there] = parts[there], parts[here]
            case 3:
                parts[here] = piece
            case 4:
                parts.insert(here, piece)
            case 5:
                parts[here] = choice.randbytes(choice.randint(1, 4))
            case _:
                parts = [data[: choice.randrange(len(data) + 1)]]
        data = b"".join(parts)
    return data


def outcomes(trials: int, folder: Path) -> Counter[str]:
    counts, path = Counter[str](), folder / "mutated.txt"
    capture = Scene(np.linspace(60e9, 90e9, 12)).capture(PAD)
    for seed in range(trials):
        choice = random.Random(-seed)
        write = choice.choice(FORMATS)
        network = Network(capture.frequency, capture.s, choice.choice(["RI", "MA", "DB"]), "GHz")
        path.write_bytes(mutated(Form(punctuation=choice.choice(PUNCTUATIONS)).saved(write(network)), seed))
        hints = Hints(ports=(4, 2) if write is touchstone_of_four_ports else None)
        try:
            with warnings.catch_warnings(action="error", category=RuntimeWarning):
                Extraction(
                    Choices(thickness=PAD.thickness, method=choice.choice(METHODS), hints=hints)
                ).record(path)
            counts["read"] += 1
        except InputError:
            counts["refused"] += 1
        except Exception:
            print(f"Seed {seed}: {traceback.format_exc(limit=-3)}")
            counts["traceback"] += 1
    return counts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = outcomes(int(sys.argv[1]) if sys.argv[1:] else 20_000, Path(scratch))
    print(", ".join(f"{found[name]} {name}" for name in ("read", "refused", "traceback")))
