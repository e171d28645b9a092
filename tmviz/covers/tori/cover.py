"""A torus as a double cover of the sphere, for one choice of two generators of its lattice."""

from typing import TYPE_CHECKING, Self

import numpy as np

from ...core.domains.prevertices import EPS
from ...core.homotopy.motion import straight_frames
from ...core.numerics.anchored import AT_ANCHOR, Points, anchored, log
from ...core.numerics.arrays import Array
from ...core.numerics.immutable import cached
from ...core.numerics.primitive import primitive
from ...core.numerics.product_form import Integrand
from ...core.numerics.tree import Tree, shape_mismatch
from ...core.periods.shot import LIMIT
from ...errors import ConvergenceError, InputError
from ...maps.teichmuller import TeichmullerMap
from ..cover import AFFINE, Affine, Lifted
from ..double import DoubleCover, Quotient
from .lattice import Lattice, coordinates

if TYPE_CHECKING:  # that module imports this one
    from .torus import Torus

COLLISION = 1e-12  # in lattice coordinates: two points that pass this close meet, but for rounding
FRAMES = 10  # for each unit by which a log difference can change, so that no full turn is missed
SAME = 1e-15  # of the shortest period: a point this near to a puncture is that puncture
NUDGE = 1e-6  # of a difference quotient, which then has six digits: enough for Newton's method
STEPS = 6  # of Newton's method from one frame of a track to the next


def punctures_over(basis: Array, offsets: Array) -> Array:
    """A value of ζ over each finite puncture: the three half periods, and any marked point."""
    return np.append(np.array([basis[0], basis.sum(), basis[1]]) / 2, offsets)


def differences(basis: Array, offsets: Array) -> Array:
    """The differences of the finite punctures, with the first two at 0 and 1."""
    zeta = punctures_over(basis, offsets)
    D = np.tril(Lattice(*basis).differences(zeta, zeta), -1)
    return (D - D.T) / D[1, 0]


