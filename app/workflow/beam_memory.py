"""The thread that remembers a newly measured beam for later sessions."""

from dataclasses import replace

from app.session.beams import remember_beam
from app.session.records import MeasuredBeam
from app.workflow.state import SharedState, State, Worker


class BeamMemory:
    def __init__(self, shared: SharedState) -> None:
        self._shared = shared
        # A session that is opened again must not put its old beam in place of a newer one.
        self._first = 1 + max((each.number for each in shared.now.guide.session.captures), default=0)
        self._kept: MeasuredBeam | None = None
        self._worker = Worker("beam memory", shared, self._new_beam, self._remember)

    def finish(self) -> None:
        self._worker.stop(finish=True)

    def _new_beam(self, state: State) -> MeasuredBeam | None:
        """That of the newest capture. It changes once more, when the empty holder has followed."""
        found = {
            each.beam_capture.number: each.beam
            for each in state.evaluations.values()
            if each.beam_capture and each.beam_capture.number >= self._first
        }
        newest = found[max(found)] if found and state.guide.session.is_of_a_bench else None
        return None if newest == self._kept else newest

    def _remember(self, state: State) -> None:
        if beam := self._new_beam(state):
            self._kept = beam
            remember_beam(beam)
            self._shared.change(
                lambda now: replace(now, guide=replace(now.guide, remembered=beam)), quietly=True
            )
