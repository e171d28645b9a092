"""Quadratic differentials in the model: as sums of products, and factored into zeros and poles."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from ..domains.charts import inverted
from ..domains.model import Model
from ..numerics.anchored import Points, coarse_to_fine, log, spacing, with_points
from ..numerics.arrays import Array
from ..numerics.immutable import cached
from ..numerics.product_form import Integrand
from ..numerics.tree import Tree

ROUND_OFF = 1e-15  # relative
MAX_SWEEPS = 300  # Aberth's method typically takes 7, and some dozens in hard cases
RING = 1e-5  # of the spacing, at most: to merge a ring of that radius changes φ by its square


@dataclass(frozen=True, eq=False)
class Factored:
    """φ = exp(log_C) Π (z - b_j)^order_j dz², where D[i, j] = b_i - b_j.

    The first m of the b are the finite punctures, with the order -1 at a pole. The rest are zeros.
    Infinity is not among them. Its index is m among the punctures, and len(D) among the anchors.
    """

    D: Array
    order: Array
    log_C: complex
    m: int

    @cached
    def root(self) -> Integrand:
        """The form √φ dz."""
        return Integrand(self.D, self.order / 2, self.log_C / 2)

    @cached
    def tree(self) -> Tree:
        """A minimum spanning tree of the points b."""
        return Tree.spanning(self.D)

    @cached
    def home(self) -> Array:
        """The puncture nearest to each of the other points."""
        return np.abs(self.D[self.m :, : self.m]).argmin(axis=1)

    @cached
    def offsets(self) -> Array:
        """Each zero less its `home`. Differences through these keep their digits."""
        return self.D[np.arange(self.m, len(self.D)), self.home]

    @cached
    def scales(self) -> Array:
        """For each zero, the size of its offset; but at least half of its home's spacing."""
        return np.maximum(np.abs(self.offsets), spacing(self.D[: self.m, : self.m])[self.home] / 2)

    @property
    def all_orders(self) -> Array:
        """The orders with that at infinity last. On a sphere they sum to -4."""
        return np.append(self.order, -4 - self.order.sum())

    def merged(self, to_pole: float, to_zero: float) -> "Factored":
        """Join zeros to a pole, or to each other, that are this close relative to the scale there.

        The first changes μ by about `to_pole` on average, and the second by about `to_zero`².
        """
        distance, n, m = np.abs(self.D), len(self.D), self.m
        if n == m:
            return self
        # The scale at a point is its distance from the nearest puncture other than itself.
        scale = np.append(spacing(self.D[:m, :m]), distance[:m, m:].min(axis=0))
        puncture = np.arange(n) < m
        takes = distance < (np.where(puncture, to_pole, to_zero) * scale)[:, None]
        takes[m:, m:] &= takes[m:, m:].T
        # A multiple zero splits into a ring, which counts as near to a pole if its centre is.
        ring = distance[:m, m:] < min(to_zero, RING) * scale[:m, None]
        centred = np.abs((ring * self.D[:m, m:]) @ self.order[m:]) < to_pole * scale[:m]
        takes[:m, m:] |= ring & centred[:, None]
        leader = np.arange(n)
        for _ in range(n - m):  # the lowest number, so a puncture's, spreads through each cluster
            leader = np.where(takes, leader[:, None], n).min(axis=0)
        # Zeros that join the pole at infinity leave only a constant factor behind.
        far = ~puncture & (scale * to_pole > distance[:m, :m].max())
        log_C = self.log_C + log(self.D[0, far]) @ self.order[far]
        keep = np.unique(leader[~far])
        weight = (leader == keep[:, None]) * self.order * ~far
        order, shift = weight.sum(axis=1), np.zeros(len(keep), complex)
        # A cluster of zeros goes to its centre of mass, which cancels the change of first order.
        shift[m:] = -(weight * self.D[keep])[m:].sum(axis=1) / order[m:]
        return Factored(self.D[keep][:, keep] + (shift[:, None] - shift), order, log_C, m)


