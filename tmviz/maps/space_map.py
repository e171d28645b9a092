"""Teichmüller maps with an end that is not in the plane: flatten, map the plane, and lift."""

import math
from collections.abc import Callable
from os import PathLike
from typing import Any, ClassVar, Self, cast

from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.polygon import DomainLike, as_domain
from ..core.domains.space import Space
from ..core.numerics.arrays import Array, Drawn
from ..core.periods.solution import Solution
from ..errors import InputError
from .domain_map import DomainMap
from .period_method import solve
from .teichmuller import TeichmullerMap


class SpaceMap(Drawn):
    """A Teichmüller map between two spaces, held as the map `flat` between plane domains.

    If the maps of one kind of space can do more, they have a subclass, whose `space` is that kind.
    """

    space: ClassVar[type[Space]]

    @staticmethod
    def class_for(source: Space, target: Space) -> "type[SpaceMap]":
        """The subclass whose `space` is the kind of either end, or else this class."""
        own = (
            c
            for c in SpaceMap.__subclasses__()
            for end in (source, target)
            if isinstance(end, c.space)
        )
        return next(own, SpaceMap)

    @classmethod
    def between(cls, source: Space, target: Space, **options: Any) -> Self:
        """Solve for the map, with the options of `teichmuller_map`."""
        refuse_matrix(options.pop("matrix", None))
        if callable(start := options.get("start")):
            options["start"] = lambda z: _flattened(target, start(_lifted(source, z)))
        P, Q = plane_domain(source), plane_domain(target)
        f = cls.solve_flat(P, Q, **options)
        if options.get("braid") is not None and (f.target.punctures != Q.punctures).any():
            if not target.in_plane:
                raise InputError(
                    "This braid permutes the landmarks. On a surface, use one that returns each to "
                    "its place, such as [1, 1], and list the target's landmarks as they should "
                    "pair."
                )
            target = f.target
        return cls(source, target, f)

    @classmethod
    def between_points(
        cls, f: Any, g: Any, warm: Solution | None, progress: Callable[[float], object] | None
    ) -> Any:
        """The map in the class of g ∘ f⁻¹; or None, if the classes of the flat maps decide it."""
        return None

    @classmethod
    def prepared(cls, space: Space) -> Space:
        """What `distance_between` needs of a space: its plane domain, with its chart solved.

        A domain caches its chart, and keeps it when it is pickled for another process.
        """
        domain = plane_domain(space)
        domain.model  # noqa: B018
        return domain

    @classmethod
    def distance_between(cls, P: Space, Q: Space) -> float:
        """The distance between two spaces that have been `prepared`."""
        return cls.solve_flat(plane_domain(P), plane_domain(Q)).distance

    @classmethod
    def flat_problem(
        cls, source: Space, target: Space, **options: Any
    ) -> tuple[Domain, Domain, dict[str, Any]]:
        """The two domains on which `iterate` runs, and its options that fix their class."""
        refuse_matrix(options.pop("matrix", None))
        if not (source.in_plane and target.in_plane):
            raise InputError("The iteration runs in the plane. Give it the surface's flat.")
        return plane_domain(source), plane_domain(target), options

    @classmethod
    def solve_flat(cls, P: Domain, Q: Domain, **options: Any) -> TeichmullerMap:
        """Solve for the map between the two ends' plane domains."""
        return TeichmullerMap(solve(P, Q, **options))

    def __init__(self, source: Space, target: Space, flat: TeichmullerMap):
        self._source, self._target, self._flat = source, target, flat

    @property
    def source(self) -> Space:
        """The surface or domain that is mapped."""
        return self._source

    @property
    def target(self) -> Space:
        """The surface or domain onto which it is mapped."""
        return self._target

    @property
    def flat(self) -> TeichmullerMap:
        """The `TeichmullerMap` between the flattened ends. It has `phi`, `mu` and `geodesic`."""
        return self._flat

    @property
    def solution(self) -> Solution | None:
        """The core's result, from which a nearby problem can start."""
        return self.flat.solution

    @property
    def K(self) -> float:
        """The dilatation. `error` says how many of its digits are good."""
        return self.flat.K

    @property
    def k(self) -> float:
        """|μ| = (K - 1) / (K + 1)."""
        return self.flat.k

    @property
    def distance(self) -> float:
        """The Teichmüller distance, log(K) / 2."""
        return self.flat.distance

    @property
    def error(self) -> float:
        """An estimate from above of K's relative error, including that of flattening each end."""
        parts = self.source.flattening_error, self.target.flattening_error, self.flat.error
        return math.expm1(sum(map(math.log1p, parts)))

    def __repr__(self) -> str:
        return (
            f"{type(self).__name__}(K={self.K:.{self.decimal_places(10)}f}, error={self.error:.1e})"
        )

    def decimal_places(self, most: int) -> int:
        """How many decimal places of K to show: up to its first uncertain one, or `most`."""
        return min(math.ceil(-math.log10(min(self.error * self.K, 0.1))), most)

    def __call__(self, points: ArrayLike) -> Array:
        """Map points of the source to the target.

        Parameters
        ----------
        points : array_like
            On a surface, they have the shape (..., 3), and one that is near the surface stands for
            the nearest point on it. In a plane domain they are complex.

        Returns
        -------
        array
            Their images, in the form that the target's points have. A point that is not on the
            source gives NaN.
        """
        return _lifted(self.target, self.flat(_flattened(self.source, points)))

    def inverse(self, points: ArrayLike) -> Array:
        """Map points of the target back to the source.

        Parameters
        ----------
        points : array_like
            Of shape (..., 3) on a surface, and complex in a plane domain.

        Returns
        -------
        array
            Their preimages. A point that is not on the target gives NaN.
        """
        return _lifted(self.source, self.flat.inverse(_flattened(self.target, points)))

    def __matmul__(self, f: "SpaceMap | DomainMap") -> Any:
        """The composition: `(g @ f)(points)` is `g(f(points))`. It is not extremal as a rule."""
        return _composed(self, f) if isinstance(f, SpaceMap | DomainMap) else NotImplemented

    def __rmatmul__(self, g: DomainMap) -> Any:
        return _composed(g, self) if isinstance(g, DomainMap) else NotImplemented

    def save(self, path: str | PathLike[str]) -> None:
        """Write the map and its two ends to a JSON file, which `tmviz.load` reads.

        Parameters
        ----------
        path : str or path
            The file to write.
        """
        from ..files.saved import save_space_map  # imported late: that package imports this one

        save_space_map(self, path)


