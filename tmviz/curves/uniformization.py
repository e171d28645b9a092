"""The hyperbolic metric ρ |dz| of a punctured sphere, by its accessory parameters.

Near a puncture, 1 / ρ = |s| U with U = a |w|² - Re(v conj(w)), for the solutions w and v of
cusps.py and a real number a. Newton's method finds the accessory parameters and all the a, such
that 1 / ρ and its gradient agree where two punctures' cells meet. Those equations have other
solutions, but only the true one has U > 0 along the whole tree of the punctures. That is checked.

In the coordinate g = i (a - v / w), the metric is that of the upper half-plane, the puncture is at
infinity, and a loop around it adds 2π. We call g the puncture's *frame*.
"""

from collections.abc import Iterator
from functools import lru_cache, partial
from itertools import pairwise

import numpy as np

from ..core.homotopy.braids import Word
from ..core.numerics.anchored import Points, anchored, log, spacing
from ..core.numerics.arrays import Array, blockwise
from ..core.numerics.immutable import cached
from ..errors import ConvergenceError
from .cusps import NODES, Equation
from .plane import order_of, refined

NUDGE = 1e-9  # of an accessory parameter, for the Jacobian
CONVERGED, ACCEPTED = 1e-13, 5e-10  # the mismatch that ends Newton's method, and its limit
MAX_STEPS = 100  # five are usual
HALVINGS = 12  # of a step; if more are needed, the method is stuck
LINK_HALVINGS = 50  # of a step between two punctures, where it passes close to a third
TYPICAL = 2.5  # the first guess of each a; three punctures have log 16 = 2.8
NECK = 10.0  # a gap between scales, in log s; with a longer one, that guess may lead astray


