"""`CoveringSpace`: what annuli, rings, tori and translation surfaces have in common."""

from abc import abstractmethod
from collections.abc import Callable
from numbers import Number
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.space import Space
from ..core.numerics.arrays import Array, complex_array, frozen, point_data, point_list
from ..core.numerics.threads import one_thread
from ..errors import InputError
from .cover import Cover, Lifted

NOWHERE = complex(np.nan, np.nan)


class CoveringSpace(Space):
    """A surface that a symmetry of order two folds onto a sphere or a rectangle, its `flat`.

    Its points are complex numbers.
    """

    noun: ClassVar[str]  # for messages, with its article; only spaces with one noun can be mapped
    _remedy = "This is for domains of the plane. For its quotient, give its flat."  # see point_list

    _points: Array = frozen(np.zeros(0, complex))  # the marked points

    @property
    def punctures(self) -> Array:
        return self._points

    @property
    @abstractmethod
    def cover(self) -> Cover:
        """Its natural coordinate, and its map to the quotient."""

    @property
    def flat(self) -> Domain:
        """The quotient by the symmetry. The solvers take it, and so can `iterate` and `basis`."""
        return self.cover.flat

    @abstractmethod
    def boundaries(self) -> list[Array]:
        """The vertices of each closed line of its picture, with the outer one first."""

    @abstractmethod
    def holds(self, z: Array) -> Array:
        """`contains`, for a vector."""

    def contains(self, z: ArrayLike) -> bool | Array:
        """Test whether complex numbers are points of the surface.

        Parameters
        ----------
        z : complex or array_like of complex
            The points.

        Returns
        -------
        bool or array of bool
            In the shape of `z`. The boundary counts.
        """
        z = complex_array(z)
        return self.holds(z.ravel()).reshape(z.shape)[()]

    @one_thread()
    def flatten(self, points: ArrayLike) -> Array:
        """Map points two to one onto the quotient, `flat`.

        Parameters
        ----------
        points : complex or array_like of complex
            Points of the surface.

        Returns
        -------
        complex or array of complex
            Their images. Any other point gives NaN.
        """
        cover = self.cover
        return on_cover(cover, points, lambda zeta: cover.flat.chart.push(cover.pull(zeta).points))

    @one_thread()
    def lift(self, z: ArrayLike, near: ArrayLike | None = None) -> Array:
        """Map points of the quotient, `flat`, back to the surface.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the quotient. Each has two preimages.
        near : complex or array_like of complex, optional
            The preimage that is nearer to this is returned. By default it is either one.

        Returns
        -------
        complex or array of complex
            In the shape of `z`.
        """
        z, cover = complex_array(z), self.cover
        points = cover.flat.chart.pull(z.ravel())
        inside, both = ~np.isnan(points.log), np.full((2, z.size), NOWHERE)
        if inside.any():
            zeta = cover.push(Lifted(points.take(inside), np.zeros(inside.sum())))
            both[:, inside] = cover.place(zeta), cover.place(cover.mirrored(zeta))
        first, second = both.reshape(2, *z.shape)
        if near is None:
            return first[()]
        is_nearer = self.separation(second, near) < self.separation(first, near)
        return np.array(np.where(is_nearer, second, first))[()]

    def separation(self, z: ArrayLike, w: ArrayLike) -> Array:
        """The distance between nearby points, which may lie on either side of a gluing."""
        return np.abs(complex_array(z) - complex_array(w))

    @property
    def matched_points(self) -> Array:
        """The points that every map takes to those of its target."""
        return self.punctures

    def check_partner(self, other: Space) -> None:
        """Raise InputError unless there are maps to this other space."""
        check_kinds(self, other)
        if (m := len(self.punctures)) != (n := len(other.punctures)):
            raise InputError(
                f"The source has {m or 'no'} marked point{'s' * (m != 1)}, and the target has "
                f"{n or 'none'}. Give both as many."
            )

    def marked_by(self, matrix: ArrayLike) -> Cover:
        """The cover for the option `matrix=` of a map to this space."""
        raise InputError(f"matrix= is for tori. Leave it out for {self.noun}.")

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """The constructor's arguments for an equal space, as lists and numbers."""

    def to_data(self) -> dict[str, Any]:
        return {"kind": self.kind} | {k: _as_data(v) for k, v in self.arguments().items()}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.arguments() == other.arguments()

    def __hash__(self) -> int:
        return hash(self.kind) ^ hash(tuple(np.hstack(list(self.arguments().values())).tolist()))

    def __repr__(self) -> str:
        given = (f"points={v}" if k == "points" else f"{v}" for k, v in self.arguments().items())
        return f"{type(self).__name__}({', '.join(x for x in given if x != 'points=[]')})"


def marked_points(points: Any) -> Array:
    """The argument `points`, as a vector that cannot be changed. One number is one point."""
    return frozen(point_list([points] if isinstance(points, Number) else points, "point"))


def check_kinds(source: Space, target: Space) -> None:
    """Raise InputError unless both are rings, or tori, or translation surfaces."""
    first, second = (getattr(end, "noun", f"a {end.kind}") for end in (source, target))
    if first != second:
        raise InputError(f"There is no map from {first} to {second}. Give two of one kind.")


def _as_data(value: Any) -> Any:
    if isinstance(value, list):
        return [point_data(z) for z in value]
    return point_data(value) if isinstance(value, complex) else value


def on_cover(cover: Cover, z: ArrayLike, function: Callable[[Array], Array]) -> Any:
    """Evaluate a function of ζ at points z of any shape. It is NaN off the space."""
    z = complex_array(z)
    zeta, values = cover.natural(z.ravel()), np.full(z.size, NOWHERE)
    if (inside := ~np.isnan(zeta)).any():
        values[inside] = function(zeta[inside])
    return values.reshape(z.shape)[()]
