"""The beam of each bench, measured once and remembered. No failure here stops any work."""

from typing import TypeAlias

from app.session import stored
from app.session.document import Document
from app.session.home import settings_folder
from app.session.packing import Keep, Load, packed, unpacked
from app.session.records import Conditions, MeasuredBeam
from app.session.store import Store
from nrw import InputError

_Beams: TypeAlias = tuple[MeasuredBeam, ...]
_PATIENCE = 1.0  # Seconds to wait for another program, which holds the lock only while it writes.


def _packed(beams: _Beams, keep: Keep) -> stored.Beams:
    return stored.Beams(beams=packed(beams, keep))


def _unpacked(record: stored.Beams, load: Load) -> _Beams:
    return tuple(unpacked(record.beams, load))


BEAMS = Document("beams", 1, stored.Beams, _packed, _unpacked)


def remembered_beam(conditions: Conditions) -> MeasuredBeam | None:
    """The newest that holds for this analyser and band."""
    return next((each for each in _read() if each.suits(conditions)), None)


def remember_beam(measured: MeasuredBeam) -> None:
    place = (measured.analyser, measured.beam.frequencies)
    Store(settings_folder(), BEAMS).write_if_possible(
        lambda: (measured, *(each for each in _read() if (each.analyser, each.beam.frequencies) != place)),
        _PATIENCE,
    )


def _read() -> _Beams:
    try:
        return Store(settings_folder(), BEAMS).read()[0]
    except InputError:
        return ()
