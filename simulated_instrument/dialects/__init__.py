"""The command set of each family, written from the makers' documents and not from the drivers."""

from simulated_instrument.dialects.common import Dialect
from simulated_instrument.dialects.ena import CopperMountain, Ena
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
}
