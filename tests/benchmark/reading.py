"""How long one four-parameter sweep takes to trigger and read: our driver, bare pyvisa and scikit-rf.

The simulator runs in a process of its own.
"""

import logging
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager

import numpy as np
import pyvisa
from skrf.vi.vna.keysight import PNA

import drivers

PARAMETERS = ("S11", "S12", "S21", "S22")


@contextmanager
def simulator(sweep_time):
    options = f"simulate --port 0 --calibrated --noise 0 --sweep-time {sweep_time}s".split()
    quiet = {"stdin": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(
        [sys.executable, "-m", "app", *options], stdout=subprocess.PIPE, text=True, **quiet
    ) as run:
        try:
            yield run.stdout.readline().strip()
        finally:
            run.kill()


@contextmanager
def our_driver(resource, points):
    with drivers.connect(resource) as analyser:
        analyser.configure(points=points, corrected=True)
        yield lambda: analyser.sweep().s


@contextmanager
def bare_loop(resource, points):
    """As good as plain pyvisa gets: no checks, five round trips, and Nagle's algorithm off."""
    with pyvisa.ResourceManager("@py").open_resource(resource) as vna:
        vna.read_termination = vna.write_termination = "\n"
        vna.timeout, vna.chunk_size = 30_000, 1 << 20
        vna.visalib.sessions[vna.session].interface.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        vna.write(f"SENS1:SWE:MODE HOLD;POIN {points};:FORM REAL,64;:FORM:BORD SWAP")
        for name in PARAMETERS:
            vna.write(f"CALC1:PAR:EXT '{name}',{name}")

        def read():
            vna.query("SENS1:SWE:MODE SING;*OPC?")
            queries = (f"CALC1:PAR:SEL '{name}';:CALC1:DATA? SDATA" for name in PARAMETERS)
            traces = [vna.query_binary_values(query, "d", container=np.array) for query in queries]
            return np.stack([trace.view(complex) for trace in traces], axis=1).reshape(-1, 2, 2)

        yield read
        for name in PARAMETERS:
            vna.query(f"CALC1:PAR:DEL '{name}';*OPC?")


@contextmanager
def scikit_rf(resource, points):
    vna = PNA(resource)
    with closing(vna._resource):
        vna.ch1.npoints = points
        yield lambda: vna.ch1.get_snp_network((1, 2)).s
        vna.query("*OPC?")


def compare(points, sweep_time, *, rounds=5, repeats=10):
    """Median seconds a sweep for each client. They take turns, so that all meet the same load."""
    seconds = {client: [] for client in (our_driver, bare_loop, scikit_rf)}
    with simulator(sweep_time) as resource:
        for _ in range(rounds):
            results = []
            for client, times in seconds.items():
                with client(resource, points) as read:
                    for _ in range(1 if client is scikit_rf else repeats):
                        started = time.perf_counter()
                        s = read()
                        times.append(time.perf_counter() - started)
                results.append(s)
            np.testing.assert_allclose(results[1:], [results[0]] * 2, atol=1e-12)
    return [float(np.median(times)) for times in seconds.values()]


if __name__ == "__main__":
    logging.getLogger("skrf").setLevel(logging.ERROR)
    print("points  sweep/ms  driver/ms  bare/ms  scikit-rf/ms  driver/bare")
    for points, sweep_time in ((401, 0), (1601, 0), (16_001, 0), (1601, 0.1)):
        ours, bare, theirs = (1e3 * each for each in compare(points, sweep_time))
        print(f"{points:6} {sweep_time * 1e3:9g} {ours:10.2f} {bare:8.2f} {theirs:13.1f} {ours / bare:12.2f}")
