"""The derivative of the map from the strip onto a ring, up to a constant factor, and its integrals.

With w = exp(iu), ρ = exp(-H), and the prevertices w_j on the two circles,

    g'(u) = w · Π_outer (1 - w / w_j)^β_j · Π_inner (1 - w_j / w)^β_j · exp(S).

S is the sum over the prevertices' mirror images, written as a Laurent series in w. As in the core,
a point is held as an anchor and the log of its offset s from that, so crowding costs no digits.
"""

from typing import NamedTuple

import numpy as np

from ...core.numerics.anchored import AT_ANCHOR, Points, index_pairs, log
from ...core.numerics.arrays import Array, blockwise
from ...core.numerics.immutable import cached
from ...core.numerics.product_form import NODES, PANEL, jacobi_rule, legendre_rule

DECAY = 37.0  # the series ends at the power m with m H = DECAY, where its terms are 1e-16
MAX_MOVES = 20  # to the nearest prevertex; each gains 16 digits within a cluster
LONGEST = 1.5  # of a panel in u, since w and the period 2π vary on that scale


class Integrals(NamedTuple):
    """Integrals of g' from anchors to points, and g' · s at the points.

    The rest are the integrals of g' times a function, with a row for each point: 1 over each factor
    of the products, and each power of w and of ρ / w.
    """

    value: Array
    at_end: Array
    factors: Array
    outward: Array
    inward: Array


def wrapped(u: Array) -> Array:
    """The values of u with real parts from -π to π. Those already there keep all digits."""
    return u - 2 * np.pi * np.round(u.real / (2 * np.pi))


