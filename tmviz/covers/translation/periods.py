"""The sphere of a polygon, by continuation of its periods.

The periods are integrals along the edges of a spanning tree of the points b and v, as in the core's
flow. The half sides are whole combinations of them. When the tree changes, so does that
combination, and it is read off from the derivatives of both sets of periods.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from ...core.numerics.anchored import log
from ...core.numerics.arrays import Array
from ...core.numerics.product_form import Integrand
from ...core.numerics.tree import Tree
from ...core.numerics.work import checkpoint
from ...core.periods.flow import FINE, in_edges
from ...errors import ConvergenceError
from ..double import Quotient, normalizers

STRIDE = 0.35  # the largest change of a log difference in one step: no point then crosses an edge
MAX_STEPS = 3000  # enough for points that come within 1e-300 of each other
POLISH = 12  # steps of Newton's method at the end; about four are needed
WHOLE = 0.1  # how far from a whole number a coefficient of the new periods may be computed
TOO_THIN = (
    "The polygon's sphere could not be found: its Weierstrass points come too close for floats. "
    "Make the polygon less long and thin."
)


@dataclass(frozen=True, eq=False)
class Periods:
    """Points with the differences D, and their periods `values` along the edges of `tree`.

    J is the Jacobian of the log periods in the log edges. `log_N` is followed continuously.
    """

    D: Array
    log_C: complex
    log_N: complex
    tree: Tree
    values: Array
    J: Array
    combination: Array  # the whole numbers that give the half sides from the periods

    @staticmethod
    def regular(half_sides: Array) -> "Periods":
        """The periods of a regular polygon with these half sides."""
        n = len(half_sides)
        b = np.append(np.exp(-2j * np.pi * np.arange(n) / n), 0)
        D = b[:, None] - b
        tree = Tree(np.append(0, np.full(n - 1, n)), np.append(n, np.arange(1, n)))
        logs, J = tree.periods(_form(D, 0))
        log_root = log(half_sides[:1])[0] - logs[0]
        values = np.exp(logs + log_root)
        signs, log_N = (half_sides / values).real.round(), log(_normalizers(D)).sum()
        return Periods(D, 2 * log_root, log_N, tree, values, J, np.diag(signs)).respanned()

    @property
    def half_sides(self) -> Array:
        return self.combination @ self.values

    @property
    def quotient(self) -> Quotient:
        n = len(self.values)
        return Quotient(self.D, _orders(n), n + 1 - n % 2, (self.log_C - self.log_N) / 2)

    def step_to(self, half_sides: Array) -> Array:
        """Newton's step in the log edges."""
        goal = np.linalg.solve(self.combination, half_sides)
        return np.linalg.solve(self.J, log(goal / self.values))

    def size(self, step: Array) -> float:
        """The largest change of a log difference that a step makes, to first order."""
        i, j = np.triu_indices(len(self.D), 1)
        return float(np.abs(in_edges(self.tree, self.D, i, j) @ step).max())

    def moved(self, step: Array) -> "Periods":
        """The periods after a step, which is cut short at `STRIDE`."""
        checkpoint()
        step = step * (STRIDE / max(self.size(step), STRIDE))
        D = self.tree.differences(self.tree.edges(self.D) * np.exp(step))
        if not 1e-280 < np.abs(self.tree.edges(D)).min() <= np.abs(D).max() < 1e280:
            raise ConvergenceError(TOO_THIN)
        logs, J = self.tree.periods(_form(D, self.log_C))
        values = np.exp(logs)
        values *= np.sign((values / self.values * np.exp(-self.J @ step)).real)
        log_N = self.log_N + log(_normalizers(D) / _normalizers(self.D)).sum()
        return replace(self, D=D, log_N=log_N, values=values, J=J).respanned()

    def respanned(self) -> "Periods":
        """The same, on the shortest tree."""
        old, tree = self.tree, Tree.spanning(self.D)
        if np.array_equal([old.tail, old.head], [tree.tail, tree.head]):
            return self
        logs, J = tree.periods(_form(self.D, self.log_C))
        before = self.values[:, None] * self.J @ in_edges(tree, self.D, old.head, old.tail)
        change = before @ np.linalg.inv(J) / np.exp(logs)
        if not np.abs(change - change.real.round()).max() < WHOLE:
            raise ConvergenceError(TOO_THIN)
        combination = self.combination @ change.real.round()
        return replace(self, tree=tree, values=np.exp(logs), J=J, combination=combination)

    def error(self, half_sides: Array) -> float:
        """An estimate of the log of K between this sphere and the one with these half sides."""
        goal = np.linalg.solve(self.combination, half_sides)
        noise = np.abs(np.linalg.inv(self.combination)) @ np.abs(half_sides) / np.abs(goal)
        return float(4 * (np.abs(log(goal / self.values)) + 10 * FINE * noise).max())


def _orders(n: int) -> Array:
    return np.append(np.full(n, -1), n - 3)


def _form(D: Array, log_C: complex) -> Integrand:
    return Integrand(D, _orders(len(D) - 1) / 2, log_C / 2)


def _normalizers(D: Array) -> Array:
    return normalizers(D, np.flatnonzero(_orders(len(D) - 1) % 2))


def continued(half_sides: Callable[[float], Array]) -> list[Periods]:
    """Follow a path of polygons from the regular one at time 0, to time 1. Return every step."""
    steps, t, dt = [Periods.regular(half_sides(0))], 0.0, 0.125
    while t < 1 and len(steps) < MAX_STEPS:
        now, dt = steps[-1], min(2 * dt, 0.25, 1 - t)
        while now.size(step := now.step_to(half_sides(t + dt))) > STRIDE and dt > 1e-9:
            dt /= 2
        steps.append(now.moved(step))
        t += dt
    for _ in range(POLISH):
        steps.append(steps[-1].moved(step := steps[-1].step_to(half_sides(1))))
        if t >= 1 and np.abs(step).max() < 1e-9:
            return steps
    raise ConvergenceError(TOO_THIN)


def along(now: Periods, track: Array, guide: Callable[[float], Array]) -> Periods:
    """Move the punctures along a track, and keep the half sides near to those of a `guide`.

    The punctures leave free the polygon's scale and rotation, and for odd n the place of v. The
    guide is a function of the share of the track that has been followed.
    """
    last = len(track) - 1
    for k in [*range(1, last), *[last] * MAX_STEPS]:
        to_punctures, free = _steps_to(now, track[k], guide(k / last))
        while now.size(to_punctures) > STRIDE:
            to_punctures, free = _steps_to(
                now := now.moved(to_punctures), track[k], guide(k / last)
            )
        now = now.moved(to_punctures + free * (STRIDE / max(2 * now.size(free), STRIDE)))
        if k == last and np.abs(to_punctures).max() < 1e-7 and np.abs(free).max() < 1e-4:
            break
    for _ in range(2):
        now = now.moved(_steps_to(now, track[-1], guide(1))[0])
    return now


def _steps_to(now: Periods, goal: Array, half_sides: Array) -> tuple[Array, Array]:
    """Newton's step to punctures similar to `goal`, and one that keeps them and fits the sides."""
    tree = Tree.spanning(goal)
    ratios = tree.edges(goal) / tree.edges(now.D)
    A = in_edges(now.tree, now.D, tree.head, tree.tail)
    first, free = (
        np.linalg.lstsq(A[1:] - A[0], log(ratios[1:] / ratios[0]))[0],
        null_space(A[1:] - A[0]),
    )
    rates = now.combination * now.values @ now.J
    rest = half_sides - now.half_sides - rates @ first
    return first, free @ np.linalg.lstsq(rates @ free, rest)[0]
