"""The flat picture: the critical leaves cut a polygon into strips, which ζ makes rectangles."""

import numpy as np
from scipy.spatial import KDTree

from ..numerics.anchored import Points, log, ragged
from ..numerics.arrays import Array, xy
from ..numerics.immutable import cached
from ..numerics.primitive import newton, primitive
from .rational import ROUND_OFF
from .tracing import Leaf, Tracer, joined

# Shares of the boundary's whole height.
SAME_CUT = 1e-9  # cuts this close are one: so thin a strip could be neither outlined nor seen
TOUCH = 1e-7  # rectangles that overlap by less only touch, as the widths carry some error
GAP = 0.02  # sets a lifted rectangle visibly apart
# Shares of a strip's height.
MARGIN = 1e-4  # keeps leaves off the strip's edges, where they would end at a zero
# Sample leaves in each strip: at the edges, lest the nearest lie across one, and in the middle,
# since the quadrature loses digits on the way to a distant sample.
DEPTHS = (0.004, 0.5, 0.996)
SAMPLE_LEAVES = 40  # more of those, evenly spaced, so that every point has a sample close by
RANKS = (1, 2, 3, 5, 8, 13, 21, 34)  # of the neighbours tried; beside thin strips five are too few


class Boundary:
    """The axis from -∞ to ∞ in half-sides, each integrated from its own anchor.

    ζ develops it into a path with horizontal and vertical sides. Leaves end on the vertical ones,
    and the height Y passed so far tells where.
    """

    def __init__(self, tracer: Tracer):
        self.tracer, D, n, real = tracer, tracer.D.real, tracer.n, tracer.shore
        far = 2 * np.abs(tracer.D[0]).max()  # where infinity's cell begins
        gaps = np.log(D[real[1:], real[:-1]] / 2)
        forward = np.r_[-np.log(far) - 1j * np.pi, gaps, np.log(far - D[real[-1], 0])]
        back = np.r_[np.r_[np.log(far + D[real[0], 0]), gaps] + 1j * np.pi, -np.log(far)]
        anchors = np.column_stack([np.append(n, real), np.append(real, n)]).ravel()
        self.halves = Points(anchors, np.column_stack([forward, back]).ravel())
        self.values = primitive(tracer.root, self.halves).value
        self.vertical = np.abs(self.values.imag) > np.abs(self.values.real)
        self.Y = np.append(0, np.cumsum(np.abs(self.values) * self.vertical))
        turns = np.repeat(np.append(0, np.cumsum(-tracer.order[real])), 2)  # right angles
        self.direction = np.array([1, 1j, -1, -1j])[(turns + self.vertical[0]) % 4]
        self.zeta = np.append(0, np.cumsum(np.abs(self.values) * self.direction))
        self.singular = self.Y[:-1:2][tracer.order[anchors[::2]] != 0]

    def _half(self, Y: Array) -> Array:
        upright = np.flatnonzero(self.vertical)
        return upright[np.clip(np.searchsorted(self.Y[upright], Y, "right") - 1, 0, None)]

    def place(self, Y: Array) -> tuple[Array, Array]:
        """ζ at these heights, and the direction of the boundary there."""
        Y = Y % self.Y[-1]
        i = self._half(Y)
        return self.zeta[i] + (Y - self.Y[i]) * self.direction[i], self.direction[i]

    def height(self, points: Points) -> Array:
        """Y at points of the axis, from their anchors on it."""
        rightwards = (np.cos(points.log.imag) > 0) != (points.anchor == self.tracer.n)
        i = 2 * np.argmax(self.halves.anchor[::2] == points.anchor[:, None], axis=1)
        i = np.where(rightwards, i, i - 1) % len(self.values)  # the half ahead, or that behind
        rise = np.abs(primitive(self.tracer.root, points).value) * self.vertical[i]
        return np.where(rightwards, self.Y[i] + rise, self.Y[i + 1] - rise)

    def leaves(self, Y: Array, pace: float = 1) -> list[Leaf]:
        """The leaves that start at these heights."""
        return self.tracer.trace(*self.starts(Y), pace=pace)

    def starts(self, Y: Array) -> tuple[Points, Array]:
        """The points of the axis at these heights, by Newton's method, and the way inwards."""
        Y = Y % self.Y[-1]
        i, root = self._half(Y), self.tracer.root
        # Round-off is added since an anchor itself has no log.
        rise = np.where(i % 2, self.Y[i + 1] - Y, Y - self.Y[i]) + ROUND_OFF * self.Y[-1]
        a, L = self.halves.take(i)
        goal = log(self.values[i] * rise / np.abs(self.values[i]))
        for _ in range(200):  # enough steps of -3 to cross the most crowded side
            step = newton(root, Points(a, L), goal)
            # A step off the axis means that no power of s falls that low: the goal is further in.
            step = np.where(np.abs(step.imag) > 0.1, -3, step.real)
            L = L + step
            if np.abs(step).max() ** 3 < ROUND_OFF:  # the method is of third order
                break
        return Points(a, L), 1j * np.sign(np.cos(L.imag)) * self.tracer.sign[a]


