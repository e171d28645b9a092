"""The quotient of a punctured sphere by a Möbius map of finite order that permutes the punctures.

As in the core, the finite punctures are given by their differences D, and infinity is numbered
last. Every formula here only multiplies differences, so that crowded punctures keep their digits.
"""

import numpy as np
from scipy import special

from ..core.differentials.rational import Factored, pivot
from ..core.domains.charts import inverted
from ..core.numerics.anchored import with_points
from ..core.numerics.arrays import Array
from ..core.numerics.tree import Tree
from ..core.periods.pivot import pivoted
from ..core.periods.seed import transplant

MISFIT = 1e-8  # in log |u|: a model that is further from symmetric is not symmetric by rounding


class NoQuotient(ArithmeticError):
    """The model lacks the symmetry, or its quotient is too crowded for floats."""


class Quotient:
    """The quotient by the map that performs `rotation`. Its punctures have the differences `D`.

    The map's fixed points a and b go to 0 and infinity in the coordinate u, and in w = u^n. If
    they are no punctures, they get the next two numbers. `like` is the quotient of another sphere,
    whose a and b must correspond to this one's.
    """

    _a: int  # the numbers of the fixed points
    _b: int
    _u: Array
    _U: Array  # the differences of u

    def __init__(self, D: Array, rotation: Array, like: "Quotient | None" = None):
        self._whole, m = D, len(D)
        self._find_coordinate(rotation, like)
        # The points in the plane of u: a, and the punctures that are not fixed.
        self._cover = np.setdiff1d(np.append(np.arange(m + 1), self._a), [self._b])
        step = np.searchsorted(self._cover, np.append(rotation, [m + 1, m + 2])[self._cover])
        self._u, self._U = self._u[self._cover], self._U[np.ix_(self._cover, self._cover)]
        moved = self._u != 0
        if not np.abs(np.log(np.abs(self._u[step][moved] / self._u[moved]))).max() < MISFIT:
            raise NoQuotient
        powers = [np.arange(len(step))]
        while (step[powers[-1]] != powers[0]).any():
            powers.append(step[powers[-1]])
        first, self._orbit = np.unique(np.min(powers, axis=0), return_inverse=True)
        self._powers = np.array(powers)[:, first]  # a column for each orbit
        W = self._U[first][:, self._powers].prod(axis=1)  # u_i^n - u_j^n = Π (u_i - ω^k u_j)
        if not (np.isfinite(W).all() and np.count_nonzero(W) == W.size - len(W)):
            raise NoQuotient
        tree = Tree.spanning(W)
        self.D = tree.differences(tree.edges(W))

    def _find_coordinate(self, rotation: Array, like: "Quotient | None") -> None:
        """Find u = (z - a) / (z - b) and its differences U, for the punctures and then a and b."""
        m, numbers = len(self._whole), np.arange(len(rotation))
        l = m if rotation[m] != m else int(np.argmax(rotation != numbers))
        D = inverted(self._whole, l)
        to_a, to_b, span = _from_fixed_points(D, pivoted(rotation, l))
        self._direction = np.sign(span) / np.sign(D[1, 0])
        if like and (self._direction / like._direction).real < 0:
            to_a, to_b, span = to_b, to_a, -span
        u, U = np.append(to_a / to_b, 1), np.zeros((m + 1, m + 1), complex)
        U[:m, :m] = D / to_b * (span / to_b[:, None])
        U[:m, m], U[m, :m] = -span / to_b, span / to_b
        numbers[[l, m]] = m, l  # this undoes the pivot
        self._u, self._U = np.append(u[numbers], [0, 0]), np.zeros((m + 3, m + 3), complex)
        self._U[: m + 1, : m + 1] = U[np.ix_(numbers, numbers)]
        self._U[:, m + 1], self._U[m + 1] = self._u, -self._u
        self._a, self._b = (
            numbers[np.argmin(np.abs(to))] if (to == 0).any() else spare
            for to, spare in ((to_a, m + 1), (to_b, m + 2))
        )

    def descend(self, permutation: Array, flip: bool) -> Array:
        """How another symmetry permutes the quotient's punctures; `flip` if it reflects."""
        moved = self._cover[self._u != 0]
        u = self._u[self._u != 0]
        images, u = u[np.searchsorted(moved, permutation[moved])], u.conj() if flip else u
        # The symmetry multiplies either u or 1 / u by a constant.
        keeps, swaps = (np.abs(c / c[0] - 1).max() for c in (images / u, images * u))
        whole = np.append(permutation, [0, 0])
        whole[[self._a, self._b]] = (self._a, self._b)[:: 1 if keeps < swaps else -1]
        orbit = np.full(len(whole), len(self.D))
        orbit[self._cover] = self._orbit
        return orbit[whole[np.append(self._cover[self._powers[0]], self._b)]]

    def lift(self, phi: Factored) -> Factored:
        """Pull back a differential on a similar copy of the quotient, up to a positive factor."""
        phi, n, m = transplant(phi, self.D), len(self._powers), len(self._whole)
        anchors = self._powers[:, phi.home]
        u, turns = self._u[anchors], np.exp(2j * np.pi * np.arange(n) / n)[:, None]
        beside = u * special.expm1(special.log1p(phi.offsets / u[0] ** n) / n)
        offsets = np.where(u == 0, phi.offsets ** (1 / n) * turns, beside)
        order = phi.order[self._orbit]
        order = np.where(self._u == 0, n * (order + 2) - 2, order)
        order = np.append(order, np.tile(phi.order[phi.m :], n))
        D = with_points(self._U, anchors.ravel(), offsets.ravel())
        # Move the whole sphere's own infinity there, which gives its place in the list to b.
        l = int(np.argmax(np.append(self._cover, m) == m))
        lifted = pivot(Factored(D, order, phi.log_C, len(self._cover)), l)
        numbers = np.append(np.where(self._cover == m, self._b, self._cover), [m + 3] * u.size)
        index = np.argsort(numbers, kind="stable")
        index = index[(numbers[index] < m) | (lifted.order[index] != 0)]
        lifted = Factored(lifted.D[np.ix_(index, index)], lifted.order[index], lifted.log_C, m)
        return transplant(lifted, self._whole)


def _from_fixed_points(D: Array, rotation: Array) -> tuple[Array, Array, complex]:
    """The punctures' offsets from the fixed points a and b of a map that moves infinity; and a - b.

    The map is z -> p + ρ / (z - q). So a puncture's two offsets solve t² - s t + c = 0, where s is
    the sum of its offsets from p and q, and c = (z - p) (z - q) - ρ = (z - its image) (z - q).
    """
    m, p, q = len(D), rotation[-1], int(np.argmax(rotation == len(D)))
    other = int(np.argmax(np.arange(m) != q))
    unit = np.sqrt(np.abs(D[rotation[other], p])) * np.sqrt(np.abs(D[other, q]))  # √|ρ|
    D = D / unit
    rho = D[rotation[other], p] * D[other, q]
    s, span = D[:, p] + D[:, q], np.sqrt(D[p, q] ** 2 + 4 * rho + 0j)
    c = np.where(np.arange(m) == q, -rho, D[np.arange(m), rotation[:m] % m] * D[:, q])
    to_a, to_b = (s - span) / 2, (s + span) / 2
    nearer = np.abs(to_a) < np.abs(to_b)  # that root has cancelled, so take it from the product
    to_a, to_b = np.where(nearer, c / to_b, to_a), np.where(nearer, to_b, c / to_a)
    return unit * to_a, unit * to_b, unit * span