def pivot(phi: Factored, l: int) -> Factored:
    """Move the puncture l to infinity by -1 / (z - z_l). Infinity becomes l; l = m does nothing."""
    if l == phi.m:
        return phi
    order, others = phi.order.copy(), np.arange(len(phi.D)) != l
    order[l] = -4 - order.sum()
    log_C = phi.log_C + log(np.where(others, -phi.D[:, l], -1)) @ phi.order
    return Factored(inverted(phi.D, l), order, log_C, phi.m)


@dataclass(frozen=True, eq=False)
class Sum:
    """φ = Σ_t exp(log_C[t]) Π (z - b_j)^order[t, j] dz², where X[i, j] = puncture i - b_j."""

    X: Array
    order: Array
    log_C: Array

    @staticmethod
    def of(phi: Factored) -> "Sum":
        return Sum(phi.D[: phi.m], phi.order[None], np.array([phi.log_C]))

    @staticmethod
    def of_triples(D: Array, triples: Array, c: Array) -> "Sum":
        """Σ c_t / ((z - a)(z - b)(z - c)), for triples of punctures."""
        return Sum(D, -(triples[:, :, None] == np.arange(len(D))).sum(axis=1), log(c))

    def plus(self, other: "Sum") -> "Sum":
        """Add another sum on the same punctures."""
        m, mine, theirs = len(self.X), self.order, other.order
        top = np.pad(mine, ((0, 0), (0, theirs.shape[1] - m)))
        bottom = np.insert(theirs, [m] * (mine.shape[1] - m), 0, axis=1)
        X = np.hstack([self.X, other.X[:, m:]])
        return Sum(X, np.vstack([top, bottom]), np.append(self.log_C, other.log_C))

    def terms(self, logs: Array) -> tuple[Array, Array]:
        """From log(z - b_j), return each term over the largest modulus, and the log of that."""
        logs = self.log_C + logs @ self.order.T
        top = logs.real.max(axis=1)
        return np.exp(logs - top[:, None]), top

    def log_value(self, points: Points) -> Array:
        """log φ at points anchored to the punctures."""
        logs, own = log(points.offsets(self.X)), np.flatnonzero(points.anchor < len(self.X))
        logs[own, points.anchor[own]] = points.log[own]  # the offset may have underflowed
        terms, top = self.terms(logs)
        return top + log(terms.sum(axis=1))

    def in_triples(self, triples: Array) -> Array:
        """Find φ's coefficients in a `LocalBasis`, by matching residues from fine to coarse."""
        m, (a, b, c) = len(self.X), triples.T
        near = Points(np.arange(m), np.log(ROUND_OFF * spacing(self.X[:, :m])) + 0j)
        residues, own = np.exp(self.log_value(near) + near.log), np.zeros((m, len(a)), complex)
        for p, q, r in ((a, b, c), (b, c, a), (c, a, b)):
            own[p, np.arange(len(a))] = 1 / (self.X[p, q] * self.X[p, r])
        return solve_triangular(own[a], residues[a])

    def factored(self, tol: float = 1e-9) -> Factored:
        """Find the zeros: those of the polynomial φ Π (z - puncture). `tol` is `aberth`'s."""
        m, D = len(self.X), self.X[:, : len(self.X)]

        def log_slope(anchor: Array, offset: Array) -> Array:
            Z = self.X[anchor] + offset[:, None]
            terms, inverse = self.terms(log(Z))[0], 1 / Z
            slope = (terms * (inverse @ self.order.T)).sum(axis=1) / terms.sum(axis=1)
            return slope + inverse[:, :m].sum(axis=1)

        # Start with one zero at each of the configuration's scales, inside its anchor's cell.
        # Turning each by the golden angle breaks any symmetry, which the iteration would keep.
        order, reach = coarse_to_fine(D)
        start = reach[3:] * 0.4 * np.exp(2.4j * np.arange(3, m))
        anchor, offset = aberth(D, order[3:], start, log_slope, tol)
        phi = Factored(with_points(D, anchor, offset), np.repeat([-1, 1], [m, len(anchor)]), 0, m)
        # The constant comes from one value, at a generic point beyond the punctures.
        probe = Points(np.array([0]), np.log(np.abs(D).max(keepdims=True)[0] * 1.7) + 1.1j)
        log_C = self.log_value(probe)[0] - log(probe.offsets(phi.D))[0] @ phi.order
        return Factored(phi.D, phi.order, log_C, m)


