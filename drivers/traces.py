"""Settling which S-parameters are swept, and whether the analyser's calibration will do for them."""

from dataclasses import dataclass, replace

from drivers.calibration import Calibration, doubts, refusal
from drivers.errors import InstrumentError, InsufficientCalibration, Rejected
from drivers.family import Family
from drivers.wiring import PARAMETERS, Paths
from drivers.wording import phrase

_ONE_PATH_ANALYSER = phrase("The analyser does not measure S12 and S22, so only S11 and S21 are swept.")
_ONE_PATH_CALIBRATION = phrase("The analyser has a one-path calibration, so only S11 and S21 are swept.")


@dataclass(frozen=True)
class Traces:
    paths: Paths
    calibration: Calibration | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()
    """Those of the notes that are doubts about the calibration."""


def set_up_traces(family: Family, asked: Paths | None, *, corrected: bool, moved: bool) -> Traces:
    """With nothing `asked`, as much as there is. `moved` says that the sweep is no longer as it was found."""
    wiring, notes = family.wiring, []
    paths: Paths = asked or ("both" if len(wiring.ports) == 2 else "reflection")
    if paths != "reflection" and len(wiring.ports) == 1:
        raise InstrumentError(phrase("Transmission needs two ports. Give both, as in 1,2."))
    if not family.define_traces(PARAMETERS[paths], corrected):
        if asked or paths != "both" or not family.define_traces(PARAMETERS["forward"], corrected):
            raise _not_measured(family, paths)
        paths = "forward"
        notes.append(_ONE_PATH_ANALYSER)
    if not corrected:
        return Traces(paths, None, tuple(notes))
    calibration = family.calibration(PARAMETERS[paths])
    if calibration.kind == "one-path" and paths == "both" and not asked:
        forward = set_up_traces(family, "forward", corrected=True, moved=moved)
        return replace(forward, notes=(_ONE_PATH_CALIBRATION, *forward.notes))
    if moved and calibration.state == "on" and not family.tells_of_interpolation:
        calibration = replace(calibration, state="interpolated")
    if reason := refusal(calibration, wiring.ports_for(paths), paths):
        raise InsufficientCalibration(reason)
    warnings = tuple(doubts(calibration, wiring.ports_for(paths), paths))
    return Traces(paths, calibration, (*notes, *warnings), warnings)


def _not_measured(family: Family, paths: Paths) -> Rejected:
    names = ", ".join(family.s_parameters(PARAMETERS[paths]).values())
    return Rejected(
        phrase(
            "The analyser would not measure {names} in channel {channel}. Check that it has these ports and "
            "paths, make that a standard S-parameter channel, and delete traces that you do not need.",
            names=names,
            channel=family.wiring.channel,
        )
    )