class Metric(Equation):
    """The hyperbolic metric of the sphere whose finite punctures have the differences D."""

    def __init__(self, D: Array):
        super().__init__(D)
        # Each edge is met from both ends. One more leads from the outermost point to infinity.
        outermost = _outermost(D)
        half = np.append(self.tree.edges(D) / 2, D[outermost, 0])
        anchors = np.concatenate([self.tree.tail, [outermost], self.tree.head, [len(D)]])
        self._meetings = Points(anchors, log(np.concatenate([half, -half[:-1], 0.5 / half[-1:]])))
        with np.errstate(all="ignore"):  # a step that is too long may overflow, and is refused
            self.x, self.a = self._uniformize()

    def _uniformize(self) -> tuple[Array, Array]:
        """Find the accessory parameters x, as one row, and the numbers a."""
        x, a = self._guess()
        miss = self._mismatch(self.solve(x, self._meetings), a)[0]
        for _ in range(MAX_STEPS):
            inverse, k = self._inverse_jacobian(x, a), x.shape[1]
            step = -inverse @ miss
            dx, da = step[:k] + 1j * step[k : 2 * k], step[2 * k :]
            # A step must shorten Newton's next one. The mismatch itself is badly scaled in a neck.
            for share in 0.5 ** np.arange(HALVINGS if np.abs(miss).max() > ACCEPTED else 1):
                new_x, new_a = x + share * dx, a + share * da
                new = self._mismatch(self.solve(new_x, self._meetings), new_a)[0]
                if np.linalg.norm(inverse @ new) < np.linalg.norm(step):
                    break
            else:
                break
            x, a, miss = new_x, new_a, new
            if np.abs(miss).max() < CONVERGED:
                break
        if not (np.abs(miss).max() < ACCEPTED and (a > self._least_positive(x)).all()):
            raise ConvergenceError(
                "The hyperbolic metric was not found. Move the closest punctures further apart, or "
                "leave some out."
            )
        return x, a

    def _guess(self) -> tuple[Array, Array]:
        """A start for x and a. Under crowding, it comes from a sphere whose necks are half as long.

        In a neck of length L, Q is constant. It is one of the x, and proportional to 1 / L².
        """
        edges = self.tree.edges(self.D)
        order = np.argsort(-np.abs(edges))
        gaps = -np.diff(np.log(np.abs(edges[order])))
        if not (gaps > NECK).any():
            return np.zeros((1, len(self.D) - 2), complex), np.full(len(self.D) + 1, TYPICAL)
        edges[order[1:]] *= np.exp(np.cumsum(np.where(gaps > NECK, gaps / 2, 0)))
        easier = Metric(self.tree.differences(edges))
        return easier.x * (easier._necks / self._necks) ** 2, easier.a

    @property
    def _necks(self) -> Array:
        """For each x, about the length of the neck within its triple of punctures."""
        sides = np.abs(self.D[self.basis.triples, np.roll(self.basis.triples, 1, axis=1)])
        return np.log(16 * sides.max(axis=1) / sides.min(axis=1))

    def _least_positive(self, x: Array) -> Array:
        """For each puncture, the a above which U is positive all along its edges."""
        least = np.full(len(self.D) + 1, -np.inf)
        for which, ((w, v), _) in self.panels(x, self._meetings):
            np.maximum.at(least, self._meetings.anchor[which], (v / w).real[0].max(axis=1))
        return least

    def _mismatch(self, ends: Array, a: Array) -> Array:
        """The differences of 1 / ρ and of two derivatives, across each edge, for each row of x."""
        y, a = ends[0], a[..., self._meetings.anchor]
        dy = y / 2 + np.where(self._meetings.anchor == len(self.D), -1, 1) * ends[1]

        def form(p: Array, q: Array, factors: Array) -> Array:
            both = a * p[0] * q[0].conj() - (p[1] * q[0].conj() + p[0] * q[1].conj()) / 2
            near, far = np.split(both, 2, axis=-1)
            return near - factors * far

        # The far end's offset from its anchor, over the near end's.
        ratio = np.append(-np.ones(len(self.D) - 1), 2)
        slopes = form(dy, y, np.sign(ratio))
        values, bends = form(y, y, np.abs(ratio)), form(dy, dy, 1 / np.abs(ratio))
        return np.hstack([values.real / 2, slopes.real, slopes.imag, 2 * bends.real])

    def _inverse_jacobian(self, x: Array, a: Array) -> Array:
        """From the mismatch to Re x, Im x and a. Being holomorphic in x halves the work."""
        nudges = NUDGE * np.eye(x.shape[1])
        ends = self.solve(np.vstack([x, x + nudges]), self._meetings)
        here, change = ends[:, :, :1], ends[:, :, 1:] - ends[:, :, :1]
        miss = self._mismatch(here, a)
        rows = [self._mismatch(here + c * change, a) for c in (1, 1j)]
        rows.append(self._mismatch(here, a + NUDGE * np.eye(len(a))))
        return np.linalg.pinv((np.vstack(rows) - miss).T / NUDGE)

    def log_density(self, offsets: Array) -> Array:
        """log ρ at points with these offsets from the punctures."""

        def block(part: slice) -> Array:
            a, L = points = anchored(offsets[part], self.D)
            w, v = self.solve(self.x, points)[0, :, 0]
            U = self.a[a] * np.abs(w) ** 2 - (v * w.conj()).real
            return np.where(a == len(self.D), L.real, -L.real) - np.log(U)

        return blockwise(block, len(offsets), NODES * len(self.D))

    def frames(self, points: Points) -> Array:
        """For each point, the matrix [[y₁, y₁'], [y₂, y₂']] with y₁ / y₂ = g, for a finite anchor.

        The argument of s is taken from the ray below the anchor, which is a cut.
        """
        a, L = points.anchor, log(points.log.real * 0 + np.exp(points.log) / 1j) + 0.5j * np.pi
        (w, v), (dw, dv) = self.solve(self.x, Points(a, L))[:, :, 0]
        y = np.array([[1j * (self.a[a] * w - v), 1j * (self.a[a] * dw - dv)], [w, dw]])
        y[:, 1] = (y[:, 1] + y[:, 0] / 2) * np.exp(-L)
        return np.moveaxis(y * np.exp(L / 2), -1, 0)

    @cached
    def _links(self) -> list[Array]:
        """For two punctures side by side, the matrix from the right one's frame to the left's."""
        return [self._link(p, q) for p, q in pairwise(order_of(self.D))]

    def _link(self, p: int, q: int) -> Array:
        """Follow the segment from p to q, which crosses no cut, through each cell that it meets."""
        halves = []
        for here, there in ((p, q), (q, p)):
            X, edge = self.D[here], self.D[there, here]
            near, far = spacing(self.D)[here] / 4, abs(edge) / 2
            s = np.sign(edge) * np.geomspace(near, far, 2 + int(np.log(far / near)))
            along = partial(_from_puncture, X)
            halves.append(along(refined(along, s, LINK_HALVINGS)))
        offsets = np.vstack([halves[0], halves[1][::-1]])
        cell = anchored(offsets, self.D).anchor
        k = np.flatnonzero(np.diff(cell)) + 1
        before, after = (self.frames(Points(a, log(offsets[k, a]))) for a in (cell[k - 1], cell[k]))
        link = np.eye(2)
        for step in before @ np.linalg.inv(after):
            link = link @ step
        return (link * np.exp(-1j * np.angle(link.flat[np.abs(link).argmax()]))).real

    def steps(self, word: Word) -> Iterator[Array]:
        """For each letter, the matrix to its puncture's frame from that of the next letter."""
        known: dict[tuple[int, int], Array] = {}
        for letter, following in pairwise(word + word[:1]):
            here, there = abs(letter) - 1, abs(following) - 1
            if (letter, there) not in known:
                step = np.eye(2)
                for link in self._links[min(here, there) : max(here, there)]:
                    step = step @ link
                turn = np.array([[1, 2 * np.pi * np.sign(letter)], [0, 1]])
                known[letter, there] = turn @ (step if here < there else adjugate(step))
            yield known[letter, there]

    def holonomy(self, word: Word) -> tuple[Array, float]:
        """The product of the `steps`, divided by a number so as not to overflow; and its log."""
        product, scale = np.eye(2), 0.0
        for step in self.steps(word):
            product = product @ step
            size = np.abs(product).max()
            product, scale = product / size, scale + np.log(size)
        return product, scale

    def length(self, word: Word) -> float:
        """The length of the closed geodesic with this word: 2 arccosh(|trace| / 2)."""
        product, scale = self.holonomy(word)
        logarithm = np.log(np.abs(np.trace(product)) / 2) + scale
        return float(2 * (logarithm + np.log1p(np.sqrt(-np.expm1(-2 * logarithm)))))


def _from_puncture(row: Array, s: Array) -> Array:
    """The offsets from all punctures, of points at s from the one that has this row of D."""
    return row + s[:, None]


def _outermost(D: Array) -> int:
    """The point furthest from the first. Within a cluster, the distances would round alike."""
    k = int(np.abs(D[:, 0]).argmax())
    for _ in range(len(D)):
        k = int((D[:, k] / D[k, 0]).real.argmax())
    return k


def adjugate(M: Array) -> Array:
    """The inverse of a 2 x 2 matrix, up to a factor: its determinant."""
    return np.array([[M[1, 1], -M[0, 1]], [-M[1, 0], M[0, 0]]])


def metric_of(D: Array) -> Metric:
    """The metric of a sphere. It is computed once, for all of its curves."""
    return _metric_of(D.tobytes(), len(D))


@lru_cache(maxsize=32)
def _metric_of(data: bytes, count: int) -> Metric:
    return Metric(np.frombuffer(data, complex).reshape(count, count))
