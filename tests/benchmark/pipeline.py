"""A raw sweep to ε and μ, against a scikit-rf script; the live fit; and ten times the points."""

import numpy as np
import scipy.fft
import skrf

import nrw
from nrw.calibration.drift import without_drift
from nrw.calibration.gating import gate_window
from nrw.captures.preparation import prepare_sweep
from nrw.inversion.pointwise import solve_near
from nrw.inversion.what_to_fit import fit_sweep
from nrw.pipeline import analyse, follow
from nrw.waves.scattering import Scattering
from simulated_instrument import Bench, Plate, Stack
from tests.benchmark.timing import peak_megabytes, side_by_side
from tests.real_bench import Lab
from tests.scenes import PAD, POLYCARBONATE, PVC

GATE = nrw.Gate(1.2e-9, 0.1e-9)
SHEETS = (PVC, PAD, POLYCARBONATE)


class Measurement:
    def __init__(self, points, gaps=()):
        self.frequency, self.bench = np.linspace(60e9, 90e9, points), Bench(seed=1, echo=2e-3)
        self.thru, self.plate, self.line = self.raw(None), self.raw(Plate()), self.raw(None, 1e-3)
        self.switch = self.bench.measure(self.frequency).switch_terms
        self.front, self.back = self.raw(Stack([PVC])), self.raw(Stack([POLYCARBONATE]))
        self.stack, self.next_sweep = (self.raw(Stack(SHEETS, gaps)) for _ in range(2))
        self.calibration = nrw.trl(self.thru, self.plate, self.line, 1e-3, switch_terms=self.switch)

    def raw(self, content, travel=0.0):
        self.bench.place(content, travel)
        return nrw.TwoPort(self.frequency, self.bench.measure(self.frequency).raw)

    def result(self, **options):
        correct = self.calibration.correct
        front = nrw.Layer.measured(correct(self.front), PVC.thickness)
        back = nrw.Layer.measured(correct(self.back), POLYCARBONATE.thickness)
        return nrw.extract(
            correct(self.stack), PAD.thickness, front=front, back=back, waist="none", **options
        )


def script_for(measured):
    """The job in scikit-rf and numpy, with all that does not change from sweep to sweep done beforehand."""
    thru, plate, line = (each.to_network() for each in (measured.thru, measured.plate, measured.line))
    terms = [skrf.Network(frequency=thru.frequency, s=each) for each in measured.switch]
    calibration = skrf.calibration.TUGMultilineTRL(
        [thru, line], [0, 1e-3], er_est=1 + 0j, reflect_meas=[plate], reflect_est=[-1], switch_terms=terms
    )
    k0 = 2 * np.pi * thru.f / skrf.constants.c

    def to_faces(thickness):
        air = np.exp(-1j * k0 * thickness)
        return np.stack([np.ones_like(air), air, air, air**2], axis=1).reshape(-1, 2, 2)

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


