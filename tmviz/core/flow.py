"""The geodesic flow: after time h, the periods Π of √φ are cosh(h) Π + sinh(h) conj(Π).

The periods along a spanning tree are local coordinates, and log Π is nearly linear in the logs of
the tree's edges. So each leg solves for the edges by Newton's method, and then takes a new tree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import softmax

from .base import Array
from .factored import Factored
from .integrand import Integrand
from .points import log, spacing
from .tree import Tree

FINE = 1e-14
MAX_LEGS = 400


class Stalled(ArithmeticError):
    """The flow could not go on."""


def stretch(log_zeta: Array, h: float) -> Array:
    """log(cosh(h) ζ + sinh(h) conj(ζ)), on the branch of log ζ."""
    return log_zeta + np.log(np.cosh(h) + np.sinh(h) * np.exp(-2j * log_zeta.imag))


@dataclass(frozen=True, eq=False)
class Leg:
    """A part of the flow during which no branch point crosses an edge of `tree`."""

    start: Factored
    end: Factored
    tree: Tree
    h: float

    @cached_property
    def turns(self) -> Array:
        """The change of log(b_i - b_j)."""
        one = np.eye(len(self.start.D))
        return log((self.end.D + one) / (self.start.D + one))

    @cached_property
    def reverse(self) -> "Leg":
        return Leg(self.end, self.start, self.tree, -self.h)

    @cached_property
    def halves(self) -> tuple["Leg", ...]:
        first = flow(self.start, self.h / 2)
        return (*first.legs, Leg(first.end, self.end, self.tree, self.h / 2))


@dataclass(frozen=True, eq=False)
class Flow:
    """The flow from `start` for time h, with log edges good to about `tol`."""

    start: Factored
    legs: tuple[Leg, ...]
    h: float
    tol: float
    tangent: Array  # derivatives of the last tree's log edges
    growth: Array  # derivatives of the log of the size of the starting periods

    @property
    def end(self) -> Factored:
        return self.legs[-1].end if self.legs else self.start

    @cached_property
    def turns(self) -> Array:
        """The change of log(z_i - z_j) for the punctures, followed continuously."""
        m = self.start.m
        return sum((leg.turns[:m, :m] for leg in self.legs), np.zeros((m, m), complex))

    def derivatives(self, i: Array, j: Array) -> Array:
        """The tangents of log(b_i - b_j) at the end."""
        return _in_edges(self.legs[-1], i, j) @ self.tangent


def _in_edges(leg: Leg, i: Array, j: Array) -> Array:
    """The derivatives of log(b_i - b_j) in the log edges, at the end of a leg."""
    path, D = leg.tree.path, leg.end.D
    return (path[i] - path[j]) * leg.tree.edges(D) / D[i, j][..., None]


def flow(phi: Factored, h: float, tol: float = FINE, tangent: Array | None = None) -> Flow:
    """Flow for time h, which may be negative.

    The columns of `tangent`, changes of the log edges, are carried along. The last one must be
    zero, and comes out as the derivative in h.
    """
    legs: list[Leg] = []
    start, left, dh, growth = phi, h, h, np.zeros(0)
    T = np.zeros((len(phi.D) - 1, 1), complex) if tangent is None else tangent
    with np.errstate(all="ignore"):
        while left:
            if legs:
                T = _in_edges(legs[-1], phi.tree.head, phi.tree.tail) @ T
            angles = _subtended(phi.tree, phi.D)
            if not (np.abs(angles).max() < 2.65 and spacing(phi.D).min() > 0):
                raise Stalled  # a spanning tree has no such angle, unless points coincide
            periods, J = _periods(phi, phi.D, angles, tol)
            if not legs:
                growth = (softmax(2 * periods.real) @ J @ T).real
            rate = np.linalg.solve(J, np.exp(-2j * periods.imag))
            dh = np.sign(h) * min(abs(dh) * 2, 0.7, 0.8 / (np.abs(rate.imag).max() + 1e-9))
            dh = left / np.ceil(left / dh - 0.2).clip(1)
            while not (solved := _solve(phi, periods, J, angles, dh, tol)):
                dh /= 2
                if not abs(dh) > 1e-6 * abs(h):
                    raise Stalled
            D, J_end = solved
            change, turn = J @ T, np.tanh(dh) * np.exp(-2j * periods.imag)[:, None]
            change = (change + turn * change.conj()) / (1 + turn)
            if dh == left:
                change[:, -1] = np.exp(-2j * stretch(periods, dh).imag)
            T = np.linalg.solve(J_end, change)
            legs.append(Leg(phi, Factored(D, phi.order, phi.log_C, phi.m), phi.tree, float(dh)))
            phi, left = legs[-1].end, left - dh
            if len(legs) > MAX_LEGS:
                raise Stalled
    return Flow(start, tuple(legs), h, tol, T, growth)


def _solve(
    phi: Factored, periods: Array, J: Array, angles: Array, h: float, tol: float
) -> tuple[Array, Array] | None:
    """The differences and the Jacobian after time h; None if the leg is too long."""
    goal, edges = stretch(periods, h), phi.tree.edges(phi.D)
    x = np.linalg.solve(J, goal - periods)
    size = np.inf
    for _ in range(9):
        D = phi.tree.differences(edges * np.exp(x))
        now = _subtended(phi.tree, D)
        # An angle near π means a point near an edge, and a jump means that it crossed.
        if not (
            np.abs(now).max() < 2.65
            and np.abs(now - angles).max() < 2
            and np.abs(x.imag).max() < 1.5
        ):
            return None
        periods, J = _periods(phi, D, now, max(tol, min(size**4, 1e-4)))
        miss = goal - periods
        miss.imag -= np.pi * np.round(miss.imag / np.pi)  # the sign of a root is free
        step = np.linalg.solve(J, miss)
        x, before, size = x + step, size, np.abs(step).max()
        if size**2 < tol and min(before**4, 1e-4) <= tol:
            return phi.tree.differences(edges * np.exp(x)), J
        if not (size < max(0.7 * before, 1e-6) and np.abs(miss).max() < 0.7):
            return None
    return None


def _subtended(tree: Tree, D: Array) -> Array:
    """The angle under which each point sees each edge; 0 for its own ends."""
    return np.angle(np.sign(D[tree.head]) * np.sign(D[tree.tail]).conj() + 1e-300)


def _periods(phi: Factored, D: Array, angles: Array, tol: float) -> tuple[Array, Array]:
    """With as many Gauss nodes as the point nearest to an edge calls for."""
    clearance = min(1.3 * (np.pi - np.abs(angles).max()), 1.7)
    nodes = 2 * int(np.ceil(-np.log(tol) / np.arcsinh(clearance) / 4))
    return phi.tree.periods(Integrand(D, phi.order / 2, phi.log_C / 2, max(nodes, 6)))
