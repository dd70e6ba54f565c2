"""The command set of each family, written from the makers' documents and not from the drivers.

Each dialect has its family's defaults, byte order, block header, parameter order and error wording. It takes
whole short or long keywords, joined or split anywhere. A rejected query gets an error in the queue and no
reply. Data stay stale until a sweep has ended, a port drives only if a trace needs it, and a sweep average
remembers until it is cleared. Only the bench's channel takes commands, the other ports are open, there is no
segmented sweep, and a message may have 64 kB.

Where a fact is not confirmed the dialect guesses, so passing it proves nothing about that fact. ShockLine is
the awkward guess: no ratios, no power, a greeting, and a calibration that a new sweep switches off.

There are only the commands that our drivers need, and those of the independent clients in the tests:
scikit-rf's ZNA, Cobalt and PNA drivers, and PyMeasure's PNA and Anritsu drivers. Two of those have faults of
their own: scikit-rf 2.3 swaps S21 and S12 of a PNA, and PyMeasure 0.16 cuts two characters off each line of
an Anritsu's Touchstone file.
"""

from simulated_instrument.dialects.common import Dialect
from simulated_instrument.dialects.ena import CopperMountain, Ena
from simulated_instrument.dialects.fieldfox import FieldFox, OnePathFieldFox
from simulated_instrument.dialects.pna import Pna
from simulated_instrument.dialects.vectorstar import ShockLine, VectorStar
from simulated_instrument.dialects.zna import Zna, Zva

DIALECTS: dict[str, type[Dialect]] = {
    "pna": Pna,
    "zna": Zna,
    "vectorstar": VectorStar,
    "ena": Ena,
    "cmt": CopperMountain,
    "zva": Zva,
    "shockline": ShockLine,
    "fieldfox": FieldFox,
    "fieldfox-tr": OnePathFieldFox,
}
