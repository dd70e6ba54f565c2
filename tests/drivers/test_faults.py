import contextlib
import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import drivers
from simulated_instrument.dialects import Pna
from simulated_instrument.faults import FAULT_KINDS
from tests.drivers.rig import (
    PATIENCE,
    SHORT_TIMEOUT,
    place_device,
    shows_device,
    simulator_with_device,
    visit,
    wait_until,
    when_triggered,
)

FOR_EVER = 3600.0


@pytest.mark.parametrize(
    ("model", "kind"), list(zip(["ena", "vectorstar", "pna", "zna"], FAULT_KINDS, strict=True))
)
def test_after_a_fault_the_next_sweep_is_a_new_one_of_what_stands_there_now(model, kind):
    with simulator_with_device(model) as simulator, visit(simulator, timeout=SHORT_TIMEOUT) as analyser:
        analyser.configure(corrected=True, points=101)
        simulator.inject(kind, on="DATA", after=1, delay=2 * SHORT_TIMEOUT)
        with pytest.raises(drivers.LinkError, match="Check the cable"):
            analyser.sweep()
        assert not simulator.pending_faults
        place_device(simulator.bench, gain=0.5)
        assert shows_device(analyser.sweep(), gain=0.5)


@pytest.mark.parametrize("model", ["pna", "zna", "vectorstar", "cmt"])
def test_a_link_dropped_anywhere_in_a_visit_leaves_nothing_changed(model):
    def measure():
        analyser.configure(points=11, start=70e9, power=-9)
        np.testing.assert_allclose(analyser.sweep().s, simulator.bench.measure(analyser.frequency).raw)

    with simulator_with_device(model) as simulator:
        for after in range(0, 400, 5):
            with visit(simulator) as analyser:
                simulator.inject("drop", after=after)
                try:
                    measure()
                except drivers.LinkError:
                    measure()
            if simulator.pending_faults:
                break
    assert 50 < after < 395


def test_a_late_reply_that_reaches_the_next_link_is_read_past(monkeypatch):
    with simulator_with_device() as simulator, visit(simulator) as analyser:
        analyser.configure(corrected=True)
        monkeypatch.setattr(Pna, "greeting", b"+1\n#14a\nbc\n" + Pna.identity.encode() + b"\n")
        analyser.reconnect()
        assert shows_device(analyser.sweep())


def test_another_instrument_at_the_same_address_is_refused(monkeypatch):
    with simulator_with_device() as simulator, drivers.connect(simulator.resource) as analyser:
        analyser.configure()
        monkeypatch.setattr(Pna, "identity", "Keysight Technologies,N5247B,ANOTHER,A.13")
        with pytest.raises(drivers.LinkError, match="another instrument"):
            analyser.reconnect()
        strangers_state = simulator.state()
        assert not analyser.close()
        assert simulator.state() == strangers_state


def test_settings_lost_with_the_link_are_put_back():
    with simulator_with_device(calibrated=False) as simulator, visit(simulator) as analyser:
        settings = analyser.configure(start=95e9, stop=105e9, points=21, if_bandwidth=100)
        expected = analyser.sweep().s
        simulator.set_link("closed")
        for attempt in (analyser.sweep, analyser.reconnect):
            with pytest.raises(drivers.LinkError):
                attempt()
        simulator.send("*RST")
        simulator.set_link("up")
        sweep = analyser.sweep()
        assert sweep.settings == settings
        assert np.array_equal(sweep.s, expected)


def test_the_wait_for_a_sweep_follows_the_sweep_time():
    with (
        simulator_with_device(sweep_time=1.5 * SHORT_TIMEOUT) as simulator,
        visit(simulator, timeout=SHORT_TIMEOUT) as analyser,
    ):
        analyser.configure(corrected=True)
        sweep = analyser.sweep()
    assert shows_device(sweep)
    assert sweep.finished - sweep.started > 1.4 * SHORT_TIMEOUT


@pytest.mark.parametrize("model", ["pna", "zna", "cmt"])
def test_a_sweep_of_an_hour_can_be_cancelled_and_the_analyser_is_put_back(model):
    cancel = threading.Event()
    with simulator_with_device(model, sweep_time=FOR_EVER) as simulator:
        before = simulator.state()
        with drivers.connect(
            simulator.resource, cancel=cancel, transcript=when_triggered(cancel.set)
        ) as analyser:
            analyser.configure(points=11)
            with pytest.raises(drivers.Cancelled):
                analyser.sweep()
        wait_until(lambda: simulator.state() == before)


def test_an_anritsu_that_is_deaf_until_its_sweep_ends_is_put_back_then():
    cancel = threading.Event()
    with simulator_with_device("vectorstar", sweep_time=FOR_EVER) as simulator:
        before = simulator.state()
        analyser = drivers.connect(simulator.resource, cancel=cancel, transcript=when_triggered(cancel.set))
        analyser.configure()
        with pytest.raises(drivers.Cancelled):
            analyser.sweep()
        assert not analyser.close()
        simulator.front_panel(points=5)  # This ends the sweep.
        wait_until(lambda: simulator.state() == {**before, "points": 5})


def test_connecting_to_something_that_never_answers_can_be_cancelled():
    cancel = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as deaf, ThreadPoolExecutor() as pool:
        address = f"127.0.0.1:{deaf.getsockname()[1]}"
        connecting = pool.submit(drivers.connect, address, cancel=cancel, timeout=FOR_EVER)
        with contextlib.closing(deaf.accept()[0]):
            cancel.set()
            assert isinstance(connecting.exception(PATIENCE), drivers.Cancelled)


def test_a_hang_up_during_a_sweep_of_an_hour_is_noticed_at_once(caplog):
    with simulator_with_device(sweep_time=FOR_EVER) as simulator:
        analyser = drivers.connect(
            simulator.resource, transcript=when_triggered(lambda: simulator.set_link("closed"))
        )
        analyser.configure()
        with pytest.raises(drivers.LinkError):
            analyser.sweep()
        assert not analyser.close()
    assert "did not confirm that its settings are back" in caplog.text


def test_no_thread_outlives_its_link():
    before = set(threading.enumerate())
    with simulator_with_device() as simulator, visit(simulator) as analyser:
        analyser.configure()
        analyser.reconnect()
    wait_until(lambda: set(threading.enumerate()) <= before)
