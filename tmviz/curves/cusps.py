"""The equation y'' + T y = 0, solved outwards from each puncture.

T has the term 1 / 4s² at each puncture, where s is the offset from it. In t = log s, put y = √s w.
Then w'' + Q w = 0, where Q = s² T - 1/4 tends to 0 at the puncture. One solution w tends to 1
there, and another, v, to t. They are found by Picard's iteration on panels along a ray, so that
crowding costs only more panels.
"""

from collections.abc import Iterator

import numpy as np
from numpy.polynomial import legendre

from ..core.differentials.rational import LocalBasis
from ..core.numerics.anchored import Points, log_abs, spacing
from ..core.numerics.arrays import Array
from ..core.numerics.tree import Tree
from ..core.numerics.work import checkpoint

NODES = 18  # in a panel; with the two below, that gives about 1e-14 within a puncture's cell
FIRST = -np.log(3)  # the first panel reaches a third of the way to the nearest other puncture
PANEL = 0.7  # the longest of the others, in t
MAX_ITERATIONS = 30  # of Picard's method, whose k-th gains a factor of about k²


def _integration() -> tuple[Array, Array]:
    """Gauss's nodes on [0, 1] and then 1; and the matrix that integrates from 0 to each of them."""
    x = legendre.leggauss(NODES)[0]
    primitives = legendre.legint(np.linalg.inv(legendre.legvander(x, NODES - 1)), lbnd=-1)
    x = np.append(x, 1)
    return (x + 1) / 2, np.vstack([legendre.legval(x, primitives) / 2, 0 * x]) + 0j


PLACES, INTEGRAL = _integration()  # values @ INTEGRAL has the integrals
LOG_INTEGRAL = INTEGRAL / PLACES[:, None]  # the same, against ds / s


class Equation:
    """T = Σ 1 / 4(z - p)² - Σ 1 / 4(z - p)(z - q) + Σ x / (z - a)(z - b)(z - c).

    The sums run over the punctures, over the edges of their tree, and over the terms of a
    `LocalBasis`. The x are the *accessory parameters*. In this form no cluster of punctures causes
    cancellation, and infinity is a puncture like the others.
    """

    def __init__(self, D: Array):
        self.D, self.tree, self.basis = D, Tree.spanning(D), LocalBasis(D)
        self._units = np.diagonal(self.basis.mix)
        # The log of the |s| of each anchor's nearest other puncture. t is measured from there.
        self.reach = np.append(np.log(spacing(D)), -log_abs(D[0]).max())

    def potential(self, x: Array, anchor: Array, log_s: Array) -> Array:
        """Q at points, with a first axis for the rows of x. `anchor` broadcasts against `log_s`."""
        far = anchor == len(self.D)
        S = np.exp(np.where(far, -log_s, log_s))[..., None]
        r, (a, b, c) = S / (self.D[np.where(far, 0, anchor)] + S), self.basis.triples.T
        base = (r**2).sum(axis=-1) - (r[..., self.tree.tail] * r[..., self.tree.head]).sum(axis=-1)
        terms = self._units * (r[..., a] / S) * r[..., b] * r[..., c]
        return (base - 1) / 4 + np.moveaxis(terms @ x.T, -1, 0)

    def solve(self, x: Array, points: Points) -> Array:
        """[[w, v], [w', v']] at the points, with further axes for the rows of x and the points."""
        ends = np.empty((2, 2, len(x), len(points.log)), complex)
        for which, values in self.panels(x, points):
            ends[..., which] = values[..., -1]
        return ends

    def panels(self, x: Array, points: Points) -> Iterator[tuple[Array, Array]]:
        """For each panel, the points whose rays reach it, and the solutions at its nodes."""
        a, t = points.anchor, points.log - self.reach[points.anchor]
        left = np.maximum(t.real - FIRST, 0)
        count = np.ceil(left / PANEL).astype(int)
        which, nodes = np.arange(len(a)), (t - left)[:, None] + np.log(PLACES)
        Q = self.potential(x, a[:, None], nodes + self.reach[a, None])
        w = _picard(Q, 1.0, 0.0, LOG_INTEGRAL, 1.0)
        u = _picard(Q, 0.0, -2 * w[1] @ LOG_INTEGRAL, LOG_INTEGRAL, 1.0)  # u = v - t w
        values = np.stack([w, u + nodes * w + [0 * w[0], w[0]]], axis=1)
        yield which, values
        for k in range(count.max(initial=0)):
            checkpoint()
            start, which = values[..., count[which] > k, -1:], which[count[which] > k]
            width = (left[which] / count[which])[:, None]
            nodes = points.log[which, None] + width * (PLACES + k - count[which, None])
            Q = self.potential(x, a[which, None], nodes)
            values = _picard(Q, start[0], start[1], INTEGRAL, width)
            yield which, values


def _picard(
    Q: Array, value: Array | float, slope: Array | float, integral: Array, width: Array | float
) -> Array:
    """Solve w' = slope - ∫ Q w and w = value + ∫ w' on panels. Return w and w' at the nodes."""

    def integrated(f: Array) -> Array:
        return (f.reshape(-1, NODES + 1) @ integral).reshape(f.shape) * width

    w = value + 0 * Q
    for _ in range(MAX_ITERATIONS):
        derivative = slope - integrated(Q * w)
        w, last = value + integrated(derivative), w
        if np.abs(w - last).max() < 1e-14 * (1 + np.abs(w).max()):
            break
    return np.array([w, derivative])