class RingForm:
    """g' for the height H. On each boundary, the `gaps` between the prevertices add up to 2π.

    The outer prevertices come first, and start at 0. The inner ones start at `shift` + iH.
    """

    def __init__(self, gaps: Array, beta: Array, outer_count: int, H: float, shift: float):
        self.gaps, self.beta, self.H, self.shift = gaps, beta, H, shift
        self.inner = np.arange(len(gaps)) >= outer_count
        self.parts = slice(outer_count), slice(outer_count, None)
        x = np.concatenate([np.cumsum(gaps[part]) - gaps[part] for part in self.parts])
        self.u = x + self.inner * (shift + 1j * H)
        self.D = wrapped(self.u[:, None] - self.u)
        for part in self.parts:
            self.D[part, part] = _differences(gaps[part])
        self.reach = np.abs(self.D + np.diag(np.full(len(gaps), H))).min(axis=1)
        self.way = np.where(self.inner, -1j, 1j)  # each factor is 1 - exp(way · (u - u_j))
        self.powers = np.arange(1, DECAY / H + 1)

    @cached
    def weights(self) -> tuple[Array, Array]:
        """The weights of the outer and the inner prevertices in the coefficients of w^m."""
        rho = np.exp(-self.H * self.powers)
        near = rho / (self.powers * np.expm1(-2 * self.H * self.powers))
        return near * rho, near

    @cached
    def waves(self) -> Array:
        """β_j exp(-i m x_j), with a row for each power m."""
        return self.beta * np.exp(-1j * self.powers[:, None] * self.u.real)

    def series(self, far: Array, near: Array) -> tuple[Array, Array]:
        """For these weights, each prevertex's share of S's coefficients of w^m and of (ρ / w)^m."""
        outward = np.where(self.inner, near[:, None], far[:, None]) * self.waves
        return outward, np.where(self.inner, far[:, None], near[:, None]) * self.waves.conj()

    @cached
    def coefficients(self) -> tuple[Array, Array]:
        outward, inward = self.series(*self.weights)
        return outward.sum(axis=1), inward.sum(axis=1)

    @cached
    def _exponentials(self) -> tuple[Array, Array]:
        return np.expm1(self.way * self.D), np.exp(self.way * self.D)

    def anchored(self, u: Array) -> Points:
        """Anchor plain points of the strip."""

        def nearest(i: slice) -> Array:
            return np.abs(wrapped(u[i, None] - self.u)).argmin(axis=1)

        anchor = blockwise(nearest, len(u), len(self.u))
        return self.rebased(Points(anchor, log(wrapped(u - self.u[anchor]))))

    def rebased(self, points: Points) -> Points:
        """Bring points back into the strip, and anchor each to its nearest prevertex."""
        s, low = np.exp(points.log), -self.u.imag[points.anchor]
        s.imag = s.imag.clip(low, low + self.H)
        return blockwise(lambda i: self._nearest(points.anchor[i], s[i]), len(s), len(self.u))

    def _nearest(self, anchor: Array, s: Array) -> Points:
        """Compare |d + s|² - |s|², which tells the prevertices of a crowded cluster apart."""
        anchor, s, todo = anchor.copy(), s.copy(), np.arange(len(s))
        for _ in range(MAX_MOVES):
            d, offset = self.D[anchor[todo]], s[todo, None]
            d = d - 2 * np.pi * np.round((d + offset).real / (2 * np.pi))
            gain = (d * np.conj((d + 2 * offset) / np.maximum(np.abs(offset), 1e-300))).real
            rows = np.flatnonzero(gain.min(axis=1) < 0)
            todo, best = todo[rows], gain[rows].argmin(axis=1)
            anchor[todo], s[todo] = best, s[todo] + d[rows, best]
            if not len(todo):
                break
        return Points(anchor, np.where(np.abs(s) < 1e-299, AT_ANCHOR, log(s)))

    def factors(self, anchor: Array, s: Array) -> Array:
        """The factors of the products, along a new last axis. s has a row for each anchor."""
        less_one, whole = (part[anchor][:, None] for part in self._exponentials)
        factors = np.empty((*s.shape, len(self.u)), complex)
        for part, way in zip(self.parts, (1j, -1j)):
            factors[..., part] = (
                -less_one[..., part] - whole[..., part] * np.expm1(way * s)[..., None]
            )
        return factors

    def log_value(self, points: Points) -> Array:
        """log g'. At a prevertex it is NaN."""
        s = np.exp(np.where(points.at_anchor, np.nan, points.log))

        def value(i: slice) -> Array:
            anchor, offset = points.anchor[i], s[i, None]
            return self._log_value(self.u[anchor, None] + offset, self.factors(anchor, offset))[
                :, 0
            ]

        return blockwise(value, len(s), len(self.u))

    def _log_value(self, u: Array, factors: Array) -> Array:
        w = np.exp(np.array([1j * u, -1j * u - self.H]))
        total = np.zeros_like(w)
        for c in np.transpose(self.coefficients)[::-1, :, None, None]:
            total += c
            total *= w
        products = np.log(np.abs(factors)) @ self.beta + 1j * (np.angle(factors) @ self.beta)
        return 1j * u + products + total.sum(axis=0)

    def integrate(
        self, points: Points, nodes: int = NODES, along_sides: bool = False, moments: bool = False
    ) -> Integrals:
        """Integrate from each anchor to its point, for which it must be the nearest prevertex.

        With `along_sides`, it need only be the nearest on its own boundary. Without `moments`, only
        the first two of the `Integrals` are computed.
        """
        longest = min(self.H, LONGEST) if along_sides else LONGEST
        owner, logs, weight = self._panels(points, nodes, longest)
        anchor = points.anchor[owner]

        def panels(i: slice) -> Integrals:
            s = np.exp(logs[i])
            u, factors = self.u[anchor[i], None] + s, self.factors(anchor[i], s)
            form = np.exp(self._log_value(u, factors) + logs[i])
            terms, none = (weight[i] * form)[:, None], np.zeros((len(s), 0))
            functions = (
                [1 / factors, *map(self._powers_of, (1j * u, -1j * u - self.H))] if moments else []
            )
            rest = [(terms @ values)[:, 0] for values in functions] or [none] * 3
            return Integrals(terms.sum(axis=(1, 2)), form[:, -1], *rest)

        found = blockwise(
            panels, len(owner), 4 * nodes * (len(self.u) + moments * len(self.powers))
        )
        first = np.flatnonzero(np.diff(owner, prepend=-1))
        sums = Integrals(*(np.add.reduceat(part, first) for part in found))
        return sums._replace(at_end=found.at_end[np.append(first[1:], 0) - 1])

    def _powers_of(self, log_w: Array) -> Array:
        return np.broadcast_to(np.exp(log_w)[..., None], (*log_w.shape, len(self.powers))).cumprod(
            axis=-1
        )

    def _panels(self, points: Points, nodes: int, longest: float) -> tuple[Array, Array, Array]:
        """Each panel's point, the log s of its nodes, and their weights. Its last node is its end.

        One Gauss-Jacobi panel reaches as far as the nearest other singularity. The others grow in
        proportion to s, until they are `longest`.
        """
        a, L = points
        start = np.minimum(np.log(np.minimum(self.reach[a], longest)), L.real) - np.log(longest)
        stop = L.real - np.log(longest)
        stop = np.where(stop > 0, PANEL * np.expm1(stop.clip(0)), stop)
        count = np.ceil((stop - start) / PANEL).astype(int)
        owner, k = index_pairs(count + 1)
        ends = start[owner] + (stop - start)[owner] * k / np.maximum(count, 1)[owner]
        ends = np.log(longest) + np.where(ends > 0, np.log1p(ends.clip(0) / PANEL), ends)
        (t, w), width = legendre_rule(nodes), np.diff(ends, prepend=0)[:, None]
        y, weight = width * (t - 1), width * w
        y[k == 0], weight[k == 0] = jacobi_rule((1 + self.beta).tobytes(), nodes)[:, a]
        return owner, (ends + 1j * L.imag[owner])[:, None] + y, weight


def _differences(gaps: Array) -> Array:
    """x_k - x_j the shorter way round a circle. It only adds gaps, so nothing cancels."""
    k = np.arange(len(gaps))
    sums = np.cumsum(gaps[(k[:, None] + k) % len(k)], axis=1)
    ahead = np.where(k[:, None] == k, 0, sums[k[:, None], (k - k[:, None] - 1) % len(k)])
    forward = (ahead < ahead.T) | ((ahead == ahead.T) & (k[:, None] < k))
    return np.where(forward, -ahead, ahead.T)