def refuse_matrix(matrix: object) -> None:
    """Raise InputError if the option `matrix=` is given."""
    if matrix is not None:
        raise InputError("matrix= is for tori. Leave it out; on spheres, braid= chooses the class.")


def flat_map(f: SpaceMap | DomainMap) -> DomainMap:
    """The map between plane domains that stands for f: itself, or else its `flat`."""
    return f.flat if isinstance(f, SpaceMap) else f


def with_ends(source: Space, target: Space, flat: Any) -> Any:
    """The inverse of `flat_map`."""
    if source.in_plane and target.in_plane:
        return flat
    ends = flat.source if source.in_plane else source, flat.target if target.in_plane else target
    return SpaceMap.class_for(*ends)(*ends, flat)


def _composed(g: SpaceMap | DomainMap, f: SpaceMap | DomainMap) -> Any:
    if not (f.target.in_plane and g.source.in_plane) and f.target != g.source:
        raise InputError(
            "In g @ f, the map g must start on the surface on which f ends. Check the order, or "
            "solve for g from f.target."
        )
    flat = flat_map(g) @ flat_map(f)
    if not g.target.in_plane and flat.target != flat_map(g).target:
        raise InputError(
            "f permutes the punctures, and a surface's cannot be renumbered. Solve for g from "
            "f.target, and list the surface's landmarks as they should pair."
        )
    return with_ends(f.source, g.target, flat)


def as_space(shape: Space | DomainLike) -> Space:
    """The space itself, or the `Polygon` that has the given vertices."""
    if isinstance(shape, Space) and not shape.in_plane:
        return shape
    if hasattr(shape, "faces"):
        raise InputError(
            f"A {type(shape).__name__} has no marks. Pass tmviz.Surface(mesh.vertices, "
            "mesh.faces, marked, landmarks)."
        )
    return as_domain(shape)


def plane_domain(space: Space) -> Domain:
    """The domain that stands for a space in the solvers: itself, or else its `flat`."""
    return cast(Domain, space if space.in_plane else space.flat)


def _flattened(end: Space, points: ArrayLike) -> ArrayLike:
    return points if end.in_plane else end.flatten(points)


def _lifted(end: Space, z: Array) -> Array:
    return z if end.in_plane else end.lift(z)
