"""`CoverMap`: the Teichmüller map between two rings, two tori or two translation surfaces."""

import math
from dataclasses import replace
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.domains.space import Space
from ..core.numerics.arrays import Array, complex_array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.numerics.tree import shape_mismatch
from ..core.periods.shot import LIMIT
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, InputError, bounded
from ..geometry.paths import paths_of
from ..maps.marking import solve_between
from ..maps.points import RENUMBERED
from ..maps.space_map import SpaceMap
from ..maps.teichmuller import TeichmullerMap
from .cover import Cover, Progress
from .differential import LiftedDifferential
from .space import CoveringSpace, check_kinds, on_cover


class CoverMap(SpaceMap):
    """The map of least dilatation in its class, between two rings, tori or translation surfaces.

    Get one from `teichmuller_map`, and call it on complex numbers. It is affine in the natural
    coordinates, or else the lift of `flat`, the `TeichmullerMap` between the two quotients. K has a
    relative error below 1e-9.

    Examples
    --------
    >>> import tmviz
    >>> f = tmviz.teichmuller_map(tmviz.Annulus(1, 2), tmviz.Annulus(1, 8))
    >>> round(f.K, 9), complex(np.round(f(1.5j), 9)), complex(np.round(f.mu(1.5), 9))
    (3.0, 3.375j, (0.5+0j))
    >>> round(f.geodesic(0.5).K ** 2, 9)
    3.0
    """

    space = CoveringSpace

    def __init__(self, start: Cover, end: Cover, flat: TeichmullerMap | None = None):
        """`flat` may be left out if the map is affine, in the preferred class of its two covers."""
        self.covers, self._found = (start, end), flat
        self.affine = None if flat else start.affine_to(end)

    @classmethod
    @one_thread()
    def between(cls, source: Space, target: Space, **options: Any) -> Self:
        check_kinds(source, target)
        P, Q = cast(CoveringSpace, source), cast(CoveringSpace, target)
        P.check_partner(Q)
        if given := [name for name in ("paths", "braid", "start") if options.get(name) is not None]:
            raise InputError(
                f"{given[0]}= is not for {P.noun}. Leave it out; on a torus, matrix= and the "
                "places of the points choose the class."
            )
        end = Q.cover if options.get("matrix") is None else Q.marked_by(options["matrix"])
        f = cls(P.cover, end)
        if not f.affine:
            found = P.cover.solve(end, options.get("warm"), options.get("progress"))
            f = cls(P.cover, end, TeichmullerMap(found))
        return f.checked()

    @classmethod
    @one_thread()
    def between_points(cls, f: Any, g: Any, warm: Solution | None, progress: Progress) -> Self:
        f, g = (x if isinstance(x, CoverMap) else cls(x.cover, x.cover) for x in (f, g))
        (base, start), (other, end) = f.covers, g.covers
        if not np.array_equal(base.matrix, other.matrix):
            raise InputError(RENUMBERED)
        if f.affine and g.affine:
            return cls(start, end).checked()
        found = solve_between(f.flat.marking, g.flat.marking, warm, progress)
        return cls(start, end, TeichmullerMap(found)).checked()

    @classmethod
    def prepared(cls, space: Space) -> Space:
        return space

    @classmethod
    def distance_between(cls, P: Space, Q: Space) -> float:
        return cls.between(P, Q).distance

    @classmethod
    def flat_problem(
        cls, source: Space, target: Space, **options: Any
    ) -> tuple[Domain, Domain, dict[str, Any]]:
        f = cls.between(source, target, **options).flat
        paths = None if f.source.has_boundary else list(paths_of(f).T)
        return f.source, f.target, {"paths": paths}

    def checked(self) -> Self:
        """Return the map, or raise ConvergenceError if K lacks its ten digits."""
        if not self.error < LIMIT:
            low, high = np.tanh(np.maximum(self.distance + np.array([-1, 1]) * self.error, 0))
            raise ConvergenceError(
                f"K is about {self.K:.8g}, but rounding leaves it uncertain by {self.error:.0e}, "
                "and ten digits are needed. Make the shapes less thin, or move the marked points "
                "away from each other and from the boundary.",
                float(low),
                float(high),
            )
        return self

    @property
    def source(self) -> CoveringSpace:
        """The surface that is mapped."""
        return self.covers[0].space

    @property
    def target(self) -> CoveringSpace:
        """The surface onto which it is mapped."""
        return self.covers[1].space

    @cached
    @one_thread()
    def flat(self) -> TeichmullerMap:  # type: ignore[override]
        """The map between the quotients. With `matrix=`, its target's punctures are renumbered."""
        return self._found or TeichmullerMap(self.covers[0].solve(self.covers[1], None, None))

    @property
    def solution(self) -> Solution | None:
        return self._found.solution if self._found else None

    @property
    def distance(self) -> float:
        """The Teichmüller distance, log(K) / 2."""
        return math.log(self.K) / 2

    @property
    def K(self) -> float:
        """The dilatation, which is the same at every point."""
        return self.affine.K if self.affine else self.flat.K

    @property
    def k(self) -> float:
        """|μ| = (K - 1) / (K + 1)."""
        return (self.K - 1) / (self.K + 1)

    @property
    def error(self) -> float:
        """An estimate from above of the relative error of K."""
        if self.affine:
            return self.affine.error
        return self.flat.error + sum(cover.error for cover in self.covers)

    def __repr__(self) -> str:
        return f"CoverMap(K={self.K:.11g}, error={self.error:.1e})"

    def __call__(self, points: ArrayLike) -> Array:
        """Map points of the source to the target.

        Parameters
        ----------
        points : complex or array_like of complex
            Points of the source or of its boundary.

        Returns
        -------
        complex or array of complex
            Their images, in the same shape. A point outside the source gives NaN.
        """
        return self.apply(points, inverse=False)

    def inverse(self, points: ArrayLike) -> Array:
        """Map points of the target back to the source.

        Parameters
        ----------
        points : complex or array_like of complex
            Points of the target or of its boundary.

        Returns
        -------
        complex or array of complex
            Their preimages, in the same shape. A point outside the target gives NaN.
        """
        return self.apply(points, inverse=True)

    @one_thread()
    def apply(self, z: ArrayLike, inverse: bool) -> Array:
        """Evaluate the map or its inverse. Marked points go exactly to their partners."""
        z, (start, end) = complex_array(z), self.covers[:: -1 if inverse else 1]
        w = np.array(
            on_cover(start, z, lambda zeta: end.checked_place(self.in_zeta(zeta, inverse)))
        )
        for p, q in zip(start.space.matched_points, end.space.matched_points):
            w[z == p] = q
        return w[()]

    @one_thread()
    def in_zeta(self, zeta: Array, inverse: bool = False) -> Array:
        """The map or its inverse, between the natural coordinates."""
        if self.affine:
            return (self.affine.inverse if inverse else self.affine)(zeta)
        start, end = self.covers[:: -1 if inverse else 1]
        return end.push(start.carry(self.flat, start.pull(zeta), inverse))

    @cached
    def phi(self) -> LiftedDifferential | None:
        """The quadratic differential on the source, of norm 1. None if the map is conformal.

        Call it for φ(z). It has `zeros`, `poles`, and `leaves(count, vertical)`.
        """
        return self._differential(0, "phi", self.affine and self.affine.mu.conjugate())

    @cached
    def psi(self) -> LiftedDifferential | None:
        """The same on the target."""
        return self._differential(1, "psi", self.affine and -self.affine.inverse.mu.conjugate())

    def _differential(self, side: int, name: str, way: Any) -> LiftedDifferential | None:
        cover = self.covers[side]
        constant = complex(np.sign(way)) / cover.area if self.affine else None
        return (
            LiftedDifferential(cover, lambda: getattr(self.flat, name), constant)
            if self.k
            else None
        )

    def mu(self, z: ArrayLike) -> complex | Array:
        """The Beltrami coefficient μ = k |φ| / φ, in the source's own coordinate.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source.

        Returns
        -------
        complex or array of complex
            μ, in the shape of `z`. It is NaN outside the source.
        """
        if not self.phi:
            return on_cover(self.covers[0], z, np.zeros_like)
        return self.k * np.exp(-1j * self.phi.log_value(z).imag)

    @one_thread()
    def geodesic(self, t: float) -> "CoverMap":
        """The Teichmüller map to the point a fraction t of the way along the geodesic.

        Parameters
        ----------
        t : float
            From 0, for the source, to 1, for the target.

        Returns
        -------
        CoverMap
            Its `target` is the surface at that point. A ring has the corners of both ends.

        Raises
        ------
        ConvergenceError
            If the surface there cannot be had as a polygon with the same gluing.
        """
        t, (start, end) = bounded(t, "The time t", 0, 1), self.covers
        if t in (0, 1):
            return self if t else CoverMap(start, start)
        if self.affine:
            return CoverMap(start, start.toward(end, t, self.affine.part(t)))
        part = self.flat.geodesic(t)
        now = start.toward(end, t, part)
        return CoverMap(start, now, onto(part, start, now))

    def __matmul__(self, f: Any) -> Any:
        """The composition: `(g @ f)(z)` is `g(f(z))`. Both maps must be affine, and so is it."""
        if not (isinstance(f, CoverMap) and f.target == self.source):
            raise InputError(
                "In g @ f, the map g must start on the surface on which f ends. Check the order, "
                "or solve for g from f.target."
            )
        if not (self.affine and f.affine):
            raise InputError(
                f"On {self.source.noun}, only affine maps can be composed. For images, use g(f(z))."
            )
        matrices = [cover.matrix for cover in (*f.covers, *self.covers)]
        inverses = [np.linalg.inv(matrix).round() for matrix in matrices]
        matrix = matrices[3] @ inverses[2] @ matrices[1] @ inverses[0]
        is_plain = np.array_equal(matrix, np.eye(2))
        return CoverMap.between(f.source, self.target, matrix=None if is_plain else matrix)

    __rmatmul__ = __matmul__


def onto(f: TeichmullerMap, start: Cover, end: Cover) -> TeichmullerMap:
    """The same geodesic between these covers' quotients, which are f's ends but for rounding."""
    ends = (f.source, start.flat), (f.target, end.flat)
    miss, old = sum(shape_mismatch(P.model.D, Q.model.D) for P, Q in ends), f.solution
    errors: dict[str, Any] = {"miss": old.miss + miss, "distance_error": old.distance_error + miss}
    return TeichmullerMap(replace(old, source=start.flat, target=end.flat, paths=None, **errors))
