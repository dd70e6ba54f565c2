"""Whether two checkouts give the same results, on the measured files and on seeded stacks.

In each checkout:  python -m tests.studies.releases FILE.npz
Then, in either:   python -m tests.studies.releases OLD.npz NEW.npz

The bench is declared ideal wherever a checkout knows of another kind.
"""

import inspect
import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import nrw
from app.files import read_file
from simulated_instrument import Slab
from tests.scenes import BANDS, Scene, forward_only

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
IDEAL = {"waist": "none"} if "waist" in inspect.signature(nrw.extract).parameters else {}
METHODS = ("nrw", "nonmagnetic", "transmission")
SEEDS = 432


def seeded(seed):
    """Each band, method and kind of stack, with and without the fit. Also the true ε′."""
    scene = Scene(list(BANDS.values())[seed % 3], seed)
    random, method, fitted, kind = scene.random, METHODS[seed // 3 % 3], seed // 9 % 2, seed // 18 % 6
    front, layer, back = (
        Slab(random.uniform(*mm) * 1e-3, random.uniform(2, 5) * (1 - 1j * random.uniform(0.003, 0.03)))
        for mm in ((0.8, 1.5), (0.7, 2.5), (2.0, 3.5))
    )
    if kind == 4 and method == "nrw":
        layer = replace(layer, mu=random.uniform(1.2, 2) - 0.1j)
    sides = {0: {}, 1: {"front": front}}.get(kind, {"front": front, "back": back})

    def capture(*sheets):
        gaps = random.uniform(0, 100e-6 if fitted else 15e-6, len(sheets) - 1)
        whole = scene.capture(*sheets, gaps=gaps, offset=random.uniform(-30e-6, 30e-6))
        return forward_only(whole) if kind == 5 else whole

    def neighbour(sheet):
        if kind == 3:
            return nrw.Layer.known(sheet.eps, sheet.thickness)
        return nrw.Layer.measured(capture(sheet), sheet.thickness)

    stack = capture(*filter(None, (sides.get("front"), layer, sides.get("back"))))
    options = {side: neighbour(sheet) for side, sheet in sides.items()} | IDEAL
    fit = ("gaps", "offset") if fitted else ()
    return nrw.extract(stack, layer.thickness, method=method, fit=fit, **options), layer.eps.real


def measured(path, thickness=None, **options):
    reading = read_file(path)
    return nrw.extract(reading.capture, thickness or reading.thickness, **options | IDEAL), np.nan


def cases():
    yield from ((f"seed {seed}", partial(seeded, seed)) for seed in range(SEEDS))
    coax, guide = {"fixture": nrw.COAX}, {"fixture": nrw.waveguide("WR90")}
    files = {path: {"planes": "faces"} for path in sorted(DATA.glob("mck/*.s2p"))}
    files[DATA / "coax-rexolite/rexolite_PAL.txt"] = {"thickness": 149.89e-3, **coax}
    files[DATA / "coax-magnetic/22-2.txt"] = {"back_offset": 4.95e-3, "fit": "offset", **coax}
    for path in sorted(DATA.glob("wr90/*.S2P")):
        before, behind, own = (float(each) * 1e-3 for each in path.stem.split("_")[-5::2])
        files[path] = {"thickness": own, "offset": before, "back_offset": behind, **guide}
    for path, options in files.items():
        for method in METHODS if path.exists() else ():
            yield f"{path.stem}, {method}", partial(measured, path, method=method, **options)


def record(path):
    found = {}
    for name, case in cases():
        result, truth = case()
        eps = result.eps_real
        found[name] = np.stack([eps.values, eps.uncertainty, result.good, np.full(eps.values.size, truth)])
        found[f"codes of {name}"] = np.array(" ".join(each.codes[0] for each in result.findings))
    np.savez_compressed(path, **found)


def compare(old, new):
    rows = []
    for name in (each for each in old if not each.startswith("codes")):
        (before, u, good, truth), (after, u_after, *_) = old[name], new[name]
        good = good > 0 if good.any() else np.isfinite(before)
        apart, wider = np.median((np.abs(after - before) / u)[good]), np.median((u_after / u)[good])
        errors = [np.median(np.abs(each / truth - 1)[good]) for each in (before, after)]
        codes = [str(each[f"codes of {name}"]) for each in (old, new)]
        rows.append((apart, wider, *errors))
        if apart > 0.1 or not 0.8 < wider < 1.25 or codes[0] != codes[1]:
            print(
                f"{name}: {apart:.2f} u apart; u × {wider:.2f}; "
                f"error {errors[0]:.3%} → {errors[1]:.3%}; warnings '{codes[0]}' → '{codes[1]}'"
            )
    apart, wider, before, after = np.array(rows).T
    far = apart > 0.1
    print(
        f"{(~far).sum()} of {far.size} agree within 0.1 u; {(after < before)[far].sum()} of the others are "
        f"nearer the truth. Rms error {np.sqrt(np.nanmean(before**2)):.3%} → "
        f"{np.sqrt(np.nanmean(after**2)):.3%}; u × {np.median(wider):.3f} in the median."
    )


if __name__ == "__main__":
    record(*sys.argv[1:]) if len(sys.argv) == 2 else compare(*map(np.load, sys.argv[1:]))
