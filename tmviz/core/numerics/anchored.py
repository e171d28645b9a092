"""Anchored points, which stay distinct where their positions would round to one number.

A finite set z_0, ..., z_{m-1} is held as its differences D[i, j] = z_i - z_j. Any other point z is
held as the number a of the nearest z_a, its anchor, and log s for the local coordinate s = z - z_a.
Anchor m is infinity, where s = 1 / (z - z_0).
"""

from typing import Any, NamedTuple

import numpy as np

from .arrays import INFINITY, Array, blockwise

AT_ANCHOR = -1e200  # stands for log 0, and stays finite under arithmetic
LOG_HUGE = 700.0  # a log beyond this is about to overflow: such a point stands at infinity
TIE = 1e8  # at this many times a cluster's size, the distances to its points share 8 digits


def log_abs(z: Array) -> Array:
    """log |z|, with log 0 = AT_ANCHOR."""
    with np.errstate(divide="ignore"):
        return np.maximum(np.log(np.abs(z)), AT_ANCHOR)


def log(z: Array) -> Array:
    """The principal logarithm, several times faster than NumPy's."""
    return log_abs(z) + 1j * np.angle(z)


def exp(z: Array) -> Array:
    """np.exp, but several times faster on long arrays: NumPy vectorises tan, and not cexp."""
    if z.size < 1000:  # the extra calls would cost more than they save
        return np.exp(z)
    t, w = np.tan(z.imag / 2), np.empty(z.shape, complex)
    r = np.exp(z.real) / (1 + t * t)
    w.real, w.imag = r * ((1 - t) * (1 + t)), r * (2 * t)
    return w


class Points(NamedTuple):
    """Anchored points: each one's anchor, and its log s. NaN means outside the domain."""

    anchor: Array
    log: Array

    @staticmethod
    def near(positions: Array, D: Array, z: Array) -> "Points":
        """Anchor the plain points z to the set with these positions and differences."""
        far, z = np.isinf(z), np.where(np.isinf(z), 1e300, z)
        return blockwise(lambda i: anchored(z[i, None] - positions, D, far[i]), len(z), len(D))

    def take(self, which: Any) -> "Points":
        """Select points, by any NumPy index."""
        return Points(self.anchor[which], self.log[which])

    def put(self, which: Any, points: "Points") -> None:
        """Overwrite the selected points, in place."""
        self.anchor[which], self.log[which] = points

    @property
    def at_anchor(self) -> Array:
        """Which points are exactly their anchors."""
        return self.log.real < AT_ANCHOR / 1e50

    @property
    def _underflows(self) -> Array:
        return self.log.real < -LOG_HUGE

    def offsets(self, X: Array) -> Array:
        """Return z - b_j, with a row for each point z, given X[i, j] = anchor i - b_j."""
        far = self.anchor == len(X)
        local = np.where(far, -self.log, self.log)
        local.real = np.minimum(local.real, LOG_HUGE)
        return X.take(np.where(far, 0, self.anchor), axis=0) + exp(local)[:, None]

    def positions(self, positions: Array) -> Array:
        """The points, rounded to plain complex numbers."""
        z = self.offsets(positions[:, None])[:, 0]
        return np.where((self.anchor == len(positions)) & self._underflows, INFINITY, z)

    def rebase(self, D: Array, X: Array | None = None) -> "Points":
        """Anchor the points to a set b with differences D. If b is new, X is as in `offsets`."""
        X = D if X is None else X
        m, n = X.shape
        a = self.anchor
        new = blockwise(lambda i: anchored(self.take(i).offsets(X), D), len(a), n)
        # exp(log) may have underflowed, so keep the log wherever the anchor is the same point.
        same = (a < m) & (new.anchor < n) & (X[a % m, new.anchor % n] == 0)
        same |= (a == m) & (new.anchor == n) & self._underflows
        return Points(new.anchor, np.where(same, self.log, new.log))

    def in_half_plane(self, m: int) -> "Points":
        """Move points that round-off left below the axis onto it. The m anchors must be real."""
        sign = np.where(self.anchor == m, -1, 1)
        angle = (sign * self.log.imag + np.pi / 2) % (2 * np.pi) - np.pi / 2
        return Points(self.anchor, self.log.real + 1j * sign * np.clip(angle, 0, np.pi))


def anchored(offsets: Array, D: Array, infinite: Any = False) -> Points:
    """Anchor points to the set with differences D, given offsets[i, j] = point i - z_j."""
    rows = np.arange(len(offsets))
    anchor = np.argmin(np.abs(offsets), axis=1)
    far = np.abs(offsets[:, 0]) > 2 * np.abs(D[0]).max()
    # Distances to a far, tight cluster round alike. Compare |s + D|² - |s|², which does not cancel.
    used = np.flatnonzero(np.bincount(anchor))
    gaps = np.zeros(len(D))
    gaps[used] = spacing(D, used)
    tied = rows[~far & (np.abs(offsets[rows, anchor]) / TIE > gaps[anchor])]
    while len(tied):
        d, s = D[anchor[tied]], offsets[tied, anchor[tied], None]
        d = np.where(np.abs(d) < 2 * np.abs(s), d, 0)  # no other can be nearer
        gain = (d * ((d + 2 * s) / np.abs(s)).conj()).real + np.abs(d) / TIE  # so the loop ends
        better = gain.min(axis=1) < 0
        tied = tied[better]
        anchor[tied] = gain.argmin(axis=1)[better]
    local = log(offsets[rows, np.where(far, 0, anchor)])
    local = np.where(infinite, AT_ANCHOR, np.where(far, -local, local))
    return Points(np.where(far, len(D), anchor), local)


def differences(gaps: Array) -> Array:
    """Return D for increasing real points with these gaps. It only adds, so nothing cancels."""
    index = np.arange(len(gaps) + 1)
    upper = ((index[:, None] < index) * np.concatenate([[0], gaps])).cumsum(axis=1)
    return upper.T - upper


def with_points(D: Array, anchor: Array, offset: Array) -> Array:
    """Extend D by points at these offsets from these anchors."""
    anchor, offset = np.append(np.arange(len(D)), anchor), np.append(np.zeros(len(D)), offset)
    return D[anchor][:, anchor] + (offset[:, None] - offset)


def spacing(D: Array, which: Array | None = None) -> Array:
    """Return the distance to the nearest neighbour, for all points or for those in `which`."""
    distance = np.abs(D if which is None else D[which])
    if which is None:
        distance.flat[:: len(D) + 1] = np.inf
    else:
        distance[np.arange(len(which)), which] = np.inf
    return distance.min(axis=1)


def coarse_to_fine(D: Array, first: int | None = None) -> tuple[Array, Array]:
    """Order the points so that each is the farthest from those before it.

    Return the order and those distances. The points numbered below `first` come before the others.
    """
    distance = np.abs(D)
    order, reach, nearest = [0], [np.inf], distance[0].copy()
    for count in range(1, len(D)):
        order.append(int(np.argmax(nearest[: first if first and count < first else None])))
        reach.append(nearest[order[-1]])
        nearest = np.minimum(nearest, distance[order[-1]])
    return np.array(order), np.array(reach)


def index_pairs(count: Array) -> tuple[Array, Array]:
    """Return all pairs (i, j) with 0 ≤ j < count[i], as an array of i and an array of j."""
    owner = np.repeat(np.arange(len(count)), count)
    return owner, np.arange(len(owner)) - (np.cumsum(count) - count)[owner]
