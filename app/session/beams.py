"""The beam of each bench, measured once and remembered. No failure here stops any work."""

import contextlib
from typing import TypeAlias

from app.errors import StorageError
from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.packing import Keep, packed_beam
from app.session.records import Conditions, MeasuredBeam
from app.session.store import Store
from app.session.unpacking import Load, unpacked_beam
from nrw import InputError

_Beams: TypeAlias = tuple[MeasuredBeam, ...]
_PATIENCE = 1.0  # Seconds to wait for another program, which holds the lock only while it writes.


def _packed(beams: _Beams, _: Keep) -> stored.Beams:
    return stored.Beams(beams=tuple(map(packed_beam, beams)))


def _unpacked(record: stored.Beams, _: Load) -> _Beams:
    return tuple(map(unpacked_beam, record.beams))


BEAMS = Document("beams", 1, stored.Beams, _packed, _unpacked)


def remembered_beam(conditions: Conditions) -> MeasuredBeam | None:
    """The newest that holds for this analyser and band."""
    return next((each for each in _read() if each.suits(conditions)), None)


def remember_beam(measured: MeasuredBeam) -> None:
    store, place = Store(settings_folder(), BEAMS), (measured.analyser, measured.beam.frequencies)
    with contextlib.suppress(StorageError, InputError):
        store.lock(_PATIENCE)
        try:
            if not store.is_newer():
                others = (each for each in _read() if (each.analyser, each.beam.frequencies) != place)
                store.write((measured, *others))
        finally:
            store.unlock()


def _read() -> _Beams:
    try:
        return Store(settings_folder(), BEAMS).read()[0]
    except InputError:
        return ()
