"""Files of simulated traces."""

import h5py
import numpy as np

from simulated_instrument.physics import Slab, Stack
from simulated_instrument.pulses import Spectrometer

PLATE = Slab(1e-3, 3.8 - 0.02j)


def passed(*layers, gaps=()):
    return Spectrometer(stop=30e-12).transmission(Stack(layers, gaps) if layers else None)


def text(path, waveform, head="Time [ps]\tSignal\n", per_second=1e12, row="{:.9g}\t{:.6e}\n"):
    rows = (row.format(time * per_second, field) for time, field in zip(*waveform, strict=True))
    path.write_text(head + "".join(rows), encoding="utf-8")
    return path


def dotthz(path, name, waveforms, **attributes):
    """Adds a measurement. `waveforms` are by title."""
    with h5py.File(path, "a") as file:
        group = file.create_group(name)
        group.attrs.update({"dsDescription": ",".join(waveforms)} | attributes)
        for number, (time, field) in enumerate(waveforms.values(), 1):
            group[f"ds{number}"] = np.column_stack([time * 1e12, field])
    return path


def plates(path, *thicknesses):
    for millimetres in thicknesses:
        waveforms = {"Sample": passed(Slab(millimetres * 1e-3, PLATE.eps)), "Reference": passed()}
        dotthz(path, f"{millimetres} mm", waveforms, mdDescription="Thickness (mm)", md1=millimetres)
    return path
