"""The warning for a capture that is wrong in part."""

import numpy as np

from nrw.captures.preparation import Sweep
from nrw.captures.verdicts import KEPT_SIDE, OTHER_SIDE, SOUND, SPOILT
from nrw.values.arrays import Mask, RealArray, runs_of
from nrw.values.phrases import listed, phrase
from nrw.values.result import Finding
from nrw.values.wording import band_text

_CAUSES = phrase("A band switch, a dropout, a touch during the sweep or a faulty export does this.")
_MOST_NAMED = 3


def check_spoilt(sweep: Sweep) -> tuple[Finding, ...]:
    frequency, found = sweep.setup.wave.frequency, []
    for damage in sweep.damage:
        verdict = damage.on(frequency)
        if (spoilt := verdict == SPOILT).any():
            message = phrase(
                "{name} is spoilt at {spoilt} of {total} points ({where}): they break away from the rest as "
                "no material can, and are left out. {causes} Measure or save it again.",
                name=damage.name,
                spoilt=spoilt.sum(),
                total=spoilt.size,
                where=_where(frequency, spoilt),
                causes=_CAUSES,
            )
            found.append(Finding(("spoilt",), message))
        if (other := verdict == OTHER_SIDE).any() and not (verdict == SOUND).any():
            message = phrase(
                "{name} has a step that no material can make, and the data cannot tell which side of it is "
                "wrong. Values are given for {kept} and not for {dropped}, and all are flagged. {causes} "
                "Measure it again, or set the band to the side that you trust.",
                name=damage.name,
                kept=_where(frequency, verdict == KEPT_SIDE),
                dropped=_where(frequency, other),
                causes=_CAUSES,
            )
            found.append(Finding(("step",), message))
    return tuple(found)


def _where(frequency: RealArray, points: Mask) -> str:
    runs = runs_of(np.asarray(points))
    named = listed(band_text(frequency[run]) for run in runs[:_MOST_NAMED]) or phrase("no point")
    return named + phrase(" and elsewhere") * (len(runs) > _MOST_NAMED)
