"""Closed hyperbolic geodesics as polylines.

Errors grow exponentially along a geodesic, so it is traced in short pieces. In the frame of each
puncture of its word, the geodesic is a semicircle. We come down from the puncture to the top of
that semicircle, turn by a right angle, and go on to the next such point.
"""

import numpy as np

from ..core.homotopy.braids import Word
from ..core.numerics.anchored import Points, exp
from ..core.numerics.arrays import Array
from ..core.numerics.work import checkpoint
from .plane import order_of
from .uniformization import Metric, adjugate

START = -2.0  # the log of the offset from a puncture, over its spacing, at which a descent begins
STEP = 0.06  # in log s, and in length; the geodesic then strays by about 1e-6

State = tuple[Points, Array, Array]  # points, p = d log s / d length, and dp / d log s


def closed_geodesic(metric: Metric, word: Word) -> State:
    """The states along the closed geodesic with this word. The last is the first again."""
    steps, length = list(metric.steps(word)), metric.length(word)
    tail, head = _axes(metric.holonomy(word)[0], steps)
    # Each top's distance along the geodesic from the first one.
    cusps = np.array([step[:, 0] for step in steps]).T
    gaps = np.log(np.abs((cusps[0] - tail * cusps[1]) / (cusps[0] - head * cusps[1])))
    tops = (np.cumsum(gaps) - gaps) % length
    order = np.argsort(tops)
    anchors = order_of(metric.D)[np.abs(word) - 1]
    state, height = _descent(metric, anchors[order], ((tail + head) / 2)[order])
    points, p, b = _flow(metric, state, np.log(2 * height / np.abs(head - tail)[order]))[0]
    turn = 1j * np.sign(head - tail)[order]
    lengths = np.diff(tops[order], append=length)
    points, p, b = _flow(metric, (points, turn * p, turn * b), lengths)[1]
    ring = np.append(np.arange(len(p)), 0)
    return points.take(ring), p[ring], b[ring]


def equidistant(metric: Metric, geodesic: State, distance: float) -> Points:
    """The points at this distance to the left of a geodesic; or to its right, if it is negative."""
    points, p, b = geodesic
    return _flow(metric, (points, 1j * p, 1j * b), np.full(len(p), distance))[0][0]


def _axes(holonomy: Array, steps: list[Array]) -> tuple[Array, Array]:
    """The two ends of the geodesic in each letter's frame. Each is followed the stable way."""

    def attracting(M: Array) -> Array:
        values, vectors = np.linalg.eig(M)
        return vectors[:, np.abs(values).argmax()].real

    tails, heads = [attracting(adjugate(holonomy))], [attracting(holonomy)]
    for forwards, backwards in zip(steps, steps[::-1]):
        for ends, step in ((tails, adjugate(forwards)), (heads, backwards)):
            ends.append((end := step @ ends[-1]) / np.abs(end).max())
    (a, b), (c, d) = np.array(tails[:-1]).T, np.array(heads[:0:-1]).T
    return a / b, c / d


def _descent(metric: Metric, anchors: Array, x: Array) -> tuple[State, Array]:
    """States close to these punctures, heading down the lines Re g = x; and their Im g."""
    t = START + 1j * x
    for _ in range(4):  # Newton's method, in which dg / dt = -i / w²
        points = Points(anchors, t + metric.reach[anchors])
        (w, v), (dw, _) = metric.solve(metric.x, points)[:, :, 0]
        g = 1j * (metric.a[anchors] - v / w)
        t = t - 1j * (g.real - x) * w**2
    return (points, g.imag * w**2, 2 * g.imag * w * dw - 1), g.imag


def _flow(metric: Metric, state: State, lengths: Array) -> tuple[State, State]:
    """Follow geodesics for these lengths. Return their last states, and all others in order."""
    (a, L), p, b = state
    a, Y, left, record = a.copy(), np.array([L, p, b]), lengths.copy(), []

    def rates(anchor: Array, Y: Array) -> Array:
        L, p, b = Y
        return np.array(
            [p, p * b, (b**2 - 1) / 2 - 2 * metric.potential(metric.x, anchor, L)[0] * p**2]
        )

    while len(i := np.flatnonzero(np.abs(left) > 0)):
        checkpoint()
        record.append((i, a[i], *Y[:, i]))
        h = np.clip(left[i], *np.outer([-STEP, STEP], 1 / np.maximum(np.abs(Y[1, i]), 1)))
        k1 = rates(a[i], Y[:, i])
        k2 = rates(a[i], Y[:, i] + h / 2 * k1)
        k3 = rates(a[i], Y[:, i] + h / 2 * k2)
        k4 = rates(a[i], Y[:, i] + h * k3)
        a[i], Y[:, i] = _anchored_anew(metric.D, a[i], Y[:, i] + h / 6 * (k1 + 2 * (k2 + k3) + k4))
        left[i] -= h
    which, *columns = map(np.concatenate, zip(*record))
    anchors, L, p, b = (column[np.argsort(which, kind="stable")] for column in columns)
    return (Points(a, Y[0]), Y[1], Y[2]), (Points(anchors, L), p, b)


def _anchored_anew(D: Array, anchor: Array, Y: Array) -> tuple[Array, Array]:
    """Give states their nearest anchors. The velocity dz / d length and its z-derivative stay."""
    (L, p, b), new = Y, Points(anchor, Y[0]).rebase(D)
    before, after = (np.where(a == len(D), -1, 1) for a in (anchor, new.anchor))
    speed = before * after * p * exp(before * L - after * new.log)
    return new.anchor, np.array([new.log, speed, b + before * p - after * speed])
