"""The conformal map from the strip onto an annulus or a ring, and its inverse."""

from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...core.domains.prevertices import EPS
from ...core.numerics.anchored import Points, log
from ...core.numerics.arrays import Array
from ...core.numerics.threads import one_thread
from ...errors import ConvergenceError
from .boundaries import Boundary, from_cut
from .form import RingForm
from .guess import Guess
from .parameters import solve

EDGE = 1e-10  # of the radius: a point of a circle, given to ten digits, is this near to it
SIDES = 96  # of the polygons that stand for an annulus's circles in a morph
STEPS = 60  # of Newton's method for a preimage; about four are needed
SETTLED = 1e-8  # in log s: the error after such a step is its square
OUTSIDE = 1e-7  # of the size: a point that stops further from its goal is stuck
SNAP = 4e-15  # a few roundings of u: a point this near to a prevertex is that prevertex


class StripChart(Protocol):
    """The map g from the strip 0 ≤ Im u ≤ H. Its rotation is fixed: arg (dz/dw) has the mean 0."""

    H: float
    error: float  # of H, relatively

    def push(self, u: Array) -> Array:
        """g at points of the strip."""

    def pull(self, z: Array) -> Array:
        """The inverse of g. It is NaN outside."""

    def log_slope(self, z: Array) -> Array:
        """log g' at the preimages of z. Far down a dead end, u would have too few digits for it."""

    def polygonal(self) -> "RingChart":
        """The chart itself, or else that of a ring that looks the same."""


class AnnulusChart:
    def __init__(self, r: float, R: float):
        self.R, self.H = R, float(np.log1p((R - r) / r))
        self.error = float(4 * EPS * (1 + 1 / self.H))

    def push(self, u: Array) -> Array:
        return self.R * np.exp(1j * u)

    def pull(self, z: Array) -> Array:
        u = -1j * log(np.where(np.isfinite(z), z, 0) / self.R)
        inside = (u.imag > -EDGE) & (u.imag < self.H + EDGE)
        return np.where(inside, u.real + 1j * u.imag.clip(0, self.H), np.nan)

    def log_slope(self, z: Array) -> Array:
        return log(1j * z)

    def polygonal(self) -> "RingChart":
        beta, gaps = (
            np.repeat([-2 / SIDES, 2 / SIDES], SIDES),
            np.full(2 * SIDES, 2 * np.pi / SIDES),
        )
        form = RingForm(gaps, beta, SIDES, self.H, 0.0)
        return RingChart(form, 1j * self.R, self.push(form.u), self.error, lambda: self)


class RingChart:
    """g(u) = vertices[a] + factor · ∫ form, from any prevertex a up to u - `turn`.

    `inverter` gives a guess for this form, or else another chart of the same ring.
    """

    def __init__(
        self,
        form: RingForm,
        factor: complex,
        vertices: Array,
        error: float,
        inverter: Callable[[], Guess | StripChart],
    ):
        self.form, self.factor, self.vertices, self._inverter = form, factor, vertices, inverter
        self.H, self.error, self.turn = form.H, error, float(np.angle(factor / 1j))

    @staticmethod
    @one_thread()
    def of(outer: Boundary, inner: Boundary) -> "RingChart":
        """Solve for the chart of the ring between two boundaries."""
        outer, inner = from_cut(outer, inner)
        guess, vertices = Guess(outer, inner), np.append(outer.vertices, inner.vertices)
        form, factor, error = solve(guess.form, vertices)
        return RingChart(form, factor, vertices, error, guess.itself)

    @property
    def prevertices(self) -> Array:
        return self.form.u + self.turn

    def polygonal(self) -> "RingChart":
        return self

    def push(self, u: Array) -> Array:
        points = self.form.anchored(u.real - self.turn + 1j * u.imag.clip(0, self.H))
        z, free = self.vertices[points.anchor], points.log.real > np.log(SNAP)
        if free.any():
            z[free] += self.factor * self.form.integrate(points.take(free)).value
        return z

    def log_slope(self, z: Array) -> Array:
        if not isinstance(guess := self._inverter(), Guess):
            return guess.log_slope(z)
        with np.errstate(invalid="ignore"):
            return np.log(self.factor) + self.form.log_value(self._preimages(guess, z))

    def pull(self, z: Array) -> Array:
        if not isinstance(guess := self._inverter(), Guess):
            return guess.pull(z)
        points = self._preimages(guess, z)
        return self.prevertices[points.anchor] + np.exp(points.log)

    def _preimages(self, guess: Guess, z: Array) -> Points:
        points = guess.pull(z)
        if (inside := ~np.isnan(points.log)).any():
            points.put(inside, self._newton(self.form.rebased(points.take(inside)), z[inside]))
        return points

    def _newton(self, points: Points, z: Array) -> Points:
        """Newton's method in log s. Each step fits a power of s, and so is exact in a corner."""
        form, todo = self.form, np.flatnonzero(~points.at_anchor)
        for _ in range(STEPS):
            if not len(todo):
                return points
            here = points.take(todo)
            found, gamma = form.integrate(here), 1 + form.beta[here.anchor]
            rest = (z[todo] - self.vertices[here.anchor]) / self.factor - found.value
            step = log(1 + gamma * rest / found.at_end) / gamma
            deep = here.log.real + step.real.clip(0) < np.log(form.reach[here.anchor]) - 1
            step /= np.where(deep, 1, np.maximum(2 * np.abs(step), 1))
            step.imag = step.imag.clip(-1, 1)
            moved = form.rebased(Points(here.anchor, here.log + step))
            points.put(todo, moved)
            # A point just outside the ring stops on the boundary, though its steps do not vanish.
            same = np.where(moved.anchor == here.anchor, moved.log - here.log, step)
            still = np.abs(np.expm1(same)) < SETTLED
            miss = np.abs(rest * self.factor) / np.abs(self.vertices).max()
            todo = todo[~((still & (miss < OUTSIDE)) | (miss < 8 * EPS) | moved.at_anchor)]
        raise ConvergenceError(
            f"The ring's conformal map could not be inverted at {z[todo[0]]}. Move that point."
        )
