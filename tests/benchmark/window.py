"""How fast the window draws and answers, on the practice bench, which is the standard real bench.

It needs a display. The simulator runs in the window's process, and so competes with it.
"""

import os
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyvisa
from PySide6.QtGui import QGuiApplication

from app.practice.bench import paper_plan, start_practice
from app.window.launch import prepare_application, window_workers
from simulated_instrument import Bench, RealBench, Simulator
from tests.app.window.user import User, pause
from tests.benchmark.rows import profile_of, report
from tests.benchmark.stalls import Pulse

POINTS = 1601
SWEEP_TIME = 0.1
SECONDS = 20
PARAMETERS = ("S11", "S21", "S12", "S22")
LATEST, LONGEST_PAUSE, LEAST_DRAWN = 0.05, 0.1, 0.98


def bare_rate(points):
    """Sweeps a second of a pyvisa loop that only triggers and reads."""
    with Simulator(Bench(real=RealBench(75e9)), sweep_time=SWEEP_TIME) as simulator:
        link = pyvisa.ResourceManager("@py").open_resource(
            simulator.resource, read_termination="\n", write_termination="\n", timeout=5000
        )
        link.write(f"SENS1:SWE:MODE HOLD;:FORM REAL,64;:FORM:BORD SWAP;:SENS1:SWE:POIN {points}")
        for name in PARAMETERS:
            link.write(f"CALC1:PAR:DEF:EXT 'bare{name}','{name}'")
        started, sweeps = time.perf_counter(), 0
        while time.perf_counter() - started < SECONDS / 3:
            link.query("SENS1:SWE:MODE SING;*OPC?")
            for name in PARAMETERS:
                link.query_binary_values(
                    f"CALC1:PAR:SEL 'bare{name}';:CALC1:DATA? RDATA", "d", container=np.array
                )
            sweeps += 1
        rate = sweeps / (time.perf_counter() - started)
        link.close()
    return rate


def practice(folder, points, sweep_time, pace=0.0):
    """Three layers, with the gate, the fit, the beam, the drift, the uncertainty and the checks."""
    plan = paper_plan()
    plan = replace(
        plan, sweep=replace(plan.sweep, points=points), analysis=replace(plan.analysis, gate="auto")
    )
    return start_practice(folder, plan, autoplay=True, sweep_time=sweep_time, pace=pace)


def reach_live_result(user):
    def reached():
        state = user.state
        live = state.live and state.live.result
        done = state.current.kind == "result" and state.report and not (state.busy or state.empty_wanted)
        return done and live and not live.provisional and user.screen.result_page.live.isChecked()

    user.screen.refresh()
    user.wait(reached)


def walk_through(user, folder, delays):
    """It does each step, and then gives its name."""
    for name in ("files", "predict", "practice"):
        user.click(getattr(user.window.start, name))
        pause(1000)
        user.window.go_home()
        yield f"opening '{name}' from the start screen"
    user.window._open(lambda: practice(folder, POINTS, SWEEP_TIME, pace=0.3), user.window.notify)
    user.wait(lambda: user.screen and user.state.live)
    yield "opening the measurement"
    user.reach("stack")
    yield "calibrating, and capturing the layers"
    reach_live_result(user)
    yield "the first result and its report"
    user.window.sweep_painted.connect(note := lambda live: delays.append(time.perf_counter() - live.ended))
    pause(SECONDS * 1000)
    user.window.sweep_painted.disconnect(note)
    yield "live curves"
    for tab in (*range(1, user.view.tabs.count()), 0):
        user.press(f"Ctrl+{tab + 1}")
        pause(400)
    yield "each tab of the result"
    workflow, plan = user.screen.workflow, user.state.plan
    workflow.set_plan(replace(plan, sample=replace(plan.sample, thickness=1.3 * plan.sample.thickness)))
    user.wait(lambda: user.state.result and user.state.result.findings and not user.state.busy)
    workflow.set_plan(plan)
    reach_live_result(user)
    yield "a wrong thickness, the search for it, and its mending"


def main(folder):
    bare, user, delays, stalls, spans = bare_rate(POINTS), User(), [], {}, {}
    user.window.get_ready()
    pause(1500)
    pulse, started = Pulse(), time.perf_counter()
    print(f"{POINTS} points, sweeps of {SWEEP_TIME * 1e3:.0f} ms, drawn by {QGuiApplication.platformName()}")
    for step in walk_through(user, folder, delays):
        stall = stalls[step] = pulse.longest_since_asked()
        spans[step], started = time.perf_counter() - started, time.perf_counter()
        print(f"  longest pause {stall.seconds * 1e3:4.0f} ms, {stall.working * 1e3:4.0f} ms at work: {step}")
    rate, (median, late) = len(delays) / spans["live curves"], np.percentile(delays, (50, 95))
    print(f"  {rate:.2f} sweeps drawn a second, {bare:.2f} by a bare loop; median {median * 1e3:.0f} ms late")

    def live_profile():
        window, everything, count = time.thread_time(), time.process_time(), len(delays)
        user.window.sweep_painted.connect(delays.append)
        pause(3000)
        window, count = time.thread_time() - window, max(len(delays) - count, 1)
        user.window.sweep_painted.disconnect(delays.append)
        others = time.process_time() - everything - window
        yield f"For each sweep the window's thread works {window / count * 1e3:.0f} ms, and the others"
        yield f"(simulator, driver, live curves) {others / count * 1e3:.0f} ms. The window's, with waiting:"
        yield from profile_of(lambda: pause(2000))

    def pause_profile():
        for step in (step for step, stall in stalls.items() if stall.seconds > LONGEST_PAUSE):
            yield from (f"{step}:", *stalls[step].profile())

    longest = max(each.seconds for each in stalls.values())
    what = "Sweep read to pixels, 1,601 points, 95th percentile"
    report(what, f"{late * 1e3:.0f} ms", f"{LATEST * 1e3:.0f} ms", late <= LATEST, live_profile)
    what, met = "Longest pause of the window, at any step", longest <= LONGEST_PAUSE
    report(what, f"{longest * 1e3:.0f} ms", f"{LONGEST_PAUSE * 1e3:.0f} ms", met, pause_profile)
    what, drawn = "Sweeps drawn, against a bare read loop", rate / bare
    report(what, f"{drawn:.0%}", f"at least {LEAST_DRAWN:.0%}", drawn >= LEAST_DRAWN, live_profile)
    user.leave()


@contextmanager
def scratch_home():
    with tempfile.TemporaryDirectory() as home, window_workers():
        os.environ["SLABSCOPE_HOME"], os.environ["SLABSCOPE_LANGUAGE"] = home, "en"
        prepare_application()
        yield Path(home)


if __name__ == "__main__":
    with scratch_home() as home:
        main(home / "session")
