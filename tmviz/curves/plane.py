"""The plane in which a domain's curves are read: its double, turned so that no rays coincide."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..core.domains.model import Model
from ..core.homotopy.braids import Word
from ..core.numerics.anchored import Points, exp, log
from ..core.numerics.arrays import Array, cross
from .dynnikov import cyclically_reduced

# The direction from the first point to the second. No symmetric configuration then has two points
# with one real part. Saved curves are coordinates in this plane, so it must never change.
SLANT = np.exp(0.137j)
CHORD = 0.1  # a step this short, relative to the nearest puncture, follows the path closely
FAR_CHORD = 0.03  # the same near a chart's pole, where a picture magnifies the path
ON_AXIS = 1e-10  # an `elevation` that is 0 but for round-off, as symmetry can make it
HALVINGS = 2100  # of a step: enough to exhaust the floats, if the path has a jump
DRAWN_HALVINGS = 24  # a drawn path may run through a vertex, and comes this close to it


class Jump(ArithmeticError):
    """A path leaves its domain, or jumps across a slit."""


def slanted(D: Array) -> Array:
    """The differences D, or each of a stack of them, turned to the standard direction."""
    return D * (SLANT / np.sign(D[..., 1:2, :1]))


def order_of(D: Array) -> Array:
    """The numbers of the points, from left to right."""
    return np.argsort((D.real > 0).sum(axis=1))


def passes_below(start: Array, end: Array) -> Array:
    """1 where a straight step crosses the ray below a point to the right, -1 to the left, else 0.

    The arguments are the offsets of the step's ends from the points.
    """
    way = (end.real > 0).astype(int) - (start.real > 0)
    return way * (way * cross(np.sign(start), np.sign(end)) > 0)


def read_word(offsets: Array) -> Word:
    """The word of a closed polyline. It has a row of offsets from the points, left to right."""
    ways = passes_below(offsets, np.roll(offsets, -1, axis=0))
    step, place = np.nonzero(ways)
    letters = ways[step, place] * (place + 1)
    return cyclically_reduced(letters[np.lexsort([letters, step])].tolist())


@np.errstate(all="ignore")
def refined(
    offsets: Callable[[Array], Array], t: Array, halvings: int | None = None, chord: Any = CHORD
) -> Array:
    """Add parameters between those of t, until each step is short beside the nearest point.

    `offsets` gives a row for each parameter: the path's point, less each of the points to avoid.
    Unless `halvings` sets a limit, a path that cannot be resolved raises Jump.
    """
    Z = offsets(t)
    for _ in range(halvings or HALVINGS):
        if np.isnan(Z).any() and not halvings:
            raise Jump
        if not len(long := np.flatnonzero((np.abs(Z[1:] / Z[:-1] - 1) > chord).any(axis=1))):
            return t
        middle = (t[long] + t[long + 1]) / 2
        if not halvings and ((middle == t[long]) | (middle == t[long + 1])).any():
            break
        t, Z = np.insert(t, long + 1, middle), np.insert(Z, long + 1, offsets(middle), axis=0)
    if not halvings:
        raise Jump
    return t


def polyline(points: Points, D: Array) -> Callable[[Array], Points]:
    """The path that is at point k for t = k, and straight between in the local coordinate."""
    (a, L), m = points, len(D)
    ahead = points.take(slice(1, None)).offsets(D)[np.arange(len(a) - 1), a[:-1] % m]
    start, end = exp(L), np.append(np.where(a[:-1] == m, 1 / ahead, ahead), exp(L[-1:]))

    def path(t: Array) -> Points:
        k = t.astype(int)
        return Points(a[k], log(start[k] + (t - k) * (end - start)[k])).rebase(D)

    return path


class Plane:
    """The punctures of a model's double, of which one is at infinity.

    `D` has the differences of the others, and `order` their numbers from left to right. A point of
    the plane is anchored to them. Its *offsets* are that point less each of them.
    """

    def __init__(self, model: Model):
        self.model, D = model, model.double.D
        self.turn = SLANT / np.sign(D[1, 0])  # takes the double's coordinate to this one
        self.D = slanted(D)
        self.order = order_of(self.D)
        self._inverted = model.pivot < len(model.D)

    def offsets(self, points: Points, mirrored: bool = False) -> Array:
        """The offsets of points of the chart, or of their mirror images."""
        model = self.model
        Z = points.offsets(model.anchor_offsets)
        Z = Z[:, model.mirror].conj() if mirrored else Z
        if self._inverted:
            with np.errstate(all="ignore"):  # the pivot's own column is dropped
                Z = Z / Z[:, model.pivot, None] / model.D[:, model.pivot]
        return Z[:, model.double_punctures] * self.turn

    def log_scale(self, points: Points) -> Array:
        """The log of how much this plane magnifies the domain, at points of the chart."""
        model = self.model
        scale = -model.chart.log_derivative(points).real
        if self._inverted:
            scale -= 2 * np.log(np.abs(points.offsets(model.anchor_offsets)[:, model.pivot]))
        return scale

    def in_model(self, points: Points) -> Points:
        """Points of the plane, anchored to the model's points. They may lie below its axis."""
        model, (a, L) = self.model, points
        far = a == len(self.D)
        anchor = model.double_punctures[np.where(far, 0, a)]
        offset = exp(np.where(far, -L, L)) / self.turn
        if self._inverted:
            to_pivot = model.D[anchor, model.pivot]
            offset = offset * to_pivot**2 / (1 - offset * to_pivot)
            offset = np.where(far, -1 / (exp(-L) / self.turn - 1 / to_pivot), offset)
            anchor = np.where(far, model.pivot, anchor)
        return Points(anchor, log(offset))

    def elevation(self, points: Points) -> Array:
        """For points of the plane, a number that is positive above the model's axis."""
        a, L = self.in_model(points)
        z = self.model.D[a, self.model.mirror[a]] / 2 + exp(L)
        return z.imag / np.abs(z) / (1 + np.abs(z) * self._inverted)  # continuous at infinity

    def upper_half(self, points: Points) -> Points:
        """The part of a symmetric closed path that lies above the axis, with its ends on that."""
        height = self.elevation(points)[:-1]
        index = (height.argmin() + np.arange(len(height) + 1)) % len(height)
        above, path = np.flatnonzero(height[index] > 0), polyline(points.take(index), self.D)

        def crossing(k: int) -> float:
            ends = self.elevation(path(k + np.arange(2.0)))
            if np.abs(ends).min() < ON_AXIS:
                return k + int(np.abs(ends).argmin())
            return brentq(lambda t: self.elevation(path(np.array([t])))[0], k, k + 1)

        return path(np.unique([crossing(above[0] - 1), *above, crossing(above[-1])]).astype(float))

    def to_chart(self, points: Points) -> Points:
        """Points of the plane as points of the chart. Those below the axis are reflected."""
        model, (a, L) = self.model, self.in_model(points)
        if model.real:
            below = self.elevation(points) < 0
            a, L = np.where(below, model.mirror[a], a), np.where(below, L.conj(), L)
        return model.leave(Points(a, L))

    def to_domain(self, points: Points) -> Array:
        """A path of the plane as a polyline in the domain, with more points where that bends."""
        chart, t = self.model.chart, np.arange(len(points.log), dtype=float)
        path = polyline(self.to_chart(points), chart.D)
        X = np.hstack([chart.D, -chart.poles.offsets(chart.D).T]) if chart.poles else chart.D
        chords = np.where(np.arange(X.shape[1]) < len(chart.D), CHORD, FAR_CHORD)
        found = path(refined(lambda t: path(t).offsets(X), t, DRAWN_HALVINGS, chords))
        return chart.push(found.in_half_plane(len(chart.D)) if chart.half else found)

    def words(self, path: Callable[[Array], Points], t: Array, is_arc: bool) -> list[Word]:
        """The words on the double of a path in the chart. A loop beside a boundary has two."""
        points = path(refined(lambda t: self.offsets(path(t)), t))
        parts = [self.offsets(points)]
        if self.model.real:
            mirrored = self.offsets(points, mirrored=True)
            parts = [np.vstack([*parts, mirrored[::-1]])] if is_arc else [*parts, mirrored]
        return [read_word(part[:, self.order]) for part in parts]


@lru_cache(maxsize=64)
def plane_of(model: Model) -> Plane:
    """The plane of a model, which all of its curves share."""
    return Plane(model)
