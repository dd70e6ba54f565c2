"""Coverage of the value at a marker, on the standard real bench, from raw sweeps.

Run: python -m tests.studies.markers [TRIALS [FIRST_SEED [CASE ...]]]

The rule was tuned on seeds below 1,000. The figures of the manual are from the default, 1,000 and up.
The cases are those of `real_bench`, and "lines": a sheet with a resonance, read on and beside it.
"""

import sys

import numpy as np

import nrw
from simulated_instrument import Slab
from tests.real_bench import E_BAND, Lab
from tests.studies.real_bench import CELLS, EXACT, measurement, rms

CASES = ("told", "lines", "micrometer")
NAMES = ("eps_real", "tan_delta", "mu_real")
PLACES = 4
SUB_BAND = 1 / 6
"""Of the band, as 76–81 GHz is of 60–90 GHz."""
STRENGTHS = (3e-4, 1e-3, 3e-3, 1e-2, 1e-1)
"""The height of a line in ε″. One point's noise is about 5e-4."""


def sigmas(reading, name, truth):
    return (reading[name].value - truth) / reading[name].uncertainty


def trial(seed, result, layer):
    """For each unflagged reading: whether it is of a sub-band, its errors in sigmas, and what it gains."""
    random, (low, high) = np.random.default_rng([seed, 2]), result.frequency[[0, -1]]
    truth = dict(zip(NAMES, (layer.eps.real, -layer.eps.imag / layer.eps.real, 1.0), strict=True))
    for width in (0.0, SUB_BAND * (high - low)):
        for start in random.uniform(low, high - width, PLACES):
            reading = nrw.value_at(result, start, start + width)
            if not reading.flag:
                errors = [np.nan if e in reading.assumed else sigmas(reading, e, truth[e]) for e in NAMES]
                point = np.interp(start + width / 2, result.frequency, result.eps_real.uncertainty)
                yield width > 0, *errors, reading["eps_real"].uncertainty / point


def held(errors):
    errors = errors[np.isfinite(errors)]
    return f"{np.mean(np.abs(errors) <= 2):6.1%}" if errors.size else "     –"


def report(name, rows):
    words = [f"{name:11}"]
    for label, part in (("one frequency", rows[rows[:, 0] == 0]), ("sub-band", rows[rows[:, 0] == 1])):
        words.append(
            f"{label}: ε′ {held(part[:, 1])} tan δ {held(part[:, 2])} μ′ {held(part[:, 3])} "
            f"rms {rms(part[:, 1]):.2f} u, u/point's {np.median(part[:, 4]):.2f}"
        )
    print(" | ".join(words), flush=True)


def with_line(seed, strength):
    """The result for a 2 mm sheet with a line 0.5–3 GHz wide, its true ε, and the line's centre and width."""
    lab = Lab(E_BAND, seed)
    centre, width = lab.random.uniform(66e9, 84e9), lab.random.uniform(0.5e9, 3e9)

    def eps(frequency):
        return 2.8 - 0.02j + strength * width * centre / (centre**2 - frequency**2 + 1j * frequency * width)

    empty, sheet = lab.empty(), lab.capture(Slab(2e-3, eps))
    options = {"method": "nonmagnetic", "fit": "offset", "tolerances": EXACT}
    return nrw.extract(sheet, 2e-3, empty=empty, waist=lab.waist, **options), eps, centre, width


def line_trial(result, eps, centre, width):
    for at in centre + width * np.array([-0.5, 0, 0.5]):
        reading = nrw.value_at(result, at)
        if not reading.flag:
            yield sigmas(reading, "eps_real", eps(at).real), sigmas(reading, "eps_imag", -eps(at).imag)


def report_lines(strength, rows):
    print(
        f"line of {strength:<6g} in ε″: ε′ {held(rows[:, 0])} ε″ {held(rows[:, 1])}  "
        f"worst {np.abs(rows).max():.1f} u  ({len(rows)} readings)",
        flush=True,
    )


def main(seeds, cases):
    for case in cases:
        print(f"\n{case}, {len(seeds)} trials")
        if case == "lines":
            for each in STRENGTHS:
                report_lines(each, np.array([x for s in seeds[:15] for x in line_trial(*with_line(s, each))]))
            continue
        found = []
        for name, cell in CELLS.items():
            found.append(np.array([x for s in seeds for x in trial(s, *measurement(s, *cell, case=case))]))
            report(name, found[-1])
        report("all", np.concatenate(found))


if __name__ == "__main__":
    trials, first = (int(each) for each in [*sys.argv[1:3], *("50", "1000")[len(sys.argv[1:3]) :]])
    main(range(first, first + trials), sys.argv[3:] or CASES)
