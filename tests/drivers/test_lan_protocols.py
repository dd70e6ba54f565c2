"""The drivers over HiSLIP and VXI-11, through pyvisa-py's clients."""

import threading

import numpy as np
import pytest

import drivers
from simulated_instrument import Bench, Recording, Simulator
from simulated_instrument.faults import FAULT_KINDS
from tests.drivers.rig import (
    SHORT_TIMEOUT,
    place_device,
    refusing_port,
    shows_device,
    simulator_with_device,
    visit,
    wait_until,
    when_triggered,
)
from tests.studies import faults

pytestmark = pytest.mark.parametrize("link", ["hislip", "vxi11"])


@pytest.mark.parametrize("kind", FAULT_KINDS)
def test_after_a_fault_the_next_sweep_is_a_new_one_of_what_stands_there_now(link, kind):
    data = "text" if (link, kind) == ("vxi11", "cut") else "real64"
    with (
        simulator_with_device(link=link, data=data) as simulator,
        visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
    ):
        analyser.configure(corrected=True, points=101)
        simulator.inject(kind, on="DATA", after=1, delay=2 * SHORT_TIMEOUT)
        with pytest.raises(drivers.LinkError, match="Check the cable"):
            analyser.sweep()
        assert not simulator.pending_faults
        place_device(simulator.bench, gain=0.5)
        assert shows_device(analyser.sweep(), gain=0.5)


def test_a_block_of_many_fragments_and_over_a_megabyte_comes_back_bit_for_bit(link):
    frequency = np.linspace(60e9, 90e9, 70_001)
    s = np.random.default_rng(0).normal(size=(frequency.size, 2, 4)).view(complex)
    bench = Bench()
    bench.place(Recording(frequency, s))
    with (
        Simulator(bench, sweep_time=0, frequency=frequency, link=link) as simulator,
        visit(simulator) as analyser,
    ):
        analyser.configure(paths="forward")
        assert np.array_equal(analyser.sweep().s, s * [1, 0])


def test_a_sweep_of_an_hour_can_be_cancelled_and_no_thread_is_left(link):
    cancel, threads = threading.Event(), set(threading.enumerate())
    with simulator_with_device(sweep_time=3600, link=link) as simulator:
        before = simulator.state()
        with drivers.connect(
            simulator.resource, cancel=cancel, transcript=when_triggered(cancel.set)
        ) as analyser:
            analyser.configure(points=11)
            with pytest.raises(drivers.Cancelled):
                analyser.sweep()
        wait_until(lambda: simulator.state() == before)
    wait_until(lambda: set(threading.enumerate()) <= threads)


def test_a_hang_up_during_a_sweep_of_an_hour_is_noticed_at_once(link):
    with simulator_with_device(sweep_time=3600, link=link) as simulator:
        hang_up = when_triggered(lambda: simulator.set_link("closed"))
        with drivers.connect(simulator.resource, transcript=hang_up) as analyser:
            analyser.configure()
            with pytest.raises(drivers.LinkError):
                analyser.sweep()


def test_a_query_that_the_analyser_does_not_know_is_told_from_a_dead_link(link):
    with simulator_with_device(link=link) as simulator:
        simulator.forget("CALC:CORR:IND?")
        with visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
            analyser.configure(corrected=True)
            assert shows_device(analyser.sweep())


def test_nothing_listening_is_said_in_plain_words(link):
    form = {"hislip": "TCPIP0::127.0.0.1::hislip0,{}::INSTR", "vxi11": "TCPIP0::127.0.0.1,{}::inst0::INSTR"}
    with refusing_port() as port, pytest.raises(drivers.LinkError, match="No analyser answers") as failure:
        drivers.connect(form[link].format(port))
    assert "VI_ERROR" not in str(failure.value)


def test_seeded_faults_in_a_whole_measurement_lose_no_capture_and_let_no_wrong_sweep_in(link, tmp_path):
    tally = faults.run(tmp_path, seed=1, link=link)
    assert tally.faults == len(faults.STEPS)
    assert (tally.lost, tally.wrong, tally.unrestored) == (0, 0, 0)
