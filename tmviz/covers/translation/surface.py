"""`TranslationSurface`."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ...core.domains.polygon import Polygon
from ...core.domains.polygon_geometry import FOLD
from ...core.numerics.arrays import Array, PointList, frozen
from ...core.numerics.immutable import cached
from ...errors import InputError
from ..cover import Affine
from ..gluing import GluedSpace, Gluing, checked_matrix
from .cover import PolygonCover

MAX_VERTICES = 26  # genus 6. Beyond it, the zero's order costs the periods their tenth digit.
SYMMETRIC = 1e-9  # of the size: vertices that are given to ten digits are this near to symmetric
RECIPE = "List half of the vertices, and then their negatives: [*half, *(-z for z in half)]."


class TranslationSurface(GluedSpace):
    """A centrally symmetric polygon, with each side glued to the opposite one by a translation.

    Octagons and decagons give surfaces of genus two. The vertices become one cone point or two,
    which are not marked. A map is in the class that takes each side to its partner. Its points are
    those of the polygon; one on a side may be returned as its twin on the opposite side.

    Parameters
    ----------
    vertices : list of complex or of (x, y), or Polygon
        An even number of them, from 4 to 26, in order around the boundary. The polygon need not be
        convex.

    Raises
    ------
    InputError
        If the polygon crosses itself, or is not centrally symmetric.

    Examples
    --------
    >>> import tmviz
    >>> X = TranslationSurface(np.exp(2j * np.pi * np.arange(8) / 8))
    >>> X.genus, (X.cone_angles / np.pi).tolist()
    (2, [6.0])
    >>> round(tmviz.teichmuller_map(X, X.transformed([[3, 0], [0, 1]])).K, 9)
    3.0
    """

    kind = "translation surface"
    noun = "a translation surface"

    def __init__(self, vertices: PointList | Polygon):
        polygon = Polygon(vertices)
        v, self._clockwise = polygon.vertices, polygon.clockwise
        if len(v) % 2 or len(v) > MAX_VERTICES:
            raise InputError(
                f"To glue opposite sides, the polygon needs an even number of them, up to "
                f"{MAX_VERTICES}. This has {len(v)}. {RECIPE}"
            )
        _check_symmetric(v, polygon.geometry.diameter)
        if polygon.angles.max() > 2 * np.pi - FOLD:
            raise InputError("The polygon of a translation surface cannot have a slit. Open it.")
        self._vertices = frozen(v)
        self.gluing = Gluing(np.roll(v[::-1], 1) if self._clockwise else v)

    @property
    def vertices(self) -> Array:
        """The polygon's vertices, in the order given."""
        return self._vertices

    @property
    def matched_points(self) -> Array:
        """The vertices, if they are one point: the half turn then fixes it."""
        return self.vertices if self.gluing.vertex_classes == 1 else self.punctures

    @property
    def cone_angles(self) -> Array:
        """The total angle around each point that the vertices become: [6π] for an octagon."""
        count = self.gluing.vertex_classes
        return np.full(count, np.pi * (len(self.vertices) - 2) / count)

    @property
    def weierstrass_points(self) -> Array:
        """The 2 · genus + 2 points that the half turn fixes. They fold to `flat`'s punctures.

        They are the midpoints of half the sides, counterclockwise from vertex 0; that vertex, if
        the number of sides is a multiple of four; and the centre.
        """
        gluing, n = self.gluing, len(self.vertices) // 2
        midpoints = (gluing.vertices + gluing.sides / 2)[:n]
        return np.concatenate([midpoints, gluing.vertices[: 1 - n % 2], [gluing.centre]])

    def transformed(self, matrix: ArrayLike) -> "TranslationSurface":
        """Apply a matrix to the polygon.

        Parameters
        ----------
        matrix : 2 × 2 array_like of float
            It acts on the column (x, y), and has a positive determinant.

        Returns
        -------
        TranslationSurface
            The extremal map to it is the matrix itself, and K is the ratio of its singular values.
        """
        return TranslationSurface(Affine.of_matrix(checked_matrix(matrix))(self.vertices))

    def with_polygon(self, counterclockwise: Array) -> "TranslationSurface":
        """The surface whose `gluing` has these vertices, listed in the direction of this one's."""
        given = np.roll(counterclockwise[::-1], 1) if self._clockwise else counterclockwise
        self.check_partner(surface := TranslationSurface(given))
        return surface

    @cached
    def cover(self) -> PolygonCover:
        return PolygonCover(self)

    def holds(self, z: Array) -> Array:
        return self.gluing.holds(z)

    def check_partner(self, other: Any) -> None:
        super().check_partner(other)
        if (m := len(self.vertices)) != (n := len(other.vertices)):
            raise InputError(
                f"The source has {m} sides and the target has {n}. Each side needs a partner, so "
                "give both as many."
            )
        if self._clockwise != other._clockwise:
            raise InputError(
                "The vertices run clockwise around one polygon, and the other way around the "
                "other. Reverse one list, for example with vertices[::-1]."
            )

    def arguments(self) -> dict[str, Any]:
        return {"glued": self.vertices.tolist()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        return cls(data["glued"])


def _check_symmetric(v: Array, size: float) -> None:
    n, centres = len(v) // 2, np.add(*np.split(v, 2)) / 2
    middle = complex(np.median(centres.real), np.median(centres.imag))
    if abs(centres[i := int(np.abs(centres - middle).argmax())] - middle) > SYMMETRIC * size:
        hint = ' For the L-shaped table, use examples.shape("L-shaped table").' * (n in (3, 4))
        raise InputError(
            f"The polygon is not centrally symmetric: vertices {i} and {i + n} have another "
            f"midpoint than the other opposite pairs. {RECIPE}{hint}",
            [i, i + n],
        )
