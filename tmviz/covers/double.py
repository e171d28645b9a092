"""A closed surface as a double cover of the sphere, and the lift of a map of spheres.

The half turn ζ ↦ -ζ fixes the *branch points*. One of them is at infinity on the sphere, and b₀,
b₁, … are the others. The two points over z are told apart by the sign of

    η = √(Π (z - b_j) / N),    N = (b₁ - b₀) Π (b₀ - b_j),

and a `Lifted` point's sheet is arg η. No similarity of the plane changes η². Each cover chooses the
sign of η so that it varies continuously over Teichmüller space. The lift of a map is then found by
following arg η along the geodesic.
"""

from abc import abstractmethod
from typing import NamedTuple, Self

import numpy as np

from ..core.differentials.rational import Factored, pivot
from ..core.domains.domain import Domain
from ..core.numerics.anchored import Points, log
from ..core.numerics.arrays import INFINITY, Array
from ..core.numerics.immutable import cached
from ..core.numerics.tree import shape_mismatch
from ..core.periods.flow import JUMP, Leg, checked_flow
from ..core.periods.pivot import heaviest
from ..core.periods.solution import Solution
from ..maps.crowded import with_differences
from ..maps.marking import motion_along
from ..maps.period_method import solve_on_double
from ..maps.teichmuller import TeichmullerMap
from ..maps.transport import MAX_HALVINGS, rescaled, transport_pivoted
from ..trajectories.quadratic_differential import QuadraticDifferential
from .cover import Cover, Lifted, Progress
from .gluing import GluedSpace


class Quotient(NamedTuple):
    """The differential dζ² = κ² Π (z - b_j)^order_j dz² / N on the sphere.

    The b have the differences D. The first m are punctures. κ is continuous in Teichmüller space.
    """

    D: Array
    order: Array
    m: int
    log_kappa: complex

    def in_unit(self, unit: complex) -> "Quotient":
        """The same, in the coordinate z / unit."""
        power = 1 + (self.order + self.order % 2).sum() // 2
        return self._replace(D=self.D / unit, log_kappa=self.log_kappa + power * np.log(unit))


def normalizers(D: Array, branch: Array) -> Array:
    """The factors of N. `branch` has the numbers of the finite branch points, from 0 and 1 on."""
    return np.append(D[1, 0], D[0, branch[1:]])


class DoubleCover(Cover):
    """A cover whose ζ is the plane's coordinate, measured from the centre of the half turn."""

    space: GluedSpace
    centre: complex
    origin: int  # the point of the `quotient` that is put at 0

    @property
    @abstractmethod
    def quotient(self) -> Quotient:
        """dζ² on the sphere."""

    @property
    @abstractmethod
    def vectors(self) -> Array:
        """The vectors in ζ that define the surface, and that an affine map must carry."""

    @abstractmethod
    def track_to(self, other: Self) -> Array:
        """The preferred class, as maps/marking.py defines a track."""

    @cached
    def branch(self) -> Array:
        """The numbers of the finite branch points."""
        return np.flatnonzero(self.quotient.order % 2)

    @cached
    def q(self) -> Factored:
        """The `quotient` in the core's form."""
        D, order, m, log_kappa = self.quotient
        return Factored(D, order, 2 * log_kappa + log(normalizers(D, self.branch)).sum(), m)

    @cached
    def flat(self) -> Domain:
        D, m = self.q.D, self.q.m
        return with_differences(np.append(D[:m, self.origin], INFINITY), D[:m, :m])

    def natural(self, z: Array) -> Array:
        return np.where(self.space.holds(z), z - self.centre, np.nan)

    def place(self, zeta: Array) -> Array:
        return self.space.reduced(zeta + self.centre)

    def mirrored(self, zeta: Array) -> Array:
        return -zeta

    def turn(self, offsets: Array) -> Array:
        """arg η + arg dζ/dz, at points with these offsets from those of `q`."""
        powers = (self.q.order + self.q.order % 2) // 2
        return np.imag(self.quotient.log_kappa) + np.angle(offsets) @ powers

    def sheets_along(self, path: Points) -> Array:
        return np.unwrap(_angles(path, self.flat.model.D, self.branch), axis=0).sum(axis=1) / 2

    def log_coefficient(self, phi: QuadraticDifferential, lifted: Lifted) -> Array:
        square = QuadraticDifferential(self.flat, self.q)
        return phi.log_value(lifted.points) - square.log_value(lifted.points)

    def order(self, z: Array, order: Array) -> Array:
        is_branch = np.isin(z, self.flat.punctures[np.append(self.branch, -1)])
        return np.where(is_branch, 2 * order + 2, order)

    def solve(self, other: Self, warm: Solution | None, progress: Progress) -> Solution:
        P, Q = self.flat, other.flat
        if not (affine := self.affine_to(other)):
            motion = motion_along(self.track_to(other), P.model)
            return solve_on_double(P, Q, motion, warm, progress)
        if not affine.b:
            return Solution(
                P, Q, miss=(miss := shape_mismatch(P.model.D, Q.model.D)), distance_error=miss
            )
        q = self.q
        phi = Factored(q.D, q.order, q.log_C - 1j * np.angle(affine.mu), q.m)
        path = checked_flow(pivot(phi, l := heaviest(phi)), np.arctanh(abs(affine.mu)))
        miss = shape_mismatch(pivot(path.end, l).D, Q.model.D)
        return Solution(P, Q, path, l, miss, affine.error)

    @np.errstate(over="ignore")  # as in `TeichmullerMap`
    def carry(self, f: TeichmullerMap, lifted: Lifted, inverse: bool) -> Lifted:
        found, way = f.solution, -1 if inverse else 1
        if not found.flow:
            return Lifted((f.backward if inverse else f.forward)(lifted.points), lifted.sheet)
        (P, Q), (phi, psi) = (f.source.model, f.target.model)[::way], found.ends[::way]
        points, D, sheet = P.enter(lifted.points, phi.D), phi.D, lifted.sheet
        for leg in found.flow.legs[::way]:
            points, D, turn = self._along(leg.reverse if inverse else leg, found.l, points, D)
            sheet = sheet + turn
        return Lifted(Q.leave(rescaled(points, D, psi.D), psi.D), sheet)

    def _along(
        self, leg: Leg, l: int, points: Points, D: Array, depth: int = 0
    ) -> tuple[Points, Array, Array]:
        """`transport_pivoted` for one leg, and the change of arg η at each point.

        A point that turns too far about a branch point to be followed takes the leg in parts.
        """
        moved, end = transport_pivoted(points, D, [leg], l)
        turns = _angles(moved, end, self.branch) - _angles(points, D, self.branch)
        turns = (turns + np.pi) % (2 * np.pi) - np.pi
        on_branch = points.at_anchor & np.isin(points.anchor, [*self.branch, len(D)])
        total, fast = turns.sum(axis=1) / 2, (np.abs(turns) > JUMP).any(axis=1) & ~on_branch
        if fast.any() and depth < MAX_HALVINGS:
            rest, total[fast] = points.take(fast), 0
            for part in leg.halves:
                rest, D, turn = self._along(part, l, rest, D, depth + 1)
                total[fast] += turn
        return moved, end, total


def _angles(points: Points, D: Array, branch: Array) -> Array:
    """The argument of each factor of η², in a row for each point."""
    return np.angle(points.offsets(D[:, branch])) - np.angle(normalizers(D, branch))
