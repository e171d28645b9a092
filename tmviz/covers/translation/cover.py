"""A translation surface as a double cover of the sphere: its points, there and back."""

from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from ...core.differentials.rational import Factored, pivot
from ...core.numerics.anchored import AT_ANCHOR, Points, log
from ...core.numerics.arrays import Array, concatenated, cross
from ...core.numerics.immutable import cached
from ...core.numerics.primitive import SAFE, fitted_step, primitive
from ...core.numerics.product_form import Integrand
from ...core.numerics.threads import one_thread
from ...core.numerics.tree import shape_mismatch
from ...core.periods.shot import MAX_MISS
from ...errors import ConvergenceError, InputError
from ...maps.teichmuller import TeichmullerMap
from ...maps.transport import SETTLED, pivot_points
from ..cover import AFFINE, Affine, Lifted
from ..double import DoubleCover, Quotient
from ..gluing import Gluing
from .periods import MAX_STEPS, Periods, along, continued
from .triangles import PolygonPath

if TYPE_CHECKING:  # that module imports this one
    from .surface import TranslationSurface

SAME = 1e-14  # of the size: a point this near to a vertex, a midpoint or the centre is that point
FAR = 80.0  # in log s: this far beyond all midpoints, ζ is within 1e-17 of a vertex
DEEP = 1.5  # in log s: this far inside the nearest other anchor, ζ is nearly a power of s
NO_POLYGON = (
    "At this time the surface is no polygon with the same gluing: it would overlap itself. Choose "
    "another t, or use f.flat.geodesic(t) for its sphere."
)


class Known(NamedTuple):
    """Values of ζ, with their points of the sphere and the argument of dζ/dz there."""

    zeta: Array
    anchor: Array
    log: Array
    phase: Array

    def take(self, which: Array) -> "Known":
        return Known(*(part[which] for part in self))


class PolygonCover(DoubleCover):
    """The preferred class takes each vertex to its partner, and the polygon to the polygon."""

    space: "TranslationSurface"
    origin = -1

    def __init__(self, surface: "TranslationSurface"):
        self.space, self.centre = surface, surface.gluing.centre
        half = np.subtract(*np.split(surface.gluing.vertices, 2)) / 2
        self.gluing = Gluing(np.append(half, -half))  # in ζ
        self.area = float(cross(half, self.gluing.sides[: len(half)]).sum())
        self.half_sides = self.gluing.sides[: len(half)] / 2
        self._midpoints = half + self.half_sides

    @property
    def vectors(self) -> Array:
        return self.half_sides

    @property
    def zeros(self) -> Array:
        angles = self.space.cone_angles
        return self.space.gluing.vertices[: len(angles)].repeat(round(angles[0] / np.pi) - 2)

    @cached
    def _path(self) -> PolygonPath:
        return PolygonPath(self.gluing.vertices / self.gluing.size)

    @cached
    @one_thread()
    def _steps(self) -> list[Periods]:
        return continued(self._path.half_sides)

    @cached
    def quotient(self) -> Quotient:
        found = self._steps[-1].quotient
        found = found._replace(log_kappa=found.log_kappa + np.log(self.gluing.size))
        return found.in_unit(found.D[0, -1])

    @property
    def error(self) -> float:
        return self._steps[-1].error(self.half_sides / self.gluing.size)

    def track_to(self, other: Self) -> Array:
        """The way leads through the regular polygon."""
        m = self.q.m
        return np.array([step.D[:m, :m] for step in self._steps[::-1] + other._steps])

    def affine_to(self, other: Self) -> Affine | None:
        far = sum(abs(cover.centre) / cover.gluing.size for cover in (self, other))
        return Affine.fitting(self.half_sides, other.half_sides, AFFINE * (1 + far))

    # From the polygon to the sphere

    @cached
    def _corners(self) -> Array:
        """The three corners of each triangle of one half of the polygon."""
        return self.gluing.vertices.take(self._path.triangles, mode="wrap")

    @cached
    def _centroids(self) -> Known:
        """A known point in each triangle. Each is reached from the last across an edge."""
        form, found = self.q.root, dict[tuple[int, int], Known]()
        start = Points(np.array([len(form.D)]), form.log_reach[-1:] - 2 * DEEP + 0j)
        first = Known(form.integrate(start).value, *start, form.log_value(start).imag)
        for (i, k, j), (a, b, c) in zip(self._path.triangles, self._corners):
            entry = _follow(form, found[i, j], (a + c)[None] / 2) if found else first
            found[i, k] = found[k, j] = _follow(form, entry, (a + b + c)[None] / 3)
        return concatenated(found[i, k] for i, k, _ in self._path.triangles)

    def pull(self, zeta: Array) -> Lifted:
        corners = np.vstack([self._corners, -self._corners])
        edges = np.sign(np.roll(corners, -1, axis=1) - corners)
        depth = cross(edges, zeta[:, None, None] - corners).min(axis=2)
        half, triangle = np.divmod(depth.argmax(axis=1), len(self._corners))
        zeta = np.where(half, -zeta, zeta)
        found = _follow(self.q.root, self._centroids.take(triangle), zeta)
        points = Points(found.anchor, found.log)
        sheet = self.turn(points.offsets(self.q.D)) - found.phase + np.pi * half
        special = np.concatenate([self._midpoints, -self._midpoints, self.gluing.vertices, [0]])
        slack = SAME * (self.gluing.size + abs(self.centre))
        points.log[(np.abs(zeta[:, None] - special) < slack).any(axis=1)] = AT_ANCHOR
        return Lifted(self.flat.model.leave(points, self.q.D), sheet)

    # From the sphere to the polygon

    @cached
    def _pivoted(self) -> tuple[Factored, Factored]:
        """`q`, and the same with v at infinity. The centre then has the number that v had."""
        whole = Factored(self.q.D, self.q.order, self.q.log_C, len(self.q.D))
        return whole, pivot(whole, len(self.q.D) - 1)

    def push(self, lifted: Lifted) -> Array:
        """Walk in the polygon along the image of the ray from the nearest midpoint, or the centre.

        With v at infinity, that ray keeps clear of it.
        """
        (whole, pivoted), n = self._pivoted, len(self.half_sides)
        points = self.flat.model.enter(lifted.points, whole.D)
        offsets = points.offsets(whole.D)
        phase = self.turn(offsets) - lifted.sheet + 2 * np.angle(offsets[:, n])
        points, form = pivot_points(points, whole, pivoted, n), pivoted.root
        far = points.anchor > n
        points.log.real[far] = points.log.real[far].clip(-np.log(np.abs(form.D).max()) - FAR, None)
        offsets = points.take(far).offsets(form.D)
        nearest = np.abs(offsets).argmin(axis=1)
        points.put(far, Points(nearest, log(offsets[np.arange(len(nearest)), nearest])))
        zeta, free = np.append(self._midpoints, 0)[points.anchor], ~points.at_anchor
        if free.any():
            zeta[free] = self._walk(form, points.take(free), phase[free], zeta[free])
        return zeta

    def _walk(self, form: Integrand, points: Points, phase: Array, zeta: Array) -> Array:
        """Go from the anchors' values ζ out to the points, in chords that pass no vertex."""
        sign = np.sign(np.cos(form.log_value(points).imag - phase))
        count = np.ceil((points.log.real - form.log_reach[points.anchor]) / SAFE + 1).clip(0)
        done = np.zeros(len(zeta), complex)
        for back in range(int(count.max()), -1, -1):
            i = np.flatnonzero(count >= back)
            now = (
                sign[i]
                * primitive(form, Points(points.anchor[i], points.log[i] - SAFE * back)).value
            )
            zeta[i], done[i] = self.gluing.walk(zeta[i], now - done[i]), now
        return zeta

    def toward(self, other: Self, t: float, f: TeichmullerMap | Affine) -> Self:
        if isinstance(f, Affine):
            half_sides = f(self.half_sides)
        else:
            start, end = self.half_sides / self.gluing.size, other.half_sides / self.gluing.size
            turn = 1j * np.angle(np.vdot(start, end))

            def guide(s: float) -> Array:
                return np.exp(s * t * turn) * (start + s * t * (end * np.exp(-turn) - start))

            half_sides = self.gluing.size * along(self._steps[-1], f.track, guide).half_sides
        half = np.append(0, 2 * np.cumsum(half_sides[:-1])) - half_sides.sum()
        vertices = (1 - t) * self.centre + t * other.centre + np.append(half, -half)
        try:
            cover = type(self)(self.space.with_polygon(vertices))
        except InputError:
            raise ConvergenceError(NO_POLYGON) from None
        if not (isinstance(f, Affine) or shape_mismatch(cover.q.D, f.target.model.D) < MAX_MISS):
            raise ConvergenceError(NO_POLYGON)
        return cover