def against_the_script(points):
    measured = Measurement(points)
    first, script, correct = measured.result(gate=GATE), script_for(measured), measured.calibration.correct

    groundwork = first.groundwork
    bench, layer = groundwork.sweep.setup, groundwork.layer
    length = scipy.fft.next_fast_len(points)
    window = gate_window(bench.wave.frequency, GATE, np.fft.fftfreq(length, np.diff(bench.wave.frequency)[0]))

    def plain_gate(traces):
        """Of the script's kind. The product has no such gate, since it droops."""
        return np.fft.fft(np.fft.ifft(traces, length) * window)[:, :points]

    def ours(gate):
        """The steps of `follow` up to ε and μ."""
        stack = Scattering(*gate(bench.at_faces(correct(measured.next_sweep))))
        return solve_near(layer.holding(stack, layer.used), "nrw", groundwork.solution)

    def live():
        return follow(correct(measured.next_sweep), first)

    # A plain gate droops at the band's edges, so the two can agree only away from them.
    middle = slice(points // 4, -points // 4)
    (eps, mu), plain, best = script(), ours(plain_gate), ours(bench.filter.apply)
    for found in (plain, best):
        np.testing.assert_allclose(found.material[:, middle], [eps[middle], mu[middle]], rtol=0.01)
    np.testing.assert_array_equal(best.eps, live().eps)
    jobs = (script, lambda: ours(plain_gate), lambda: ours(bench.filter.apply), live)
    times = side_by_side(*jobs, rounds=50)
    names = (
        "scikit-rf script",
        "ours, same kind of gate",
        "ours, own gate",
        "with uncertainty, flags, summary",
    )
    print(f"Raw sweep to ε and μ, {points} points")
    for name, ms, curve in zip(names, times, (eps, plain.eps, best.eps, best.eps), strict=True):
        worst = np.abs(curve.real / PAD.eps.real - 1).max()
        print(f"  {name:34}{ms:7.2f} ms {times[0] / ms:5.1f} times as fast, worst ε′ error {worst:.2%}")


def with_the_fit(points):
    measured = Measurement(points, (50e-6, 30e-6))
    first = measured.result(gate="auto", fit=("gaps", "offset"))
    sweep = measured.calibration.correct(measured.next_sweep)
    ready = prepare_sweep(sweep, first.groundwork.sweep.setup)
    jobs = {
        "live sweep": lambda: follow(sweep, first),
        "gap fit from the last answer": lambda: fit_sweep(ready, first.groundwork.fit),
        "the same with checks and uncertainty": lambda: analyse(sweep, first.settings, first),
        "all from nothing": lambda: analyse(sweep, first.settings),
    }
    np.testing.assert_allclose(analyse(sweep, first.settings, first).gaps, (50e-6, 30e-6), atol=2e-6)
    times = side_by_side(*jobs.values(), rounds=9)
    return {name: (ms, peak_megabytes(job)) for (name, job), ms in zip(jobs.items(), times, strict=True)}


def on_the_real_bench(points):
    """With the waist and the empty holder given. The live sweep starts from raw data."""
    lab = Lab(np.linspace(60e9, 90e9, points), 1)
    empty, front, back = lab.empty(), *(nrw.Layer.measured(lab.capture(e), e.thickness) for e in SHEETS[::2])
    moved, raw = (lab.raw(Stack(SHEETS, (gap, 30e-6))) for gap in (90e-6, 50e-6))
    options = {"front": front, "back": back, "fit": ("gaps", "offset"), "waist": lab.waist, "empty": empty}
    first = nrw.extract(lab.calibration.correct(raw), PAD.thickness, **options)
    again = raw.with_s(lab.bench.measure(lab.frequency).raw)

    def corrected(sweep):
        return without_drift(lab.calibration.correct(sweep), [empty])

    assert not follow(corrected(again), first).provisional
    jobs = {
        "live sweep": lambda: follow(corrected(again), first),
        "live sweep of a sample that moves": lambda: follow(corrected(moved), first),
        "fit, checks and uncertainty from the last answer": lambda: analyse(
            corrected(again), first.settings, first
        ),
        "all from nothing": lambda: analyse(corrected(again), first.settings),
    }
    print(f"On the real bench, {points} points")
    for name, ms in zip(jobs, side_by_side(*jobs.values(), rounds=7), strict=True):
        print(f"  {name}: {ms:.0f} ms")


if __name__ == "__main__":
    for count in (1601, 16001):
        against_the_script(count)
        on_the_real_bench(count)
    usual, large = with_the_fit(1601), with_the_fit(16001)
    for name, (ms, megabytes) in usual.items():
        slower, larger = np.divide(large[name], usual[name])
        print(
            f"{name}: {ms:.1f} ms, {megabytes:.1f} MB; at 16,001 points {slower:.1f} and {larger:.1f} times "
            "that"
        )
