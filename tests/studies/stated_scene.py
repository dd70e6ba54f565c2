"""A scene whose stray echoes are as the budget takes them to be."""

import numpy as np

from nrw.calibration.noise import independent_cells
from tests.scenes import Scene


class StatedScene(Scene):
    """The echoes' power is spread over every delay that the band resolves, and not put into one late echo.

    A smooth fit averages a late echo away, so with that alone every interval is wider than it needs to be.
    """

    def errors(self):
        size, cells = self.frequency.size, independent_cells(self.frequency.size)
        turns = np.outer(np.arange(size) / size, np.arange(cells) - cells // 2)
        echoes, noise = (self.random.normal(size=(count, 2, 2, 2)) @ [1, 1j] for count in (cells, size))
        ripple = np.tensordot(np.exp(-2j * np.pi * turns), echoes, 1) / np.sqrt(cells)
        return (self.noise * noise + self.echo * ripple) / np.sqrt(2)
