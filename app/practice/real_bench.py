"""The standard real bench of the simulator, made to suit what is being practised."""

from collections.abc import Callable
from functools import cache

from app.session.plan import Plan
from nrw import FREE_SPACE
from nrw.values.arrays import RealArray
from simulated_instrument import Bench, Reading, RealBench
from simulated_instrument.bench import REFERENCE_BANDWIDTH

# The steps that calibrate find the bench new. By any other it has drifted by the standard amount.
CALIBRATING = ("thru", "reflect", "line")


class Benches(Bench):
    """A real bench is built for one band. Practice may change the band, so each gets a bench of its own."""

    def __init__(self, plan: Callable[[], Plan]) -> None:
        super().__init__()
        self._plan, self._built = plan, cache(_built)
        self.current: Bench = self._built(None, False, None)
        self.is_real = False

    def measure(
        self, frequency: RealArray, *, if_bandwidth: float = REFERENCE_BANDWIDTH, averages: int = 1
    ) -> Reading:
        plan = self._plan()
        fixture = plan.analysis.fixture
        centre = float(frequency[[0, -1]].mean()) if fixture == FREE_SPACE else None
        bench = self._built(centre, plan.calibration.kind == "grl", fixture.broad_wall)
        if bench is not self.current:
            bench.place(self.current.scene.content, self.current.scene.travel)
            self.current, self.is_real = bench, centre is not None
        return bench.measure(frequency, if_bandwidth=if_bandwidth, averages=averages)


def _built(centre: float | None, cable_ends: bool, broad_wall: float | None) -> Bench:
    """Its seed is fixed, so a session that is opened again finds the same bench."""
    return (
        Bench(broad_wall=broad_wall)
        if centre is None
        else Bench(real=RealBench(centre, cable_ends=cable_ends))
    )
