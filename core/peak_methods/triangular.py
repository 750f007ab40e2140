"""The SCS unit hydrograph as a triangle."""

from ..runoff.scs import triangular_unit
from .scs import scs_method

METHOD = scs_method(triangular_unit)
