"""The paper's subroutines, each of which can be called alone. They work in a domain's model."""

from .beltrami import beltrami
from .inext import inext
from .integrals import pairing_matrix, triangle_integral
from .mesh import Mesh
from .motion import braid_paths
from .piecewise import PLMap, piecewisecomp, piecewiseinv
from .triang import triang
from .vectfield import vectfield

__all__ = [
    "Mesh",
    "PLMap",
    "beltrami",
    "braid_paths",
    "inext",
    "pairing_matrix",
    "piecewisecomp",
    "piecewiseinv",
    "triang",
    "triangle_integral",
    "vectfield",
]
