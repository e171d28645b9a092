"""The two solvers. The public names here are the paper's subroutines.

"The paper" is Goswami, Gu, Pingali and Telang, "Computing Teichmüller Maps between Polygons".

Terms. A *puncture* is a point that a map must send to its partner. A map f has the *Beltrami
coefficient* μ = f_z̄ / f_z. With k = max |μ|, its *dilatation* K = (1 + k) / (1 - k) is the largest
axis ratio of the ellipses that it makes of small circles. The *Teichmüller map* has the least k,
called k*. Its μ is k* conj(φ) / |φ| for a *quadratic differential* φ dz², which is holomorphic but
for simple poles at the punctures. In the coordinate ζ = ∫ √φ dz, the map takes x + iy to
exp(h) x + i exp(-h) y. Here h is the Teichmüller *distance*, so K = exp(2h). The domains that this
stretch gives as h grows form a *geodesic*.

Both solvers first map a domain conformally to its model, a punctured half-plane or sphere, and work
there. Each package opens with its contract, method and weak spots. Imports run up this list.

    numerics       points and integrals that keep their digits under crowding
    domains        polygons, disks, half-planes and spheres, and the conformal maps onto them
    differentials  quadratic differentials on a model: bases, zeros and norms
    homotopy       homotopy classes, as motions of the punctures
    meshes         triangulations and piecewise linear maps
    paper          the paper's algorithm: two digits, with bounds
    periods        the period method: ten digits, with no mesh

To learn the mathematics, start with paper. To follow a number to its source, start with
tmviz/maps/period_method.py, which runs the period method.
"""

from .homotopy.braids import braid_paths
from .meshes.mesh import Mesh
from .meshes.piecewise import PLMap, piecewisecomp, piecewiseinv
from .meshes.triang import triang
from .paper.beltrami import beltrami
from .paper.inext import inext
from .paper.pairing import pairing_matrix, triangle_integral
from .paper.vectfield import vectfield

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
