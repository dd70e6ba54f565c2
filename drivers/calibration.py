"""What the analyser's own calibration is, and whether it will do."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias, get_args

from drivers.wiring import PARAMETERS, Paths, numbered
from drivers.wording import listed, phrase

Kind: TypeAlias = Literal["two-port", "one-path", "one-port", "response", "unknown"]
# From the best to the worst.
State: TypeAlias = Literal["on", "interpolated", "doubtful", "mixed", "not applied"]

_KIND_WORDS = {
    "two-port": phrase("full two-port"),
    "one-path": phrase("one-path"),
    "one-port": phrase("one-port"),
    "response": phrase("response"),
    "unknown": phrase("unknown kind"),
}
_STATE_WORDS = {
    "interpolated": phrase("interpolated"),
    "doubtful": phrase("doubtful"),
    "mixed": phrase("mixed"),
    "not applied": phrase("not applied"),
}
_STATE_DOUBTS = {
    "interpolated": phrase(
        "The analyser's calibration was not made on these frequencies, so it is interpolated. That is poor "
        "over the long paths of a free-space bench: calibrate on this very sweep."
    ),
    "doubtful": phrase(
        "The analyser marks its calibration as doubtful (Ca? at Rohde & Schwarz). A setting such as the IF "
        "bandwidth or an attenuator has changed since it was made. Put that back, or calibrate again."
    ),
    "mixed": phrase(
        "The analyser mixes several kinds of calibration in these data (Cav at Rohde & Schwarz), so some "
        "errors of the bench may remain. Make one full calibration."
    ),
}


@dataclass(frozen=True)
class Calibration:
    """As the analyser reports it. One over three or four ports counts as two-port."""

    kind: Kind = "two-port"
    ports: tuple[int, ...] = (1, 2)
    """The analyser's ports that it covers, or none if it does not say. Of one path, the first drives."""
    state: State = "on"
    date: str = ""
    """In the analyser's own words, if it tells."""

    @property
    def in_words(self) -> str:
        parts = (
            _KIND_WORDS.get(self.kind, self.kind),
            numbered("port", self.ports) if self.ports else "",
            _STATE_WORDS.get(self.state, ""),
            phrase("made {date}", date=self.date) if self.date else "",
        )
        return listed(filter(None, parts))


def refusal(calibration: Calibration, ports: tuple[int, ...], paths: Paths) -> str | None:
    """Why data from these ports cannot be taken as corrected, or None if they can."""
    kind, bench = calibration.kind, numbered("port", ports)
    needed = {
        "both": phrase("a full two-port"),
        "forward": phrase("a one-path"),
        "reflection": phrase("a one-port"),
    }[paths]
    remedy = phrase(
        "Make {needed} calibration on {bench}, or else measure raw data and calibrate in slabscope.",
        needed=needed,
        bench=bench,
    )
    if kind == "response":
        return phrase(
            "The analyser has only a response calibration, which leaves the bench's echoes in. {remedy}",
            remedy=remedy,
        )
    if kind == "one-port" and paths != "reflection":
        return phrase(
            "The analyser has only a one-port calibration, which does not correct transmission. {remedy}",
            remedy=remedy,
        )
    if calibration.ports and not set(ports) <= set(calibration.ports):
        return phrase(
            "The analyser's calibration is for {calibrated}, but you are measuring on {bench}. Check the "
            "choice of ports. {remedy}",
            calibrated=numbered("port", calibration.ports),
            bench=bench,
            remedy=remedy,
        )
    if kind == "one-path" and calibration.ports and calibration.ports[0] != ports[0]:
        return phrase(
            "The analyser has a one-path calibration in which port {driving} drives, but port {front} faces "
            "the front. Check the order of the ports. {remedy}",
            driving=calibration.ports[0],
            front=ports[0],
            remedy=remedy,
        )
    if kind == "one-path" and paths == "both":
        return phrase(
            "The analyser has only a one-path calibration, which does not correct S12 and S22. {remedy}",
            remedy=remedy,
        )
    if calibration.state == "not applied":
        return phrase(
            "The analyser's correction is switched on, but is not applied to all that is measured on "
            "{bench} (Cal Off at Rohde & Schwarz). It was made for other ports, other parameters or other "
            "frequencies. {remedy}",
            bench=bench,
            remedy=remedy,
        )
    return None


def doubts(calibration: Calibration, ports: tuple[int, ...], paths: Paths) -> list[str]:
    """What the user should know of a calibration that is not refused."""
    found = [_STATE_DOUBTS[calibration.state]] if calibration.state in _STATE_DOUBTS else []
    if calibration.kind == "unknown":
        found.append(
            phrase(
                "The analyser does not say what kind of calibration it has. Check on its screen that it is "
                "a full one for {ports}: a response calibration gives wrong results.",
                ports=numbered("port", ports),
            )
        )
    elif not calibration.ports and calibration.kind == "one-path" and len(ports) == 2:
        found.append(
            phrase(
                "The analyser does not say which way its one-path calibration goes. Check on its screen "
                "that it is for {ports}, with port {front} driving.",
                ports=numbered("port", ports),
                front=ports[0],
            )
        )
    elif not calibration.ports and (max(ports) > 2 or calibration.kind != "two-port"):
        found.append(
            phrase(
                "The analyser does not say which ports it is calibrated on. Check on its screen that the "
                "calibration is for {ports}.",
                ports=numbered("port", ports),
            )
        )
    if calibration.kind == "one-path" and paths == "forward":
        found.append(
            phrase(
                "A one-path calibration does not remove the echo from the receiving antenna. If the curves "
                "ripple, use a time gate, or put an attenuator behind that antenna."
            )
        )
    return found


def of_all_traces(each: Mapping[str, Calibration]) -> Calibration:
    """One value, from what the analyser says of each S-parameter. Transmission tells the kind best."""
    leading = [each[name] for name in ("S21", "S11") if name in each]
    whole = next((one for one in leading if one.state != "not applied"), leading[0])
    if whole.kind in ("one-port", "response"):
        return whole
    covered = [name for name in each if whole.kind != "one-path" or name in PARAMETERS["forward"]]
    return replace(whole, state=max((each[name].state for name in covered), key=get_args(State).index))