def _follow(form: Integrand, start: Known, goal: Array) -> Known:
    """Go from known points along straight lines in ζ to the goals, by Newton's method."""
    (zeta, anchor, logs, phase), todo = (part.copy() for part in start), np.arange(len(goal))
    for _ in range(MAX_STEPS):
        here = Points(anchor[todo], logs[todo])
        integral = primitive(form, here)
        turn = np.where(here.anchor == len(form.D), here.log - 1j * np.pi, -here.log).imag
        sign = np.sign(np.cos(integral.log_form.imag + turn - phase[todo]))
        value, rest = integral.value, sign * (goal[todo] - zeta[todo])
        step = fitted_step(integral, log(value + rest))
        # A long step is safe only deep in a corner. Elsewhere, go a part of the way.
        deep = here.log.real + step.real.clip(0) < form.log_reach[here.anchor] - DEEP
        linear = np.abs(rest) * np.exp(-integral.log_form.real)
        share = np.where(deep & (linear < 2 * np.abs(integral.ratio)), 1, SAFE / linear.clip(SAFE))
        step = fitted_step(integral, log(value + share * rest))
        moved = Points(here.anchor, here.log + step)
        after = primitive(form, moved)
        zeta[todo] += sign * (after.value - value)
        turn = turn + np.where(here.anchor == len(form.D), step, -step).imag
        phase[todo] = after.log_form.imag + turn + np.pi * (sign < 0)
        anchor[todo], logs[todo] = moved.rebase(form.D)
        arrived = np.abs(goal[todo] - zeta[todo]) < np.spacing(
            np.abs(goal[todo]) + np.abs(start.zeta[todo])
        )
        if not len(todo := todo[~(arrived | (np.abs(step) < SETTLED / 10))]):
            return Known(goal, anchor, logs, phase)
    raise ConvergenceError("A point of the polygon was not found on the sphere. Move it slightly.")
