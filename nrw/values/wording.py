"""Lengths, times and bands as they appear in messages."""

from nrw.values.arrays import RealArray


def length_text(metres: float) -> str:
    if abs(metres) < 0.2e-3:
        return f"{metres * 1e6:.3g} µm" if abs(metres) < 10e-6 else f"{metres * 1e6:.0f} µm"
    return f"{metres * 1e3:.2f} mm"


def time_text(seconds: float) -> str:
    return f"{seconds * 1e9:.3g} ns"


def band_text(frequency: RealArray | tuple[float, float]) -> str:
    return f"{frequency[0] / 1e9:.4g}–{frequency[-1] / 1e9:.4g} GHz"