def aberth(
    D: Array, anchor: Array, offset: Array, log_slope: Callable[[Array, Array], Array], tol: float
) -> tuple[Array, Array]:
    """Find all roots of a polynomial p by Aberth's method, as offsets from the punctures D.

    `log_slope` gives p'/p. Each root takes Newton's step for p / Π (z - the other roots), until
    that is below `tol` times its distance from the nearest root or puncture. Eigenvalues would
    lose crowded roots. Roots on a puncture or at infinity stop at round-off.
    """
    anchor, offset, todo = anchor.copy(), offset + 0j, np.arange(len(anchor))
    floor, ceiling = ROUND_OFF * spacing(D), np.abs(D).max() / ROUND_OFF
    with np.errstate(all="ignore"):
        for _ in range(MAX_SWEEPS if len(anchor) else 0):
            to_poles, rows = D[anchor[todo]] + offset[todo, None], np.arange(len(todo))
            to_roots, distance = to_poles[:, anchor] - offset, np.abs(to_poles)
            to_roots[rows, todo] = np.inf
            slope = log_slope(anchor[todo], offset[todo]) - (1 / to_roots).sum(axis=1)
            step = np.where(slope == 0, 2 * ceiling, 1 / slope)  # no slope: the degree is lower
            room = np.minimum(distance.min(axis=1), np.abs(to_roots).min(axis=1))
            step[~np.isfinite(step) | (room > ceiling) | (distance < floor).any(axis=1)] = 0
            to_poles -= step[:, None] * (1 - ROUND_OFF)  # never exactly onto another point
            anchor[todo] = np.abs(to_poles).argmin(axis=1)
            offset[todo] = to_poles[rows, anchor[todo]]
            if not len(todo := todo[np.abs(step) > tol * room]):
                break
    return anchor, offset


class LocalBasis:
    """Real combinations `mix` of the terms 1 / ((z - a)(z - b)(z - c)), for `triples` of punctures.

    Taken from coarse to fine, each puncture joins its two nearest earlier ones, so every scale
    has a term of its own. The paper's terms (Section 3) all share the poles 0 and 1, and become
    nearly dependent. On a half-plane the combinations are real on the axis.
    """

    def __init__(self, D: Array, real: int = 0, mirror: Array | None = None):
        n = (len(D) + real) // 2 if real else len(D)
        order, _ = coarse_to_fine(D[:n, :n], real)
        rank = np.argsort(order)
        if mirror is not None:
            rank = np.append(rank, rank[real:] + 0.5)
        distance = np.where(rank < rank[order[2:], None], np.abs(D[order[2:]]), np.inf)
        triples = np.column_stack([order[2:], np.argsort(distance, axis=1)[:, :2]])
        a, b, c = triples.T
        # This scale gives each term a norm of the order of 1.
        unit = np.diag(np.maximum(np.abs(D[a, c]), np.abs(D[b, c])))
        inside = a >= real
        self.triples, self.mix = triples, np.hstack([unit, 1j * unit[:, inside]])
        if mirror is not None:
            self.triples = np.vstack([triples, mirror[triples[inside]]])
            self.mix = np.vstack([self.mix, self.mix[inside].conj()])

    @staticmethod
    def of(model: Model) -> "LocalBasis":
        return LocalBasis(model.D, model.real, model.mirror if model.real else None)

    def terms(self, offsets: Array) -> Array:
        """Each term's values, from the offsets z - z_j, with the punctures along the first axis."""
        inverse, (a, b, c) = 1 / offsets, self.triples.T
        return inverse[a] * inverse[b] * inverse[c]
