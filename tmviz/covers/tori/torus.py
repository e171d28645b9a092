"""`Torus`."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.numerics.arrays import Array, PointList
from ...core.numerics.immutable import cached
from ...errors import InputError
from ..gluing import BEYOND, GluedSpace, Gluing, checked_matrix
from ..maps import CoverMap
from ..space import marked_points
from .cover import TorusCover
from .lattice import coordinates

LIMITS = 1e-6, 1e6  # of Im τ, and of all sizes: beyond them, rounding costs K its tenth digit
APART = 1e-9  # two marked points that are nearer are one, given twice


class Torus(GluedSpace):
    """The plane modulo the lattice Z + τZ, with up to two marked points.

    Any complex number is a point of it. A map returns points of the parallelogram with the corners
    0, 1, 1 + τ and τ, except that a marked point goes to its partner as that was given.

    By default, a map takes the loop 1 to the loop 1, and τ to τ. The marked points move on straight
    lines in the lattice's coordinates, so z and z + 1 give different homotopy classes. For other
    classes, give `teichmuller_map` a `matrix`. With fewer than two points, the map is affine.

    Parameters
    ----------
    tau : complex
        A number with a positive imaginary part.
    points : list of complex or of (x, y), optional
        None, one or two marked points, in the plane of the lattice.

    Examples
    --------
    >>> import tmviz
    >>> round(tmviz.teichmuller_map(Torus(1j), Torus(3j)).K, 9)
    3.0
    >>> f = tmviz.teichmuller_map(Torus(1j, [0, 0.5 + 0.5j]), Torus(1j, [0, 0.5 + 0.25j]))
    >>> round(f.K, 6), len(f.phi.zeros), len(f.phi.poles)
    (1.392606, 2, 2)
    """

    kind = "torus"
    noun = "a torus"

    def __init__(self, tau: complex, points: PointList = ()):
        low, high = LIMITS
        is_number = isinstance(tau, complex | float | int | np.number)
        if not (is_number and tau.imag >= low and abs(tau) <= high):
            raise InputError(
                f"τ must be a complex number above the real axis, such as 1j or 0.5 + 2j, and not "
                f"{tau!r:.40}. Its imaginary part must be from {low:g} to {high:g}."
            )
        self._tau, self._points = complex(tau), marked_points(points)
        self.gluing = Gluing(np.array([0, 1, 1 + self.tau, self.tau]))
        if len(self.points) > 2:
            raise InputError(
                f"A torus can have up to two marked points, and this has {len(self.points)}. With "
                "more, it has no half turn that folds it onto a sphere. Leave the others out."
            )
        if not (np.abs(self.points) <= high).all():
            raise InputError(f"A marked point must be within {high:g} of 0. Move it nearer.")
        if (self.separation(self.points[:-1], self.points[1:]) < APART).any():
            raise InputError(
                "The two marked points are one point of the torus: they differ by a vector of the "
                "lattice. Move one of them.",
                [0, 1],
            )

    @property
    def tau(self) -> complex:
        """The second generator of the lattice. The first is 1."""
        return self._tau

    @property
    def points(self) -> Array:
        """The marked points, as they were given."""
        return self._points

    @cached
    def cover(self) -> TorusCover:
        return TorusCover(self)

    def marked_by(self, matrix: ArrayLike) -> TorusCover:
        return TorusCover(self, modular_matrix(matrix))

    @classmethod
    def axis(cls, matrix: ArrayLike) -> CoverMap:
        """The Anosov map of a matrix, on a torus where it distorts least.

        Those tori form the matrix's axis, a semicircle in the half-plane of τ. This is its top.

        Parameters
        ----------
        matrix : 2 × 2 array_like of int
            It has the determinant 1, and |trace| > 2.

        Returns
        -------
        CoverMap
            A map from a torus to itself, whose `geodesic` runs along the axis. Its K is λ², for the
            eigenvalue λ with |λ| > 1.

        Examples
        --------
        >>> f = Torus.axis([[2, 1], [1, 1]])
        >>> round(f.K, 6), f"{f.source.tau:.3f}"
        (6.854102, '-0.500+1.118j')
        """
        (a, _), (c, d) = modular_matrix(matrix).tolist()
        if abs(a + d) <= 2:
            kind = "a power of a twist" if abs(a + d) == 2 else "periodic"
            raise InputError(
                f"With the trace {a + d}, this matrix is {kind}, and has no axis. Give one with "
                "|trace| > 2, such as [[2, 1], [1, 1]]."
            )
        torus = cls(complex((d - a) / (2 * c), ((a + d) ** 2 - 4) ** 0.5 / abs(2 * c)))
        return CoverMap.between(torus, torus, matrix=matrix)

    def holds(self, z: Array) -> Array:
        return np.isfinite(z)

    def reduced(self, z: Array) -> Array:
        x, y = (
            np.where(np.abs(s - 0.5) <= 0.5 + BEYOND, 0, np.floor(s + BEYOND))
            for s in coordinates(z, 1, self.tau)
        )
        return z - x - y * self.tau

    def arguments(self) -> dict[str, Any]:
        return {"tau": self.tau, "points": self.points.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(complex(*data["tau"]), data["points"])


def modular_matrix(matrix: ArrayLike) -> Array:
    """A matrix of SL(2, Z), as an array of integers."""
    M = checked_matrix(matrix)
    (a, b), (c, d) = M.tolist()
    if (M.round() != M).any() or np.abs(M).max() > LIMITS[1] or a * d - b * c != 1:
        raise InputError(
            f"matrix= must have whole entries up to {LIMITS[1]:g} and the determinant 1, as "
            f"[[1, 1], [0, 1]] has. This is {M.tolist()}."
        )
    return M.astype(int)
