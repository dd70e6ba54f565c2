"""A raw sweep to ε and μ, against a scikit-rf script. The calibration is solved beforehand."""

import numpy as np
import skrf

import nrw
from nrw.inversion.pointwise import solve_near
from nrw.pipeline import follow
from tests.benchmark.measurement import SHEETS, Measurement
from tests.benchmark.rows import profile_of, report
from tests.benchmark.timing import side_by_side
from tests.real_bench import PLATE
from tests.scenes import PAD, POLYCARBONATE, PVC

GATE = nrw.Gate(1.2e-9, 0.1e-9)
LEAST_GAIN = 4


def script_for(measured):
    """The job in scikit-rf and numpy, with all that does not change from sweep to sweep done beforehand."""
    thru, plate, line = (
        each.to_network() for each in (measured.lab.thru, measured.lab.reflect, measured.line)
    )
    terms = [skrf.Network(frequency=thru.frequency, s=each) for each in measured.switch]
    calibration = skrf.calibration.TUGMultilineTRL(
        [thru, line],
        [0, measured.line_length],
        er_est=1 + 0j,
        reflect_meas=[plate],
        reflect_est=[-1],
        reflect_offset=-PLATE / 2,
        switch_terms=terms,
    )
    k0 = 2 * np.pi * thru.f / skrf.constants.c

    def to_faces(thickness):
        air = np.exp(-1j * k0 * thickness)
        # TRL's plane is the middle of the plate, and the layers stand where its front face stood.
        back = np.exp(-1j * k0 * PLATE)
        return np.stack([back, air, air, air**2 / back], axis=1).reshape(-1, 2, 2)

    def prepared(raw, factors):
        network = calibration.apply_cal(raw)
        s = network.s * factors
        for row, column in np.ndindex(2, 2):
            trace = skrf.Network(frequency=thru.frequency, s=s[:, row, column])
            gate = {
                "center": GATE.centre * 1e9,
                "span": GATE.span * 1.4e9,
                "t_unit": "ns",
                "window": ("tukey", 0.3),
            }
            s[:, row, column] = trace.time_gate(**gate, fft_window=None).s[:, 0, 0]
        network.s = s
        return network

    front = prepared(measured.front.to_network(), to_faces(PVC.thickness)).inv
    back = prepared(measured.back.to_network(), to_faces(POLYCARBONATE.thickness)).inv
    factors, raw = to_faces(sum(each.thickness for each in SHEETS)), measured.next_sweep.to_network()

    def job():
        s = (front ** prepared(raw, factors) ** back).s
        s11, s21 = (s[:, 0, 0] + s[:, 1, 1]) / 2, (s[:, 1, 0] + s[:, 0, 1]) / 2
        x = (s11**2 - s21**2 + 1) / (2 * s11)
        gamma = x + np.sqrt(x**2 - 1)
        gamma = np.where(np.abs(gamma) > 1, 1 / gamma, gamma)
        passed = (s11 + s21 - gamma) / (1 - (s11 + s21) * gamma)
        phase = -np.unwrap(np.angle(passed))
        phase -= 2 * np.pi * np.round(np.polyfit(k0, phase, 1)[1] / (2 * np.pi))
        index, z = (phase + 1j * np.log(np.abs(passed))) / (k0 * PAD.thickness), (1 + gamma) / (1 - gamma)
        return index / z, index * z

    return job


def main(points):
    measured = Measurement(points)
    first, script, raw = measured.result(GATE), script_for(measured), measured.next_sweep
    groundwork = first.groundwork
    setup, layer = groundwork.sweep.setup, groundwork.layer

    def solved(sweep):
        """The steps of `follow` up to ε and μ."""
        traces = setup.filter.apply(setup.at_faces(sweep))
        return solve_near(layer.holding(traces, layer.used), "nrw", groundwork.solution).eps

    jobs = {
        "scikit-rf script": lambda: script()[0],
        "the same steps, with our own gate": lambda: solved(measured.lab.calibration.correct(raw)),
        "with the drift taken out too": lambda: solved(measured.corrected(raw)),
        "with screening, flags and summary": lambda: follow(measured.corrected(raw), first).eps,
    }
    curves, times = [job() for job in jobs.values()], side_by_side(*jobs.values(), rounds=200)
    np.testing.assert_array_equal(curves[2], curves[3])
    # The script knows nothing of the beam, the gaps and the drift, and its gate droops at the band's edges.
    np.testing.assert_allclose(np.median(np.real(curves), axis=1), PAD.eps.real, rtol=0.1)
    print(f"{points} points")
    for name, ms, curve in zip(jobs, times, curves, strict=True):
        usual, worst = np.percentile(np.abs(curve.real / PAD.eps.real - 1), (50, 100))
        print(f"  {name:34}{ms:6.2f} ms {times[0] / ms:4.1f}×, ε′ off by {usual:.2%}, at worst {worst:.2%}")
    gain, whole = times[0] / times[1:3]
    report(
        "Raw sweep to ε and μ with our gate, against scikit-rf",
        f"{gain:.1f}× as fast ({whole:.1f}× with drift removal)",
        f"{LEAST_GAIN}×",
        gain >= LEAST_GAIN,
        lambda: profile_of(list(jobs.values())[1], 50),
    )


if __name__ == "__main__":
    main(1601)
