"""The mesh's share of the error, from flattening it again with four times the faces.

There are two parts. Finer faces on the same polyhedron show the error of the Laplacian. Finer faces
on a curved surface through the vertices show how far the polyhedron is from the surface that it
samples.

Each flattening gives a point of Teichmüller space. By the triangle inequality, the distances
between those points bound the change in the distance to any other surface. So the estimate belongs
to the surface alone, and no chance cancellation in one pair of surfaces can make it small. The
effects of bends in different places may still cancel, so the edges' mean strain is added, in which
nothing cancels.
"""

import numpy as np

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array
from ..core.numerics.tree import shape_mismatch
from ..errors import ConvergenceError, InputError
from ..maps.period_method import solve
from . import conformal, long_rim, plane
from .flattening import Flattening
from .polyhedron import Polyhedron, places_in
from .refine import subdivided
from .smooth import bulges, smoothed, strain

# The factor on the measured change. Halving the edges' length h shows 3/4 of an error of order h²,
# and over a third of one of order h^(2/3).
SAFETY = 3
FEW = 60  # an outline with at most this many sides keeps all its midpoints
# A longer outline keeps the midpoints at these offsets from each mark, where they matter most.
BESIDE = np.array([-3, -1, 1, 3])


def mesh_error(given: Polyhedron, flattening: Flattening) -> float:
    """An estimate from above of the change in log K, for any map from or to the surface."""
    P = flattening.domain
    if len(P.model.double.D) <= 2:  # three punctures on the double: any two such are conformal
        return 0.0
    fine, bulge = subdivided(flattening.mesh), bulges(given)
    try:
        finer, smooth = _domain(fine, flattening), _domain(smoothed(given, bulge, fine), flattening)
        # The finer polygon of a long rim may cut off the same zigzag, which no distance would
        # show. So the area that was cut off is added.
        change = _distance(P, finer) + _distance(finer, smooth) + flattening.area_moved
        return 2 * SAFETY * change + strain(given, bulge)
    except (InputError, ConvergenceError):  # the finer flattenings failed, or cannot be compared
        return np.inf


def _domain(fine: Polyhedron, flattening: Flattening) -> Domain:
    """The `Polygon` or `Sphere` of a subdivided mesh, with an outline at least as rounded."""
    if flattening.is_sphere:
        return plane.punctured_sphere(
            conformal.sphere(fine, flattening.landmarks)[flattening.landmarks]
        )
    marked = places_in(flattening.mesh.boundary, flattening.marked)
    roundings = tuple(t for t in conformal.ROUNDING if t >= flattening.rounding)
    for z in conformal.disks(fine, roundings):
        try:
            if flattening.corners is None:
                outline, marks = _without_midpoints(z[fine.boundary], marked)
            else:
                punctures = flattening.marked, flattening.landmarks
                z, corners, *_ = long_rim.fitted(fine, z, *punctures, MAX_VERTICES)
                outline, marks = z[fine.boundary[corners]], places_in(corners, 2 * marked)
            return plane.polygon(outline, marks, z[flattening.landmarks])
        except InputError:
            continue
    raise ConvergenceError("The finer mesh has no simple outline.")


def _without_midpoints(z: Array, marked: Array) -> tuple[Array, Array]:
    """A subdivided outline without most of its midpoints, and the new numbers of its marks.

    With all of them, Schwarz-Christoffel would be four times as slow. A side that loses its
    midpoint moves by half of that point's bulge, so that the area stays where it was.
    """
    old, side = z[::2], np.roll(z[::2], -1) - z[::2]
    keep = np.ones(len(z), bool)
    keep[1::2] = len(old) <= FEW
    if len(old) + len(BESIDE) * len(marked) <= MAX_VERTICES:
        keep[(2 * marked[:, None] + BESIDE) % len(z)] = True
    bulge = 1j * side * ((z[1::2] - old) / side).imag * ~keep[1::2]
    share, z = np.abs(side) / (np.abs(side) + np.abs(np.roll(side, 1))), z.copy()
    z[::2] += (share * bulge + (1 - share) * np.roll(bulge, 1)) / 2
    return z[keep], np.cumsum(keep)[2 * marked] - 1


def _distance(P: Domain, Q: Domain) -> float:
    """The Teichmüller distance between two nearby domains."""
    try:
        return solve(P, Q).distance
    except ConvergenceError:  # fall back on a cruder bound, which needs no solve
        return shape_mismatch(P.model.double.D, Q.model.double.D)
