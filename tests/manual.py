"""The manual's pages, the examples in them, and the files and the bench that those examples name."""

import io
import re
from pathlib import Path

import numpy as np

from app.files import touchstone_text
from nrw import TwoPort
from simulated_instrument import Bench, Film, Plate, RealBench, Slab, Stack
from simulated_instrument.pulses import Spectrometer
from tests.scenes import E_BAND, K_BAND, PAD, POLYCARBONATE, PVC, Scene

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
_FREQUENCY = E_BAND[::4]
_SHEET = Slab(2e-3, 2.6 - 0.02j)
_BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return _BLOCK.sub("", read(page))


def examples(page):
    """Each Python block, and each line of any other block that begins with the command."""
    found = []
    for language, body in _BLOCK.findall(read(page)):
        lines = [line.strip() for line in body.splitlines()]
        if language == "python":
            found.append(("python", body))
        else:
            found += [("sh", line) for line in lines if line.split()[:1] == ["slabscope"]]
    return found


class Technician(io.StringIO):
    """Standard input for `measure`: puts into the holder what the last step asked for, and presses Enter."""

    def __init__(self, bench, said):
        super().__init__()
        self._bench, self._said = bench, said

    def readline(self, size=-1):
        scenes = {
            "Reflect": (Plate(6.35e-3),),
            "Line": (None, 1e-3),
            "Front: PVC": (Stack([PVC]),),
            "Back: Polycarbonate": (Stack([POLYCARBONATE]),),
            "Full stack": (Stack([PVC, PAD, POLYCARBONATE]),),
        }
        title = re.findall(r"^Step \d+ of \d+\. (.*)", self._said(), re.MULTILINE)[-1]
        self._bench.place(*scenes.get(title, (None,)))
        return "\n"


def write_example_files(folder):
    for name, capture in {**_calibrated(), **_on_a_real_bench()}.items():
        _write(folder / name, touchstone_text(capture))
    _write_raw_files(folder)
    _write_traces(folder)


def _write(path, text):
    path.write_text(text, encoding="utf-8")


def _calibrated():
    scene, k_band = Scene(_FREQUENCY), Scene(K_BAND[::4])

    def on_metal(bench, sheet):
        return TwoPort(bench.frequency, bench.capture(sheet, metal=True).s[:, :1, :1])

    return {
        "stack.s2p": scene.capture(PVC, PAD, POLYCARBONATE),
        "front.s2p": scene.capture(PVC),
        "back.s2p": scene.capture(POLYCARBONATE),
        "sheet.s2p": scene.capture(_SHEET),
        "sheet-2.s2p": scene.capture(_SHEET),
        "turned.s2p": scene.capture(_SHEET, angle=np.radians(45)),
        "painted.s2p": scene.capture(Slab(60e-6, 6.5 - 0.15j), POLYCARBONATE),
        "lossy.s2p": scene.capture(Slab(1e-3, lambda f: 3 + 2 / (1 + 2j * np.pi * f * 2e-12))),
        "on-metal.s1p": on_metal(scene, _SHEET),
        "thin.s1p": on_metal(k_band, Slab(0.6e-3, 9 - 1.2j, 1.5 - 0.6j)),
        "thick.s1p": on_metal(k_band, Slab(1.1e-3, 9 - 1.2j, 1.5 - 0.6j)),
    }


def _on_a_real_bench():
    bench, found = Bench(real=RealBench(75e9, waist_power=0.0)), {}
    bench.age()
    for name, content in {"before.s2p": None, "real.s2p": Stack([_SHEET]), "after.s2p": None}.items():
        bench.place(content)
        found[name] = TwoPort(_FREQUENCY, bench.measure(_FREQUENCY).corrected)
    return found


def _write_raw_files(folder):
    bench = Bench()
    scenes = {"thru": [None], "reflect": [Plate(6.35e-3)], "line": [None, 1e-3], "raw": [Stack([_SHEET])]}
    for name, scene in scenes.items():
        bench.place(*scene)
        raw = TwoPort(_FREQUENCY, bench.measure(_FREQUENCY).raw)
        _write(folder / f"{name}.s2p", touchstone_text(raw, raw=True))
    for name, term in zip(("forward", "reverse"), bench.measure(_FREQUENCY).switch_terms, strict=True):
        rows = (f"{hertz} {value.real} {value.imag}\n" for hertz, value in zip(_FREQUENCY, term, strict=True))
        _write(folder / f"{name}.s1p", "# Hz S RI R 50\n" + "".join(rows))


def _write_traces(folder):
    spectrometer, quartz, wafer = Spectrometer(stop=30e-12), Slab(1e-3, 3.8 - 0.02j), Slab(0.5e-3, 3.8)
    for name, stack in {
        "air": None,
        "air-after": None,
        "sample": Stack([quartz]),
        "bare": Stack([wafer]),
        "coated": Stack([Film(200), wafer]),
        "cell": Stack([quartz, quartz], gaps=[100e-6]),
        "full": Stack([quartz, Slab(100e-6, 2.2 - 0.2j), quartz]),
    }.items():
        spectrometer.transmission(stack).save(folder / f"{name}.txt")
    spectrometer.reflection(Stack([quartz])).save(folder / "reflected.txt")
    spectrometer.reflection().save(folder / "mirror.txt")
