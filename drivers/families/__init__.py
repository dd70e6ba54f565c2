"""One module for each family of analysers."""

from drivers.families.anritsu import ShockLine, VectorStar
from drivers.families.ena import CopperMountain, Ena
from drivers.families.fieldfox import FieldFox
from drivers.families.pna import Pna
from drivers.families.rohde_schwarz import RohdeSchwarz
from drivers.family import Family

FAMILIES: tuple[type[Family], ...] = (Pna, RohdeSchwarz, VectorStar, ShockLine, Ena, CopperMountain, FieldFox)
