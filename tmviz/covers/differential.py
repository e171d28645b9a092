"""`LiftedDifferential`: a differential of the quotient, seen on the space that covers it."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..core.numerics.arrays import Array, Drawn, complex_array, frozen
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..errors import ConvergenceError, bounded
from ..trajectories.quadratic_differential import QuadraticDifferential
from .cover import Cover, Lifted
from .gluing import GluedSpace
from .space import CoveringSpace, on_cover

SAME = 1e-7  # of the size: two lifts that are this close are one point, which the symmetry fixes
STRAIGHT = np.linspace(-2, 2, 401)  # of the size: the points of a straight leaf
CROWDED = 1e-11  # punctures this close, relatively, leave a leaf between them too few digits


class LiftedDifferential(Drawn):
    """The φ or ψ of a `CoverMap`. It has norm 1. Call it for its coefficient at points z.

    It is the lift of `flat`, a differential on the quotient. If the map is affine, it is the
    `constant` times dζ², and `flat` is computed only when it is needed.
    """

    def __init__(
        self, cover: Cover, flat: Callable[[], QuadraticDifferential], constant: complex | None
    ):
        self.cover, self._flat, self.constant = cover, flat, constant

    @property
    def space(self) -> CoveringSpace:
        return self.cover.space

    @cached
    def flat(self) -> QuadraticDifferential:
        return self._flat()

    def __repr__(self) -> str:
        return f"Quadratic differential on {self.space!r}"

    def __call__(self, z: ArrayLike) -> complex | Array:
        with np.errstate(over="ignore", invalid="ignore"):
            return np.exp(self.log_value(z))

    @one_thread()
    @np.errstate(invalid="ignore")  # at a zero or a pole
    def log_value(self, z: ArrayLike) -> Array:
        """The log of its coefficient, which cannot overflow."""
        cover, z = self.cover, complex_array(z)

        def in_zeta(zeta: Array) -> Array:
            if self.constant:
                return np.full(len(zeta), np.log(complex(self.constant)))
            return cover.log_coefficient(self.flat, cover.pull(zeta)) - np.log(2)  # two sheets

        return (on_cover(cover, z, in_zeta) - 2 * cover.log_slope(z.ravel()).reshape(z.shape))[()]

    @cached
    def zeros(self) -> Array:
        """The zeros of φ dz², each repeated as often as its order."""
        return frozen(self._singular(+1))

    @cached
    def poles(self) -> Array:
        """The marked points at which φ dz² has a pole."""
        marked, found = self.space.punctures, self._singular(-1)
        gaps = self.space.separation(marked[:, None], found)
        return frozen(marked[np.unique(gaps.argmin(axis=0))] if len(found) else found)

    def _singular(self, sign: int) -> Array:
        if self.constant:
            return self.cover.zeros if sign > 0 else self.cover.zeros[:0]
        cover, zeros, poles = self.cover, self.flat.zeros, self.flat.poles
        z = np.unique(np.concatenate([zeros, poles, cover.flat.punctures]))
        order = cover.order(z, (z[:, None] == zeros).sum(axis=1) - np.isin(z, poles))
        if not len(z := np.repeat(z, (sign * order).clip(0))):
            return z
        first = cover.push(Lifted(cover.flat.chart.pull(z), np.zeros(len(z))))
        first, second = cover.place(first), cover.place(cover.mirrored(first))
        return np.append(first, second[~self._same(first, second)])

    def leaves(self, count: float = 20, vertical: bool = False) -> list[Array]:
        """Trajectories that are about 1 / `count` apart in the metric |φ|, as polylines.

        A polyline jumps where it crosses a glued side.
        """
        foliation, count = self.flat.foliation(vertical), bounded(count, "count", 1, 2000) / 2**0.5
        with one_thread():
            across = 1 if foliation.endless else foliation.strips.height.sum()
            return self.lifts(foliation.leaves(max(count * across, 1)))

    def direction(self, vertical: bool) -> complex:
        """The unit vector in ζ along the leaves of a `constant` differential."""
        assert self.constant
        return complex((1j if vertical else 1) / np.sign(self.constant) ** 0.5)

    def leaf(self, z: complex, vertical: bool = False) -> Array:
        """The trajectory through z, as a polyline that jumps where it crosses a glued side."""
        if self.constant and isinstance(space := self.space, GluedSpace):
            starts = space.reduced(np.full(len(STRAIGHT), complex(z)))
            return space.gluing.walk(
                starts, self.direction(vertical) * space.gluing.size * STRAIGHT
            )
        both = self.lifts([self.flat.leaf(complex(self.space.flatten(z)), vertical=vertical)])
        if not both:
            return np.array([z])
        own, other = sorted(both, key=lambda path: self.space.separation(path, z).min())
        # A leaf that ends at a point which the symmetry fixes goes on as its own mirror image.
        starts, ends = self._same(own[[0, -1]], other[[0, -1]])
        return np.concatenate([other[::-1], own] if starts else [own, other[::-1]][: 1 + ends])

    def _same(self, z: Array, w: Array) -> Array:
        return self.space.separation(z, w) < SAME * np.ptp(self.space.boundaries()[0].real)

    @one_thread()
    def lifts(self, paths: list[Array]) -> list[Array]:
        """Both lifts of each of these polylines of the quotient."""
        cover, model = self.cover, self.cover.flat.model
        if not model.real and np.abs(model.D[model.D != 0]).min() < CROWDED * np.abs(model.D).max():
            raise ConvergenceError(
                "The surface is too long and thin for its leaves to be traced. Choose another view."
            )
        if not (paths := [z[~np.isnan(z)] for z in paths if (~np.isnan(z)).sum() > 1]):
            return []
        points, ends = cover.flat.chart.pull(np.concatenate(paths)), np.cumsum([*map(len, paths)])
        zeta = cover.push(Lifted(points, cover.sheets_along(points)))
        return [
            z
            for side in (zeta, cover.mirrored(zeta))
            for z in np.split(cover.place(side), ends[:-1])
        ]
