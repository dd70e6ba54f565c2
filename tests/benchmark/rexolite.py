"""NRW with uncertainty on the measured Rexolite, against permittivitycalc in an environment of its own."""

import json
import os
import subprocess
import sys
import time
import venv
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

import nrw
from app.files import read_file
from nrw.captures.preparation import prepare_setup, prepare_sweep
from nrw.inversion.branch import BranchRule
from nrw.inversion.embedded import Embedded
from nrw.inversion.pointwise import solve
from nrw.inversion.what_to_fit import fit_sweep
from nrw.uncertainty.budget import Misfit, propagate
from nrw.uncertainty.quantities import material_curves
from nrw.values.settings import Settings
from tests.benchmark.rows import profile_of, report
from tests.benchmark.timing import side_by_side

DATA = Path(__file__).resolve().parents[3] / "shared" / "data" / "coax-rexolite" / "rexolite_PAL.txt"
LENGTH = 149.89e-3
THEIRS = """
import json, statistics, sys, time
import permittivitycalc
from uncertainties import unumpy
data, times = permittivitycalc.get_METAS_data(airline="PAL", file_path=sys.argv[1]), []
for _ in range(int(sys.argv[2])):
    started = time.perf_counter()
    found = permittivitycalc.AirlineData(*data, nrw=True)
    curves = found.avg_dielec, found.avg_lossfac, found.avg_losstan, found.avg_mu_real, found.avg_mu_imag
    uncertainties = [unumpy.std_devs(curve) for curve in curves]
    times.append(time.perf_counter() - started)
print(json.dumps([1e3 * statistics.median(times), unumpy.nominal_values(found.avg_dielec).tolist()]))
"""


def their_python(folder):
    """The environment is kept for the next run."""
    python, ready = folder / ("Scripts" if os.name == "nt" else "bin") / "python", folder / "ready"
    if ready.exists():
        return python
    venv.create(folder, with_pip=True, clear=True)
    # The emcee that it pins no longer imports.
    for packages in (["permittivitycalc"], ["--upgrade", "emcee"]):
        subprocess.run([python, "-m", "pip", "install", *packages], capture_output=True, check=True)
    ready.touch()
    return python


def timed(*command):
    started = time.perf_counter()
    printed = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"MPLBACKEND": "Agg"}
    ).stdout
    return 1e3 * (time.perf_counter() - started), printed


def same_job(capture):
    """The five curves and their uncertainties: no flags, summary or search for mistakes."""
    sweep = prepare_sweep(capture, prepare_setup(capture, Settings(thickness=LENGTH, fixture=nrw.COAX)))
    fit = fit_sweep(sweep)
    solution = solve(Embedded.of(fit.model, fit.values, sweep.traces, sweep.used), "nrw", BranchRule())
    spread = propagate(sweep, fit, solution.material, Misfit())
    curves = material_curves(sweep.setup.wave.k0, solution.eps, solution.mu)
    return [spread.of(curves[name]) for name in ("eps_real", "eps_imag", "tan_delta", "mu_real", "mu_imag")]


def main(python):
    capture = read_file(DATA).capture
    theirs, their_eps = json.loads(timed(python, "-c", THEIRS, DATA, "15")[1].splitlines()[-1])
    result = nrw.extract(capture, LENGTH, fixture=nrw.COAX)
    assert np.median(np.abs(result.eps.real / their_eps - 1)[result.good]) < 0.001
    same, whole = side_by_side(
        lambda: same_job(capture), lambda: nrw.extract(capture, LENGTH, fixture=nrw.COAX), rounds=7
    )
    print(f"permittivitycalc {theirs:.0f} ms; the same job {same:.1f} ms, {theirs / same:.1f} times faster")
    print(f"with flags, budget and the search for mistakes {whole:.0f} ms")
    report(
        "Rexolite with flags, budget and checks, against bare NRW",
        f"{whole / theirs:.1f}× the time",
        "no slower",
        whole <= theirs,
        lambda: profile_of(lambda: nrw.extract(capture, LENGTH, fixture=nrw.COAX)),
    )
    ours = [sys.executable, "-m", "app", "extract", DATA, "--thickness", f"{LENGTH}m", "--fixture", "coax"]
    theirs, whole = np.median(
        [[timed(python, "-c", THEIRS, DATA, "1")[0], timed(*ours)[0]] for _ in range(3)], axis=0
    )
    print(f"whole process: permittivitycalc {theirs:.0f} ms, slabscope extract {whole:.0f} ms")


if __name__ == "__main__":
    if not DATA.is_file():
        sys.exit("The measured Rexolite file is not beside this checkout.")
    main(their_python(user_cache_path("slabscope-benchmark") / "permittivitycalc"))
