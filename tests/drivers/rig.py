"""A simulated analyser on loopback, with a device in its holder that shows any mix-up of parameters."""

import functools
import socket
import threading
import time
from contextlib import contextmanager

import numpy as np

import drivers
from simulated_instrument import Bench, MeasuredSample, Simulator

GRID = np.linspace(60e9, 90e9, 201)
PATIENCE = 30.0
# Short where a test waits it out, yet long enough for a loaded machine to answer an ordinary query.
SHORT_TIMEOUT = 0.5
LINKS_OF = {
    "pna": ("socket", "hislip", "vxi11"),
    "zna": ("socket", "hislip", "vxi11"),
    "zva": ("socket", "vxi11"),
    "vectorstar": ("socket", "vxi11"),
    "shockline": ("socket", "vxi11"),
    "ena": ("socket", "vxi11"),
    "cmt": ("socket", "hislip"),
    "fieldfox": ("socket", "vxi11"),
    "fieldfox-tr": ("socket", "vxi11"),
}


def one_way_device(frequency, gain=1.0):
    """Each of the four parameters has its own size and delay."""
    sizes, delays = np.array([[0.2, 0.05], [0.8, 0.4]]), np.array([[10, 30], [50, 70]]) * 1e-12
    return gain * sizes * np.exp(-2j * np.pi * np.multiply.outer(frequency, delays))


def place_device(bench, gain=1.0):
    wide = np.linspace(10e9, 110e9, 2001)
    bench.place(MeasuredSample(wide, one_way_device(wide, gain)))


@functools.cache
def _load_what_the_first_sweep_needs():
    """It imports scipy, which would otherwise use up a short timeout in the middle of a reply."""
    bench = Bench()
    place_device(bench)
    bench.measure(GRID + 1)


def simulator_with_device(model="pna", *, noise=0.0, sweep_time=0.0, calibrated=True, **options):
    _load_what_the_first_sweep_needs()
    bench = Bench(noise=noise)
    place_device(bench)
    return Simulator(bench, model, sweep_time=sweep_time, calibrated=calibrated, **options)


def without_silences(simulator):
    """The ShockLine does not answer a query about power, which costs a timeout. Others say HIGH."""
    simulator._dialect.commands["SOURce@:POWer:PORT#?"] = lambda _: "HIGH"


@contextmanager
def visit(simulator, **options):
    """Connects, and on leaving insists that the analyser is as it was found."""
    before = simulator.state()
    with drivers.connect(simulator.resource, **{"timeout": PATIENCE, **options}) as analyser:
        yield analyser
    assert simulator.state() == before


@contextmanager
def refusing_port():
    """A loopback port that is bound, so that nothing else can be there, but does not listen."""
    with socket.socket() as holder:
        holder.bind(("127.0.0.1", 0))
        yield holder.getsockname()[1]


def shows_device(sweep, gain=1.0):
    return np.allclose(sweep.s, one_way_device(sweep.frequency, gain), rtol=0, atol=1e-7)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def when_triggered(action):
    """A transcript that calls `action` on another thread once the driver is waiting for a sweep."""

    def transcript(line):
        if line.endswith("*OPC?"):
            threading.Timer(0.1, action).start()

    return transcript
