"""The differential whose horizontal leaves are closed, and fill cylinders of given heights.

Cut the plane along the ray below each zero and pole b of φ. Then ζ = ∫ √φ dz has one value at each
b, and a path that crosses the cut of b turns ζ into 2 ζ(b) - ζ. The *level* of b is Im ζ(b). For
the differential that we seek, it is a sum of the cylinders' heights with integer coefficients,
which depend only on the curves and on how the b lie among each other. By the theorem of Hubbard and
Masur, the levels determine φ.

We find the levels where that is easy: on a sphere whose curves are round, and far apart. Then the
punctures move to their true places. Newton's method keeps the periods at their levels, and the
levels follow the braid of the b exactly. A step counts only if each period then misses its level by
less than a third of the least height. So no step can reach the differential of another curve.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from ..braids.tracks import braid_of
from ..core.differentials.norm import l1_norm
from ..core.differentials.rational import Factored, Sum, aberth
from ..core.domains.model import Model
from ..core.homotopy.braids import Word
from ..core.homotopy.motion import Motion, straight_frames
from ..core.numerics.anchored import Points, log, with_points
from ..core.numerics.arrays import Array, cross
from ..core.numerics.immutable import cached
from ..core.numerics.work import checkpoint
from ..core.periods.flow import Stalled
from .dynnikov import Coordinates, acted_on, span, union, untangling
from .plane import order_of, passes_below

ACCEPTED, AIMED = 0.33, 0.12  # a step's miss, as a share of the least height or of φ's local size
FIRST_STRIDE, LEAST_STRIDE, LONGEST_STRIDE = 0.4, 1e-5, 2.0  # in the logs of the differences
MAX_STEPS = 20_000  # a curve with a million strands takes a few thousand
MAX_CORRECTIONS = 150  # five reach a simple φ; a zero of order 8 gains a digit in every five
# φ's local size counts as at least this share of the least height or circumference. Where φ is
# smaller still, as in a tight cluster, the levels hardly fix its zeros, and need not.
NEGLIGIBLE = 0.1
CONVERGED = 1e-13  # the miss at which the periods' own error takes over
# A change of φ that moves the periods by less than this share is not made: round-off would set it.
UNSEEN = 1e-12
SEPARATIONS = 4, 30, 1000  # of the round curves' gaps, for each level of nesting; tried in turn
SCATTER = 0.2  # of the gaps. Points exactly on a line would have zeros on poles, which is slow.


class Levels:
    """A differential φ, with the levels that its zeros and poles should have.

    `levels` has a row for each of them, and a column of integers for each curve. `signs` takes
    values of ζ to the `periods` along the edges of φ's tree.
    """

    def __init__(self, phi: Factored, levels: Array, heights: Array):
        self.phi, self.heights, tree = phi, heights, phi.tree
        logs, self._jacobian = tree.periods(phi.root)
        self.periods, self.signs = np.exp(logs) * _branches(phi), _signs(phi)
        self.levels = levels * (-1 if self.periods.imag @ self.signs @ levels @ heights < 0 else 1)
        self._goal = self.signs @ self.levels

    @cached
    def _sizes(self) -> Array:
        """The size of ζ around each edge. Unlike its period, that stays as two zeros meet."""
        phi, tree = self.phi, self.phi.tree
        distance = np.abs(phi.D[tree.tail])
        radius = np.maximum(np.sort(distance[:, : phi.m])[:, 1], np.abs(tree.edges(phi.D)))
        logs = np.log(np.maximum(distance, radius[:, None])) @ phi.order + np.real(phi.log_C)
        least = NEGLIGIBLE * min(self.heights.min(), self.circumferences.min())
        return np.maximum(radius * np.exp(logs / 2), np.abs(self.periods)).clip(least)

    @cached
    def miss(self) -> float:
        """The largest error of a level, as a share of the least height or of φ's size nearby."""
        return self._error(np.minimum(self._sizes, self.heights.min()))

    @cached
    def relative_miss(self) -> float:
        """The largest error of a level, as a share of φ's size nearby."""
        return self._error(self._sizes)

    def _error(self, unit: Array) -> float:
        return float(np.abs((self._goal @ self.heights - self.periods.imag) / unit).max())

    @property
    def area(self) -> float:
        """The norm of the differential that has exactly these levels.

        Its error is of the second order in the miss.
        """
        return float(self.circumferences @ self.heights) * 2 - l1_norm(
            self.phi, Model.of_differences(self.phi.D)
        )

    @cached
    def circumferences(self) -> Array:
        """Those of the cylinders on the sphere: half of the area's derivatives in the heights."""
        order, real = order_of(self.phi.D), np.linalg.solve(self.signs[:, 1:], self.periods.real)
        x, y = _corners(np.append(0, real)[order, None]), _corners(self.levels[order])
        return np.abs(cross(x[:-1] + 1j * y[:-1], x[1:] + 1j * y[1:]).sum(axis=0)) / 2

    def step(self, D: Array, heights: Array, share: float = 1.0) -> "Levels":
        """Move the punctures to D, and take this share of Newton's step for these heights."""
        checkpoint()
        phi, tree = self.phi, self.phi.tree
        moved = _with_punctures_at(phi, D)
        change = self._jacobian @ log(tree.edges(moved) / tree.edges(phi.D))
        weights = np.abs(self.periods / np.abs(self.periods).max()) ** 2
        common = change @ weights / weights.sum()  # C makes up for it
        predicted = self.periods * (1 + change - common)
        x = self._newton(self._goal @ heights - predicted.imag) * share
        new = _changed(Factored(moved, phi.order, phi.log_C - 2 * common, phi.m), x)
        between = _half_way(moved, new)
        levels = self.levels[order_of(phi.D)]
        _braid_levels(levels, braid_of(np.array([phi.D, moved, between, new.D])))
        return Levels(new, levels[np.argsort(order_of(new.D))] - levels[0], heights)

    def _newton(self, miss: Array) -> Array:
        """The moves of the zeros, and then δlog C, that change the periods' levels by `miss`."""
        phi, tree, scales = self.phi, self.phi.tree, self.phi.scales
        moves = np.vstack([np.zeros((phi.m, len(scales))), np.diag(scales)])
        edges = (moves[tree.head] - moves[tree.tail]) / tree.edges(phi.D)[:, None]
        rates = np.column_stack([self._jacobian @ edges, np.full(len(edges), 0.5)])
        unit = self._sizes
        rates *= (self.periods / unit)[:, None]
        x = np.linalg.lstsq(np.hstack([rates.imag, rates.real]), miss / unit, UNSEEN)[0]
        return (x[: len(x) // 2] + 1j * x[len(x) // 2 :]) * np.append(scales, 1)


def _branches(phi: Factored) -> Array:
    """The sign of √φ at each edge's start, against the principal roots, whose cuts run left."""
    factors = np.column_stack([phi.D[phi.tree.tail], phi.tree.edges(phi.D)])
    return (-1) ** ((factors.real < 0) & (factors.imag < 0)).sum(axis=1)


def _signs(phi: Factored) -> Array:
    """The matrix that takes the values of ζ to the periods. An edge may cross several cuts."""
    tree, order = phi.tree, order_of(phi.D)
    edges, ends = np.arange(len(tree.tail)), (phi.D[tree.tail], phi.D[tree.head])
    ways = passes_below(*ends)[:, order]
    count = np.abs(ways).sum(axis=1, keepdims=True)
    before = np.cumsum(np.abs(ways), axis=1) - 1
    before = np.where(ways < 0, count - 1 - before, before)
    signs = (2 * np.abs(ways) * (1 - 2 * (before % 2)))[:, np.argsort(order)]
    signs[edges, tree.head], signs[edges, tree.tail] = 1 - 2 * (count[:, 0] % 2), -1
    return signs


def _corners(values: Array) -> Array:
    """The corners of the polygon that ζ makes of the cut plane. `values` are its sides' middles."""
    turns = (-1) ** np.arange(len(values))[:, None]
    first = (turns * values).sum(axis=0)
    return np.vstack([first, turns * (2 * np.cumsum(turns * values, axis=0) - first)])


def _braid_levels(levels: Array, braid: Word) -> None:
    """Change the levels, listed from left to right. A point that crosses a cut is reflected."""
    for letter in braid:
        left, right = levels[abs(letter) - 1 : abs(letter) + 1].copy()
        pair = (right, 2 * right - left) if letter > 0 else (2 * left - right, left)
        levels[abs(letter) - 1 : abs(letter) + 1] = pair


def _with_punctures_at(phi: Factored, D: Array) -> Array:
    """φ's differences once its punctures are at D, and its zeros have gone along with them.

    Each zero follows the similarity that best fits the punctures near it. `transplant` would tear
    apart two close zeros whose nearest punctures differ.
    """
    distance = np.abs(phi.D[phi.m :, : phi.m])
    weight = (distance.min(axis=1, keepdims=True) / distance) ** 2
    old, new = (X[: phi.m, phi.home].T for X in (phi.D, D))
    unit = phi.scales[:, None]
    total = (weight**2).sum(axis=1, keepdims=True)
    a, b = ((weight**2 * X).sum(axis=1, keepdims=True) / total for X in (old, new))
    p, q = weight * (old - a) / unit, weight * (new - b) / unit
    least = 1e-9  # keeps the quotient finite for a zero on a pole
    ratio = ((p.conj() * q).sum(axis=1) + least) / ((p.conj() * p).sum(axis=1) + least)
    return with_points(D, phi.home, b[:, 0] + ratio * (phi.offsets - a[:, 0]))


def _changed(phi: Factored, x: Array) -> Factored:
    """φ + δφ, for the moves x of the zeros and of log C. Zeros can meet and part on that line."""
    m, moves, factor = phi.m, x[:-1], 1 + x[-1]

    def log_slope(anchor: Array, offset: Array) -> Array:
        inverse = 1 / (phi.D[anchor, m:] + offset[:, None])
        return inverse.sum(axis=1) + inverse**2 @ moves / (factor - inverse @ moves)

    # The guess is turned a little, since Aberth's method would keep two real zeros real.
    guess = moves / factor * (1 + 0.05j)
    guess /= np.maximum(np.abs(guess) / phi.scales, 1)
    zeros = aberth(phi.D[:m, :m], phi.home, phi.offsets + guess, log_slope, 1e-6)
    return Factored(with_points(phi.D[:m, :m], *zeros), phi.order, phi.log_C + np.log(factor), m)


def _half_way(D: Array, new: Factored) -> Array:
    """The differences half way from D to those of `new`. A zero that passes infinity goes round."""
    m, zeros = new.m, np.arange(new.m, len(D))
    home = np.abs(D[m:, :m]).argmin(axis=1)
    before, after = D[zeros, home], new.D[zeros, home]
    far = np.minimum(np.abs(before), np.abs(after)) > np.abs(D[:m, :m]).max()
    offsets = np.where(far, before * np.sqrt(after / before), (before + after) / 2)
    return with_points(D[:m, :m], home, offsets)


@np.errstate(all="ignore")  # a step that is too long may overflow, and is then refused
def solve_heights(D: Array, curves: Sequence[Coordinates], heights: Array) -> Levels:
    """Find φ on the sphere with punctures D, for distinct, disjoint curves; or raise Stalled."""
    slides = untangling(union(curves))
    braid = [letter for slide in slides for letter in slide]
    spans = [span(acted_on(curve, braid)) for curve in curves]
    rows, order = _waypoints(order_of(D), slides)
    found = _start(order, spans)
    start, ones = found.phi.D[: len(D), : len(D)], np.ones(len(curves))
    frames = np.array([D, *(z[:, None] - z for z in rows), start])
    motion = Motion(straight_frames(frames, lambda D: D))
    found = _follow(found, lambda s: (motion.at(1 - s)[0], ones), motion.length)
    logs = np.log(heights)
    found = _follow(found, lambda s: (D, np.exp(s * logs)), np.abs(logs).max())
    return _converged(found, CONVERGED)


def _waypoints(order: Array, slides: list[Word]) -> tuple[list[Array], Array]:
    """Rows of positions that perform the slides, near a line; and the order after them."""
    scatter, rows = _scatter(len(order)), []
    for slide in slides:
        before, order = np.argsort(order), order.copy()
        for letter in map(abs, slide):
            order[[letter - 1, letter]] = order[[letter, letter - 1]]
        after = np.argsort(order)
        mover = np.argmax(np.abs(after - before))
        way = np.sign(after[mover] - before[mover])
        for t in (0.3 / len(slide), 1 - 0.3 / len(slide)):
            z = before + t * (after - before) + scatter
            z[mover] = z[mover].real - 0.8j * way * np.sign(slide[0])
            rows.append(z)
    return rows, order


def _scatter(count: int) -> Array:
    """Small imaginary offsets with no pattern, by the golden angle."""
    return 1j * SCATTER * np.sin(2.4 * np.arange(count) + 1)


def _start(order: Array, spans: list[range]) -> Levels:
    """The differential for heights of 1, on a sphere where the curves surround these places."""
    m = len(order)
    depth = np.array([sum(k in s and k + 1 in s for s in spans) for k in range(m - 1)])
    for separation in SEPARATIONS:
        gaps = float(separation) ** -depth * (1 + _scatter(m - 1))
        line = np.zeros((m, m), complex)
        for k, gap in enumerate(gaps):
            line[k + 1 :, : k + 1] += gap
        place = np.argsort(order)
        D = (line - line.T)[np.ix_(place, place)]
        with suppress(Stalled, np.linalg.LinAlgError):
            found = _with_levels(_guess(D, order, spans), [order[s] for s in spans])
            if found.miss < ACCEPTED or (found := _converged(found, AIMED)).miss < ACCEPTED:
                return found
    raise Stalled


def _guess(D: Array, order: Array, spans: list[range]) -> Factored:
    """The sum of a differential for each curve, with two poles inside it and two outside."""
    m, orders, factors = len(D), [], []
    for inside in spans:
        beside = [k for k in (inside.start - 1, inside.stop) if 0 <= k < m]
        (a, b), outer = order[[inside[0], inside[-1]]], order[beside]
        # A ring between these has about this circumference, over 2π, if its height is 1.
        radius = 1 / np.log(8 + 16 * np.abs(D[a, outer] / D[a, b]).min())
        orders.append(-np.isin(np.arange(m), [a, b, *outer]).astype(int))
        factors.append(-(radius**2) * np.prod((D[a, outer] + D[b, outer]) / 2))
    phi = Sum(D, np.array(orders), log(np.array(factors))).factored(1e-3)
    # Zeros on poles, and at infinity, move off them.
    size = np.clip(np.abs(phi.offsets), 0.02 * phi.scales, 5 * np.abs(D).max())
    offsets = size * np.sign(phi.offsets)
    log_C = phi.log_C + np.log(np.maximum(np.abs(phi.offsets) / size, 1)).sum()
    return Factored(with_points(D, phi.home, offsets), phi.order, log_C, m)


def _with_levels(phi: Factored, insides: list[Array]) -> Levels:
    """Give φ the levels of curves that are circles, each around a tight cluster of punctures."""
    tree, ones = phi.tree, np.ones(len(insides))
    edges, crossings = tree.edges(phi.D), np.zeros((len(tree.tail), len(ones)))
    for i, inside in enumerate(insides):
        distance = np.abs(phi.D[:, inside[len(inside) // 2]])
        radius = np.sqrt(distance[inside].max() * np.delete(distance[: phi.m], inside).min())
        within = distance < radius
        e = np.flatnonzero(within[tree.tail] != within[tree.head])
        share = np.minimum(radius / np.abs(edges[e]), 0.5)
        where = log(edges[e] * np.where(within[tree.tail[e]], share, 1 - share))
        crossings[e, i] = np.sign(np.sin(phi.root.log_form(Points(tree.tail[e], where)).imag))
    levels = np.linalg.solve(_signs(phi)[:, 1:], crossings * _branches(phi)[:, None])
    return Levels(phi, np.vstack([0 * ones, levels.round()]).astype(int), ones)


def _follow(found: Levels, path: Callable[[float], tuple[Array, Array]], length: float) -> Levels:
    """Follow φ while `path(s)` changes the punctures and the heights, for s from 0 to 1."""
    s, stride, share = 0.0, FIRST_STRIDE, 1.0
    for _ in range(MAX_STEPS):
        t = min(s + stride / length, 1.0) if length else 1.0
        new = _attempt(found, *path(t), share)
        if new and new.miss < ACCEPTED:
            if t == 1:
                return new
            growth = np.clip(np.sqrt(AIMED / new.miss), 0.6, 2)
            found, s, stride, share = new, t, min(stride * growth, LONGEST_STRIDE), 1.0
        elif stride > LEAST_STRIDE:
            stride, share = stride / 2, share * 0.8
        else:
            break
    raise Stalled


def _attempt(found: Levels, D: Array, heights: Array, share: float) -> Levels | None:
    with suppress(np.linalg.LinAlgError, ValueError):
        return found.step(D, heights, share)
    return None


def _converged(found: Levels, goal: float) -> Levels:
    """Correct φ until its relative miss is below `goal`, or no step makes it less."""
    D, share = found.phi.D[: found.phi.m, : found.phi.m], 1.0
    for _ in range(MAX_CORRECTIONS):
        if found.relative_miss < goal or share < 0.1:
            break
        new = _attempt(found, D, found.heights, share)
        if new and new.relative_miss < found.relative_miss and new.miss < max(found.miss, ACCEPTED):
            found, share = new, 1.0
        else:
            share /= 2
    return found
