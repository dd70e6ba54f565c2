"""The thread that takes each capture from a file, which the user saves at any analyser into one folder."""

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from app.session.beams import remembered_beam
from app.session.records import WATCHED, Origin, present_time
from app.workflow.acquisition import Answer, found_one_path
from app.workflow.new_files import Arrival, NewFiles, has_grown, is_unchanged
from app.workflow.saved_sweeps import reference_for, saved_sweep
from app.workflow.snapshot import Link, LinkState, Problem
from app.workflow.state import Connection, Reading, Request, SharedState, State, Worker
from nrw import InputError
from nrw.values.phrases import joined, phrase

SAVE_NOW = phrase("Sweep now, and save it in")
_POLL_SECONDS = 0.2


class Watching:
    """As at an analyser, only a sweep that is saved after the key press may answer it."""

    def __init__(self, shared: SharedState, keep: Callable[[Answer], None]) -> None:
        self._shared, self._keep = shared, keep
        self._failed: Connection | None = None
        self._served: Request | None = None
        self._last: tuple[Arrival, Request] | None = None
        self._worker = Worker("watched folder", shared, self._is_due, self._run)

    def stop(self) -> None:
        """The connection has to be given up first."""
        self._worker.stop()

    def _is_due(self, state: State) -> bool:
        wanted = state.connection
        return wanted is not None and wanted.model == WATCHED and wanted != self._failed

    def _run(self, state: State) -> None:
        wanted, self._served = state.connection, None
        assert wanted is not None
        files, problem = NewFiles(Path(wanted.address)), None
        try:
            _require_usable(files.folder, state.folder)
            while self._shared.now.connection == wanted:
                self._look(files, wanted)
                self._shared.wait(
                    lambda now: now.connection != wanted or now.request not in (None, self._served),
                    _POLL_SECONDS,
                )
        except InputError as error:
            self._failed, problem = wanted, Problem(str(error), ("reconnect",))
        self._shared.change(lambda now: _left(now, wanted, problem))

    def _look(self, files: NewFiles, wanted: Connection) -> None:
        request = self._shared.now.request
        try:
            if request is None:
                next(files.folder.iterdir(), None)
                self._notice_growth()
            else:
                self._serve(request, files)
        except OSError as error:
            message = phrase(
                "{folder} cannot be read: {cause}. Check the network or the disk.",
                folder=files.folder,
                cause=error.strerror,
            )
            self._show(wanted, "lost", Problem(message, ("reconnect",), "instrument"))
            time.sleep(_POLL_SECONDS)
        else:
            self._show(wanted, "sweeping")

    def _serve(self, request: Request, files: NewFiles) -> None:
        if request is not self._served:
            self._notice_growth()
            files.begin()
            self._served = request
            self._shared.set(awaited=(request, SAVE_NOW + f" {files.folder}"))
        known = bool(reference_for(request.guide) or request.guide.plan.sweep.points)
        if not (arrivals := files.arrivals(length_is_known=known)):
            return
        try:
            self._take(_the_one(arrivals), request)
        except InputError as error:
            self._shared.set(awaited=(request, str(error)))

    def _take(self, arrival: Arrival, request: Request) -> None:
        saved = saved_sweep(arrival.path, request.guide)
        if not is_unchanged(arrival):
            return  # It arrives again when it has come to rest.
        found, session = saved.conditions, request.guide.session
        remembered = remembered_beam(found) if session.is_of_a_bench else None

        def seen(state: State) -> State:
            if state.request is not request:
                return state
            state = state if found.wiring == state.guide.plan.wiring else found_one_path(state)
            return replace(state, guide=state.guide.at_analyser(found, remembered))

        self._shared.change(seen)
        reading = Reading(0, time.perf_counter(), saved.sweep, found, request.guide.plan.is_corrected, None)
        source: Origin = "simulator" if saved.simulated else "analyser"
        self._last = (arrival, request)
        self._keep(
            Answer(
                request,
                reading,
                None,
                present_time(),
                True,
                source,
                request.step,
                saved.findings,
                arrival.path.name,
            )
        )

    def _notice_growth(self) -> None:
        if self._last is None or not has_grown(self._last[0]):
            return
        (arrival, request), self._last = self._last, None
        message = phrase(
            "{name} was written further after it had been taken for '{title}'. Capture that step again.",
            name=arrival.path.name,
            title=request.step.title,
        )

        def sent_back(state: State) -> State:
            state = state.with_problem("capture", Problem(message, ("dismiss",)))
            return replace(state, guide=state.guide.gone_to(request.step.key), request=None)

        self._shared.change(sent_back)

    def _show(self, wanted: Connection, standing: LinkState, problem: Problem | None = None) -> None:
        words = phrase("Watching {address}", address=wanted.address)
        link = Link(standing, wanted.address, phrase("Saved files"), words, watched=True)

        def shown(state: State) -> State:
            if state.connection != wanted:
                return state
            return replace(
                state.with_problem("link", problem) if problem else state.without("link"), link=link
            )

        if self._shared.now.link != link:
            self._shared.change(shown)


def _require_usable(folder: Path, own: Path) -> None:
    try:
        next(folder.iterdir(), None)
    except OSError as error:
        raise InputError(
            phrase(
                "{folder} cannot be watched: {cause}. Give the folder into which the analyser saves.",
                folder=folder,
                cause=error.strerror,
            )
        ) from error
    if folder.resolve().is_relative_to(own.resolve()):
        raise InputError(
            phrase("{folder} is the session's own folder. Let the analyser save into another.", folder=folder)
        )


def _the_one(arrivals: list[Arrival]) -> Arrival:
    new = [each for each in arrivals if not each.is_old]
    if not new:
        raise InputError(
            phrase(
                "{name} is from before this capture was asked for, and is not used. Sweep again, and save "
                "that.",
                name=arrivals[0].path.name,
            )
        )
    if len({each.content for each in new}) > 1:
        names = joined(phrase(" and "), sorted(each.path.name for each in new)[:2])
        raise InputError(
            phrase(
                "{names} came together, so it is not clear which is meant. Save just one file.", names=names
            )
        )
    return new[0]


def _left(state: State, wanted: Connection, problem: Problem | None) -> State:
    if problem:
        return replace(state.with_problem("link", problem), link=Link("failed", wanted.address, watched=True))
    state = replace(state, request=None)
    return state if state.connection else replace(state.without("link"), link=Link("offline", wanted.address))
