"""The hands at a simulated bench: they put things in the holder and, when playing, press the key."""

import threading
from abc import ABC, abstractmethod

from app.practice.placements import EMPTY, Placement
from app.workflow.acquisition import Answer
from app.workflow.workflow import Workflow
from simulated_instrument import Simulator

WATCHING_PACE = 1.5
"""Seconds at each step, for someone who watches it play."""


class Player(ABC):
    def __init__(self, workflow: Workflow, simulator: Simulator, pace: float) -> None:
        self.simulator = simulator
        self.placed: Placement = EMPTY
        self._workflow, self._pace = workflow, pace
        self._playing, self._closed, self._stirred = False, threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="slabscope player", daemon=True)
        workflow.practice = self
        workflow.listen(self._stirred.set)
        self._thread.start()

    @property
    def address(self) -> str:
        return self.simulator.resource

    @property
    def playing(self) -> bool:
        return self._playing

    def play(self, on: bool) -> None:
        self._playing = on
        self._workflow.refresh()

    def close(self) -> None:
        self._playing = False
        self._closed.set()
        self._stirred.set()
        self._thread.join()
        self.simulator.close()

    def drop_link(self) -> None:
        self.simulator.inject("drop")

    def change_front_panel(self) -> None:
        live = self._workflow.snapshot.live
        self.simulator.front_panel(points=201 if live and live.trace.frequency.size == 101 else 101)

    @property
    def is_real(self) -> bool:
        """Whether things on this bench can tilt, and its cables drift."""
        return False

    @property
    def is_curing(self) -> bool:
        """Whether the sample changes by itself."""
        return False

    def turn(self, about_x: float, about_y: float) -> None:  # noqa: B027
        """Tilt what is in the holder further, in radians."""

    def let_drift(self) -> None:  # noqa: B027
        """As another hour would."""

    def disturb(self) -> None:  # noqa: B027
        """By more than a capture of the empty holder may take out."""

    @abstractmethod
    def choices(self) -> tuple[Placement, ...]:
        """For the current step, the right one first."""

    @abstractmethod
    def place(self, placement: Placement) -> None: ...

    def amended(self, answer: Answer) -> Answer:
        """A capture, with what only the one who filled the holder can know of it."""
        return answer

    @abstractmethod
    def move(self) -> bool:
        """Make the next move, and say whether one was left. The workflow must be sweeping, and idle."""

    def _run(self) -> None:
        while not self._closed.is_set():
            self._stirred.clear()
            snapshot = self._workflow.snapshot
            if (
                self._playing
                and snapshot.link.state == "sweeping"
                and not (snapshot.capturing or snapshot.busy)
            ):
                self.move()
            self._stirred.wait()

    def _capture_rightly(self) -> None:
        snapshot, placement, playing = self._workflow.snapshot, self.choices()[0], self._playing
        if not snapshot.can_capture:
            return
        self.place(placement)
        self._closed.wait(self._pace)
        now = self._workflow.snapshot
        # Whoever watches may have paused it, or gone elsewhere.
        if (
            self._playing == playing
            and self.placed == placement == self.choices()[0]
            and now.current.key == snapshot.current.key
        ):
            self._workflow.capture()


def player_of(workflow: Workflow) -> Player | None:
    return workflow.practice if isinstance(workflow.practice, Player) else None