class Strips:
    """The horizontal strips of a half-plane without landmarks, as arrays with an entry for each.

    A strip's leaves start from the boundary at Y + y, for depths y up to its `height`. At a length
    x along one, up to its `width`, ζ = origin + along · (x - i y), where `along` is ±1.
    """

    def __init__(self, tracer: Tracer):
        self.tracer, self.boundary = tracer, Boundary(tracer)
        cuts, self.total = self._cuts(), self.boundary.Y[-1]
        middles, heights = (cuts[1:] + cuts[:-1]) / 2, np.diff(cuts)
        # The leaf from the middle of each interval between cuts finds the strip's other end.
        leaves = self.boundary.leaves(middles, pace=2)  # long steps, as the drift is taken off
        ends, widths = self._arrivals(leaves)
        partner = np.searchsorted(cuts, cuts[0] + (ends - cuts[0]) % self.total) - 1
        first = np.flatnonzero(partner > np.arange(len(partner)))
        self.Y, self.height, self.width = cuts[first], heights[first], widths[first]
        self.middles = [leaves[i].path for i in first]
        centre, direction = self.boundary.place(middles[first])
        self.origin, self.along = centre - direction * self.height / 2, -direction.imag
        # Around a zero the angle is 3π: lift what would overlap, with all that hangs on it.
        for k, i in enumerate(first):
            self.origin[(i <= first) & (first < partner[i])] += self._lift(k)

    @property
    def corner(self) -> Array:
        """The lower left corners in the plane of ζ."""
        return self.origin - np.where(self.along > 0, 1j * self.height, self.width)

    def _cuts(self) -> Array:
        """The heights of the boundary's zeros and poles, and where critical leaves come ashore."""
        singular, total = self.boundary.singular, self.boundary.Y[-1]
        ashore = [leaf for leaf in self.tracer.separatrices if not leaf.singular]
        cuts = np.append(self._arrivals(ashore)[0], singular) if ashore else singular
        # The boundary is a loop: go once around it from a corner.
        cuts = singular[0] + np.sort(np.append((cuts - singular[0]) % total, total))
        return cuts[np.append(True, np.diff(cuts) > SAME_CUT * total)]

    def _arrivals(self, leaves: list[Leaf]) -> tuple[Array, Array]:
        """The heights at which leaves end, less their drift in Im ζ, and their lengths."""
        zeta = np.array([path[-1] for path in self.tracer.develop(leaves)])
        # A critical leaf starts off the axis, a little way from its zero and off its height.
        start = joined([leaf.points.take([0]) for leaf in leaves])
        off_axis = (np.abs(np.sin(start.log.imag)) > 1e-6) | (self.tracer.side[start.anchor] > 0)
        stub = primitive(self.tracer.root, start).value
        zeta += off_axis * stub * np.sign(stub.real)
        return self.boundary.height(joined([leaf.last for leaf in leaves])) - zeta.imag, zeta.real

    def _lift(self, k: int) -> complex:
        """The move that takes strip k above or below all earlier ones, if it overlaps any."""
        low, high = xy(self.corner), xy(self.corner + self.width + 1j * self.height)
        overlap = np.minimum(high[:k], high[k]) - np.maximum(low[:k], low[k])
        if not (overlap > TOUCH * self.total).all(axis=1).any():
            return 0
        if self.along[k] < 0:
            return 1j * (high[:k, 1].max() + GAP * self.total - low[k, 1])
        return 1j * (low[:k, 1].min() - GAP * self.total - high[k, 1])

    def _levels(self, count: int) -> tuple[Array, Array]:
        """Strips and depths in them, for about `count` leaves at equal steps of Im ζ."""
        step = self.height.sum() / count
        first = (self.along * self.origin.imag + step / 2) % step
        which, level = ragged(np.ceil((self.height - first) / step).astype(int))
        height = self.height[which]
        return which, np.clip(first[which] + step * level, MARGIN * height, (1 - MARGIN) * height)

    def leaves(self, count: int) -> list[Leaf]:
        which, depth = self._levels(count)
        return self.boundary.leaves(self.Y[which] + depth)

    @cached
    def _samples(self) -> tuple[Points, Array, Array, Array]:
        """Points on many leaves, with their strip, x - i y and direction."""
        which, depth = self._levels(SAMPLE_LEAVES)
        which = np.append(which, np.tile(np.arange(len(self.Y)), len(DEPTHS)))
        depth = np.append(depth, np.outer(DEPTHS, self.height))
        leaves = self.boundary.leaves(self.Y[which] + depth)
        strip = np.repeat(which, [len(leaf.ends) for leaf in leaves])
        local = np.concatenate(
            [x[:-1] - 1j * y for x, y in zip(self.tracer.develop(leaves), depth)]
        )
        points = joined([leaf.points for leaf in leaves])
        heading = np.concatenate([leaf.ends for leaf in leaves]) - points.log
        return points, strip, local, heading * self.tracer.frame(points)

    def natural(self, points: Points) -> Array:
        """ζ at anchored points: integrate from a sample in their strip.

        The nearest sample may lie across a critical leaf. The depth then comes out beyond the
        sample's strip, and ever farther ones are tried.
        """
        samples, strip, local, heading = self._samples
        own, zeta = primitive(self.tracer.root, points).value, np.zeros(len(points.log), complex)
        todo, best = np.arange(len(zeta)), np.full(len(zeta), np.inf)
        for nearest in self._nearest(points).T:
            j = nearest[todo]
            start, k = self._beside(samples.take(j), points.take(todo)), strip[j]
            there = primitive(self.tracer.root, start)
            # Take the branch of √φ that is positive along the sample's leaf.
            forwards = np.exp(1j * there.log_form.imag) * heading[j] / self.tracer.frame(start)
            place = local[j] + np.sign(forwards.real) * (own[todo] - there.value)
            outside = np.maximum(place.imag, -place.imag - self.height[k])
            better = outside < best[todo]
            zeta[todo[better]] = (self.origin[k] + self.along[k] * place)[better]
            best[todo[better]] = outside[better]
            if not len(todo := todo[best[todo] > SAME_CUT * self.total]):
                break
        return zeta

    def _nearest(self, points: Points) -> Array:
        """Each point's neighbours among the samples, in log s, where no slit parts them."""

        def cylinder(L: Array) -> Array:
            return np.column_stack([L.real, np.cos(L.imag), np.sin(L.imag)])

        samples, nearest = self._samples[0], np.empty((len(points.log), len(RANKS)), int)
        for a in np.unique(points.anchor):
            mine, there = points.anchor == a, Points(0 * samples.anchor + a, 0 * samples.log)
            index = KDTree(cylinder(self._beside(samples, there).log), balanced_tree=False)
            nearest[mine] = index.query(cylinder(points.log[mine]), np.minimum(RANKS, index.n))[1]
        return nearest

    def _beside(self, samples: Points, points: Points) -> Points:
        """Each sample from its point's anchor, on the branch of the log that is nearest to it."""
        (a, L), tracer = points, self.tracer
        logs = log(samples.offsets(tracer.D)[np.arange(len(a)), a % tracer.n]) * tracer.sign[a]
        logs.imag += 2 * np.pi * np.round((L.imag - logs.imag) / (2 * np.pi))
        return Points(a, logs)
