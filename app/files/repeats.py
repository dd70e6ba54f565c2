"""Several sweeps of one sample in one file: one after another, or with each frequency repeated."""

import numpy as np

from app.files.text import TextFile
from nrw.values.arrays import ComplexArray, Indices, RealArray
from nrw.values.phrases import phrase
from nrw.values.twoport import same_grid

ONE_SAMPLE_A_FILE = phrase("Save each measurement in a file of its own.")
_MOST_SCATTER = 0.05  # Of the signal. Drift and placing a sheet again move it by less.
_FEWEST_POINTS = 3


def rows_of_repeats(frequency: RealArray, values: ComplexArray) -> Indices | None:
    """The rows of each sweep, as [sweeps, points], if there are several. `values` is [traces, rows]."""
    count = np.count_nonzero(frequency == frequency[0])
    if count < 2 or frequency.size % count or frequency.size < count * _FEWEST_POINTS:
        return None
    rows = np.arange(frequency.size)
    in_turn, together = rows.reshape(count, -1), rows.reshape(-1, count).T
    if all(same_grid(frequency[each], frequency[in_turn[0]]) for each in in_turn):
        return in_turn
    if (frequency[together] != frequency[together[0]]).any():
        return None
    # Rounded frequencies repeat too, but their rows differ nearly as much as the frequencies' do.
    within, between = (np.median(np.abs(np.diff(values[:, together], axis=axis)).sum(0)) for axis in (1, 2))
    return together if within < between / (5 * count) else None


def require_one_sample(file: TextFile, line: int, sweeps: ComplexArray) -> str:
    """The second of the sweeps starts at `line`. Gives a note."""
    count = sweeps.shape[1]
    if fault := too_different(sweeps):
        raise file.fault(
            line,
            phrase(
                "it holds {count} sweeps, which {fault}. {remedy}",
                count=count,
                fault=fault,
                remedy=ONE_SAMPLE_A_FILE,
            ),
        )
    return phrase(
        "{name} holds {count} sweeps, which are averaged as repeats of one measurement.",
        name=file.path.name,
        count=count,
    )


def too_different(sweeps: ComplexArray) -> str:
    """Why these cannot be repeats; empty if they can. `sweeps` is [traces, sweeps, points]."""
    mean = sweeps.mean(axis=1, keepdims=True)
    furthest = (np.abs(sweeps - mean) ** 2).mean(axis=(0, 2)).max()
    apart = np.sqrt(furthest / (np.mean(np.abs(mean) ** 2) + 1e-300))
    fault = phrase(
        "differ from their mean by up to {apart:.0%}: too much for repeats of one sample", apart=apart
    )
    return fault if apart > _MOST_SCATTER else ""
