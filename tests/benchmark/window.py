"""How fast the window draws and answers.

It needs a display (or `xvfb-run -a`). The simulator runs in the same process, and so competes with it.
"""

import os
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyvisa
from PySide6.QtCore import Qt, QTimer

from app.practice.bench import paper_plan, start_practice
from app.window.launch import prepare_application
from simulated_instrument import Bench, Simulator
from tests.app.window.user import User, pause

SWEEP_TIME = 0.1
SECONDS = 10
PARAMETERS = ("S11", "S21", "S12", "S22")


def bare_rate(points):
    """Sweeps a second of a pyvisa loop that only triggers and reads."""
    with Simulator(Bench(), sweep_time=SWEEP_TIME) as simulator:
        link = pyvisa.ResourceManager("@py").open_resource(
            simulator.resource, read_termination="\n", write_termination="\n", timeout=5000
        )
        link.write(f"SENS1:SWE:MODE HOLD;:FORM REAL,64;:FORM:BORD SWAP;:SENS1:SWE:POIN {points}")
        for name in PARAMETERS:
            link.write(f"CALC1:PAR:DEF:EXT 'bare{name}','{name}'")
        started, sweeps = time.perf_counter(), 0
        while time.perf_counter() - started < SECONDS / 2:
            link.query("SENS1:SWE:MODE SING;*OPC?")
            for name in PARAMETERS:
                link.query_binary_values(
                    f"CALC1:PAR:SEL 'bare{name}';:CALC1:DATA? RDATA", "d", container=np.array
                )
            sweeps += 1
        rate = sweeps / (time.perf_counter() - started)
        link.close()
    return rate


class Pulse:
    """The longest that the window's event loop kept a 5 ms timer waiting."""

    def __init__(self):
        self._last, self._longest = time.perf_counter(), 0.0
        self._timer = QTimer(interval=5, timerType=Qt.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()

    def _beat(self):
        now = time.perf_counter()
        self._last, self._longest = now, max(self._longest, now - self._last)

    def longest_since_asked(self):
        longest, self._longest, self._last = self._longest, 0.0, time.perf_counter()
        return longest


def begin(folder, points, sweep_time):
    plan = paper_plan()
    plan = replace(plan, sweep=replace(plan.sweep, points=points))
    user = User()
    user.window.show_workflow(start_practice(folder, plan, autoplay=True, sweep_time=sweep_time, pace=0))
    user.wait(lambda: user.state.live)
    return user


def reach_live_result(user):
    user.wait(lambda: user.state.current.kind == "result" and user.state.report and user.state.live.result)
    user.wait(lambda: not user.state.live.result.provisional)


def speed(folder, points):
    bare = bare_rate(points)
    user, pulse, delays = begin(folder, points, SWEEP_TIME), Pulse(), []
    user.wait(lambda: user.state.current.kind in ("stack", "result"))
    calibrating = pulse.longest_since_asked()
    reach_live_result(user)
    working = pulse.longest_since_asked()
    user.window.sweep_painted.connect(lambda live: delays.append(time.perf_counter() - live.ended))
    started = time.perf_counter()
    pause(SECONDS * 1000)
    rate, live = len(delays) / (time.perf_counter() - started), pulse.longest_since_asked()
    median, late = np.percentile(delays, (50, 95)) * 1e3
    user.leave()
    print(f"{points} points, sweeps of {SWEEP_TIME * 1e3:.0f} ms, three layers, bands and checks on")
    print(f"  drawn: {rate:.2f} a second, {rate / bare:.0%} of a bare loop's {bare:.2f}")
    print(f"  sweep read to pixels: median {median:.0f} ms, 95th percentile {late:.0f} ms")
    print(f"  longest without an answer: {calibrating * 1e3:.0f} ms calibrating, {live * 1e3:.0f} ms live,")
    print(f"    {working * 1e3:.0f} ms while the result first opens and its report is written")


@contextmanager
def scratch_home():
    with tempfile.TemporaryDirectory() as home:
        os.environ["SLABSCOPE_HOME"] = home
        prepare_application()
        yield Path(home)


if __name__ == "__main__":
    with scratch_home() as home:
        for points in (1601, 16001):
            speed(home / str(points), points)