class TorusCover(DoubleCover):
    """The preferred class takes the two generators, `basis`, to those of the other cover.

    With two marked points, `offsets` holds ζ at the first, and is otherwise empty.
    """

    space: "Torus"
    origin = 0

    def __init__(self, torus: "Torus", matrix: Array = DoubleCover.matrix):
        self.space, self.matrix, self.area = torus, matrix, torus.tau.imag
        self.basis, self.lattice = np.array([1, torus.tau]) @ matrix, Lattice(1, torus.tau)
        self.centre = complex(torus.points.mean()) if len(torus.points) else 0j
        self.offsets = -np.diff(torus.points) / 2
        self._over = punctures_over(self.basis, self.offsets)

    @property
    def error(self) -> float:
        """Rounding in ζ, against the least distance between two punctures of the torus."""
        gaps = self.space.separation(self.space.points[:-1], self.space.points[1:])
        size = np.abs(self._over).max() + abs(self.centre)
        return float(50 * EPS * size / gaps.min(initial=abs(self.lattice.unit)))

    @property
    def vectors(self) -> Array:
        return np.append(self.basis, self.offsets)

    @cached
    def _unit(self) -> complex:
        """The difference of ℘ that is 1 on the sphere."""
        return complex(self.lattice.differences(self._over[1:2], self._over[:1])[0, 0])

    @cached
    def quotient(self) -> Quotient:
        D, order = (
            differences(self.basis, self.offsets),
            -(np.arange(len(self._over)) < 3).astype(int),
        )
        # dζ = d℘ / ℘', and ℘'² = 4 N η². The root of N has a closed form.
        log_root = self.lattice.log_root(self._over[0], self._over[2])
        return Quotient(D, order, len(D), -np.log(2j) - log_root)

    def pull(self, zeta: Array) -> Lifted:
        x, y = coordinates(zeta / self.lattice.unit, 1, self.lattice.tau)
        at_pole = np.maximum(np.abs(x - x.round()), np.abs(y - y.round())) < SAME
        zeta = np.where(at_pole, self._over[0], zeta)
        offsets = self.lattice.differences(zeta, self._over) / self._unit
        points = anchored(offsets, self.q.D)
        points.put(at_pole, Points(np.array(len(self.q.D)), np.array(AT_ANCHOR)))
        sheet = self.turn(offsets) + self.lattice.log_slope(zeta).imag - np.angle(self._unit)
        return Lifted(points, sheet)

    @cached
    def _form(self) -> Integrand:
        """dζ. It has no anchor at a marked point, where ζ would depend on the sheet."""
        return Integrand(self.q.D[:3, :3], np.full(3, -0.5), self.q.log_C / 2)

    def push(self, lifted: Lifted) -> Array:
        points = lifted.points.rebase(self._form.D, self.q.D[:, :3])
        zeta, free = np.append(self._over[:3], 0)[points.anchor], ~points.at_anchor
        points, wanted = points.take(free), np.imag(self.quotient.log_kappa) - lifted.sheet[free]
        sign = np.sign(np.cos(self._form.log_value(points).imag - wanted))
        zeta[free] += sign * primitive(self._form, points).value if free.any() else 0
        return zeta

    def affine_to(self, other: Self) -> Affine | None:
        affine = Affine.fitting(self.basis, other.basis, np.inf)
        assert affine
        if not len(self.offsets):
            return affine
        miss = abs(affine(self.offsets[0]) - other.offsets[0])
        if miss > AFFINE * (np.abs(other.basis).max() + abs(other.centre)):
            return None
        return affine._replace(error=affine.error + self.error + 4 * other.error)

    def track_to(self, other: Self) -> Array:
        """τ moves on a geodesic, and the points' lattice coordinates on straight lines."""
        affine = Affine.fitting(self.basis, other.basis, np.inf)
        assert affine
        start, end = self.offsets, affine.inverse(other.offsets)
        _check_apart(*(np.ravel(coordinates(2 * z, *self.basis)) for z in (start, end)))

        def frame(t: Array) -> Array:
            now = affine.part(float(t))
            return differences(now(self.basis), now((1 - t) * start + t * end))

        length = max(cover.lattice.tau.imag for cover in (self, other))
        move = np.abs([(end - start) / self.lattice.unit, affine(end - start) / other.lattice.unit])
        count = FRAMES * (np.arctanh(abs(affine.mu)) * length + 2 * move.max())
        return np.array([*map(frame, straight_frames(np.linspace(0, 1, 2 + int(count)), frame))])

    def toward(self, other: Self, t: float, f: TeichmullerMap | Affine) -> Self:
        if isinstance(f, Affine):
            basis, offsets = f(self.basis), f(self.offsets)
        else:
            basis, offsets = self._follow(f.track)
        tau, count = complex(basis[1] / basis[0]), len(self.space.points)
        ends = [coordinates(np.array(cover.centre), *cover.basis) for cover in (self, other)]
        x, y = [1 - t, t] @ np.array(ends)
        around = np.append(offsets, -offsets) / basis[0] if count > 1 else np.zeros(count)
        return type(self)(type(self.space)(tau, x + y * tau + around))

    def _follow(self, track: Array) -> tuple[Array, Array]:
        """The basis and the offsets at the end of a track, by Newton's method frame by frame."""
        x = np.append(self.basis[1], self.offsets) / self.basis[0]

        def misses(x: Array, goal: Array, tree: Tree) -> Array:
            return log(tree.edges(differences(np.append(1, x[0]), x[1:])) / tree.edges(goal))

        for goal, steps in zip([*track[2::2], track[-1]], [1] * len(track[2::2]) + [STEPS]):
            tree, goal = Tree.spanning(goal), goal / goal[1, 0]
            for _ in range(steps):
                h = NUDGE * min(x[0].imag, 1)
                miss, *nudged = (misses(x + dx, goal, tree) for dx in h * np.eye(3, 2, -1))
                x = x - np.linalg.lstsq((np.array(nudged) - miss).T / h, miss)[0]
        if not shape_mismatch(differences(basis := np.append(1, x[0]), x[1:]), track[-1]) < LIMIT:
            raise ConvergenceError("The torus at this time was not found. Choose another t.")
        return basis, x[1:]


def _check_apart(start: Array, end: Array) -> None:
    """Raise InputError if the points' difference, in lattice coordinates, passes through 0."""
    axis = np.abs(end - start).argmax()
    low, high = sorted([start[axis], end[axis]])
    times = (np.arange(np.ceil(low), high) - start[axis]) / ((end - start)[axis] or 1)
    places = start[1 - axis] + times * (end - start)[1 - axis]
    if (np.abs(places - places.round()) < COLLISION).any():
        raise InputError(
            "Points 0 and 1 collide on their way, so the homotopy class is not fixed. Move one a "
            "little, or give it as another point of the plane, such as z + 1.",
            [0, 1],
        )
