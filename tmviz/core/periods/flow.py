"""The geodesic flow: after time h, the periods Π of √φ are cosh(h) Π + sinh(h) conj(Π).

The periods along a spanning tree are local coordinates, and log Π is nearly linear in the logs of
the tree's edges. So each leg solves for the edges by Newton's method, and then takes a new tree.
"""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ...errors import ConvergenceError
from ..differentials.rational import Factored
from ..numerics.anchored import exp, log
from ..numerics.arrays import Array
from ..numerics.immutable import cached
from ..numerics.product_form import Integrand
from ..numerics.tree import Tree
from .necks import HEAVY, SLACK, choose_detours, detour_periods, is_neck, needed

FINE = 1e-14  # the finest tolerance: the rounding in a period
COARSE = 1e-4  # the coarsest: ample for a guess that misses by hundredths
MAX_LEGS = 400  # a flow with more comes from a bad guess, which twists a neck many times
HALVINGS = 8  # of a leg that fails; a flow that needs more is about to overflow
TURN = 1.2  # the predicted turn of an edge in one leg, in radians; safely below JUMP
JUMP = 2.0  # an angle that changes by more in one leg may have passed π, and changed its branch
CLEAR = 2.65  # an edge subtends a larger angle only at points within an eighth of its length
SLOPE, OPEN = 1.3, 1.7  # clearance per radian short of π, and its cap: errors stay near `tol`
MARGIN = 100  # periods this much too coarse are recomputed; Gauss's rule has that much to spare
WILD = 10.0  # a step of Newton's method this much longer than the leg itself means divergence
ITERATIONS = 9  # of Newton's method on one leg; five reach FINE from an error of 0.3


class Stalled(ArithmeticError):
    """The flow could not go on."""


def stretch(log_zeta: Array, h: float) -> Array:
    """log(cosh(h) ζ + sinh(h) conj(ζ)), on the branch of log ζ."""
    return log_zeta + log(np.cosh(h) + np.sinh(h) * exp(-2j * log_zeta.imag))


@dataclass(frozen=True, eq=False)
class Leg:
    """A part of the flow, of length h, during which no zero or pole crosses an edge of `tree`."""

    start: Factored
    end: Factored
    tree: Tree
    h: float

    @cached
    def turns(self) -> Array:
        """The change of log(b_i - b_j), for all pairs of the zeros and poles b.

        Its imaginary part is the angle by which a pair turns; its real part, the log of its growth.
        """
        one = np.eye(len(self.start.D))
        return log((self.end.D + one) / (self.start.D + one))

    @cached
    def reverse(self) -> "Leg":
        """The same leg, run backwards."""
        return Leg(self.end, self.start, self.tree, -self.h)

    @cached
    def halves(self) -> tuple["Leg", ...]:
        """The same part of the flow in two or more legs, the last of which is its second half."""
        first = flow(self.start, self.h / 2)
        return (*first.legs, Leg(first.end, self.end, self.tree, self.h / 2))


@dataclass(frozen=True, eq=False)
class Flow:
    """The flow from `start` for time h, with log edges good to about `tol`."""

    start: Factored
    legs: tuple[Leg, ...]
    h: float
    tol: float
    directions: Array  # changes of `start`: a column has the zeros' moves, and then δlog C
    tangent: Array  # derivatives of the last tree's log edges, in each direction and in h
    growth: Array  # derivatives of the log of the size of the starting periods

    @property
    def end(self) -> Factored:
        """The differential at the end of the flow."""
        return self.legs[-1].end if self.legs else self.start

    @cached
    def turns(self) -> Array:
        """The change of log(z_i - z_j) for the punctures, followed continuously."""
        m = self.start.m
        return sum((leg.turns[:m, :m] for leg in self.legs), np.zeros((m, m), complex))

    def derivatives(self, i: Array, j: Array) -> Array:
        """The derivatives of log(b_i - b_j) at the end, one for each column of `tangent`."""
        return in_edges(self.legs[-1].tree, self.end.D, i, j) @ self.tangent


def in_edges(tree: Tree, D: Array, i: Array, j: Array) -> Array:
    """The derivatives of log(b_i - b_j) in the tree's log edges."""
    return (tree.path[i] - tree.path[j]) * tree.edges(D) / D[i, j][..., None]


@np.errstate(all="ignore")
def flow(
    phi: Factored,
    h: float,
    tol: float = FINE,
    directions: Array | None = None,
    guide: Flow | None = None,
) -> Flow:
    """Follow the geodesic along φ for the distance h, which may be negative; or raise Stalled.

    The derivatives in the `directions` serve only for a `Shot`'s Jacobian; the legs do not depend
    on them. A nearby flow as `guide` gives first guesses.
    """
    legs: list[Leg] = []
    start, left, growth, guides = phi, h, np.zeros(0), guide.legs if guide else ()
    directions = np.zeros((len(phi.D) - phi.m + 1, 0)) if directions is None else directions
    T = np.column_stack([_edge_changes(phi, directions), np.zeros(len(phi.D) - 1, complex)])
    while left:
        solver = LegSolver(phi, tol, with_detours=True)
        if legs:
            T = in_edges(legs[-1].tree, phi.D, phi.tree.head, phi.tree.tail) @ T
        else:
            weights = np.exp(2 * (solver.periods.real - solver.periods.real.max()))
            growth = (weights @ solver.J[: len(T)] @ T).real / weights.sum()
        solved = None
        if guides:
            dh = left * (guides[0].h / sum(leg.h for leg in guides))
            solved = solver.solve(dh, phi.tree.edges(guides[0].turns) * dh / guides[0].h, 0.0)
        guides = guides[1:] if solved else ()
        dh, (D, J) = (dh, solved) if solved else solver.longest(left)
        # The tangents go to the periods, are stretched with them, and return to the edges.
        change = solver.stretched(solver.J @ T, dh)
        if dh == left:
            change[:, -1] = solver.rates(dh)
        T = _solve(J, change)
        legs.append(Leg(phi, Factored(D, phi.order, phi.log_C, phi.m), phi.tree, float(dh)))
        phi, left = legs[-1].end, left - dh
        if len(legs) > MAX_LEGS:
            raise Stalled
    return Flow(start, tuple(legs), h, tol, directions, T, growth)


def _edge_changes(phi: Factored, directions: Array) -> Array:
    """The changes of the log edges in each direction. A change of C acts as a scaling."""
    moves = np.vstack([np.zeros((phi.m, directions.shape[1])), directions[:-1]])
    stretched = (moves[phi.tree.head] - moves[phi.tree.tail]) / phi.tree.edges(phi.D)[:, None]
    return stretched + directions[-1] / (2 + phi.order.sum())


class LegSolver:
    """Solves for legs that start at φ. It holds the log periods on a tree, and their Jacobian J.

    `with_detours` gives J a further row for each detour of necks.py. The equations then outnumber
    the unknowns, but agree. Each row's unit is the period of an edge. `ratios` has the row's own
    period in that unit, which is 1 for the edge itself.
    """

    def __init__(
        self, phi: Factored, tol: float, tree: Tree | None = None, with_detours: bool = False
    ):
        self.phi, self.tol, self.tree = phi, tol, tree or phi.tree
        self.angles, self._detours = _subtended(self.tree, phi.D), np.zeros((4, 0), int)
        if not np.abs(self.angles).max() < CLEAR:
            raise Stalled  # in a minimum spanning tree they are at most π / 2, so φ has overflowed
        self.periods, self.ratios, self.J = self._periods(phi.D, self.angles, tol)
        # Between two heavy parts of φ, a neck's periods are small differences of large ones.
        if (loss := _loss(self.J)) > max(HEAVY, tol / FINE) and with_detours:
            self._add_detours()
            loss = _loss(self.J)
        self._edge = np.append(np.arange(len(self.periods)), self._detours[0])
        self.fine = float(np.fmax(tol / loss, np.finfo(float).epsneg))  # `loss` may be NaN
        if self.fine < tol / MARGIN:
            self.periods, self.ratios, self.J = self._periods(phi.D, self.angles, self.fine)

    def _add_detours(self) -> None:
        self._detours, n = choose_detours(self.tree, self.phi.root), len(self.J)
        _, ratios, J = self._periods(self.phi.D, self.angles, self.tol)
        kept = needed(J) if len(J) > n else np.arange(0)
        rows = np.append(np.arange(n), n + kept)
        self._detours, self.ratios, self.J = self._detours[:, kept], ratios[rows], J[rows]

    def _periods(self, D: Array, angles: Array, tol: float) -> tuple[Array, Array, Array]:
        """Compute the log periods, the ratios and the Jacobian to about `tol`.

        Gauss's rule errs by ρ^(-2 nodes), where sinh log ρ is a branch point's clearance from an
        edge. Even counts of nodes let more of the rules come from the cache.
        """
        clearance = min(SLOPE * (np.pi - np.abs(angles).max()), OPEN)
        nodes = 2 * math.ceil(-math.log(tol) / math.asinh(clearance) / 4)
        form = Integrand(D, self.phi.order / 2, self.phi.log_C / 2, nodes)
        (periods, J), ones = self.tree.periods(form), np.ones(len(D) - 1)
        if not self._detours.size:
            return periods, ones, J
        ratios, rows = detour_periods(self.tree, form, self._detours, self.phi.D)
        return periods, np.append(ones, ratios), np.vstack([J, rows])

    def stretched(self, rows: Array, h: float) -> Array:
        """Stretch numbers for time h, along with the periods that are their rows' units."""
        turn = np.tanh(h) * np.exp(-2j * self.periods.imag)[self._edge]
        return ((rows.T + turn * rows.T.conj()) / (1 + turn)).T

    def rates(self, h: float) -> Array:
        """The derivative in time of each row's period Π after time h, which is conj(Π)."""
        turn = np.exp(-2j * stretch(self.periods, h).imag)[self._edge]
        return turn * self.stretched(self.ratios, h).conj()

    def longest(self, left: float) -> tuple[float, tuple[Array, Array]]:
        """Find the longest leg that works and evenly divides `left`; return h and (D, J)."""
        rate = _solve(self.J, self.rates(0))
        h = left / max(np.ceil(np.abs(left * rate.imag).max() / TURN), 1)
        for _ in range(HALVINGS):
            if solved := self.solve(h, rate * h, np.abs(rate * h).max()):
                return h, solved
            h /= 2
        raise Stalled

    def solve(self, h: float, x: Array, size: float) -> tuple[Array, Array] | None:
        """The differences and the Jacobian after time h; None if the leg is too long."""
        return self.reach(stretch(self.periods, h), x, size, self.stretched(self.ratios, h))

    def reach(
        self, goal: Array, x: Array, size: float, ratios: Array | float = 1.0
    ) -> tuple[Array, Array] | None:
        """Like `solve`, but for any log periods `goal` near the present ones, and their `ratios`.

        x guesses the change of the log edges, to about `size`. The residual is linear in the
        periods, so that Newton's method treats their small differences as well as themselves.
        """
        tree, edges, limit = self.tree, self.tree.edges(self.phi.D), WILD + np.abs(x).max()
        _, inner, outer, _ = self._detours
        for _ in range(ITERATIONS):
            D = tree.differences(edges * np.exp(x))
            now = _subtended(tree, D)
            jump = max(np.abs(now - self.angles).max(), np.abs(x.imag).max())
            if not (np.abs(now).max() < CLEAR and jump < JUMP):
                return None
            if len(inner) and not is_neck(D, inner, outer, SLACK).all():
                return None
            # An early iterate needs only the digits that two more steps will have.
            looser = max(min(size**4, COARSE) / self.tol, 1)
            periods, reached, J = self._periods(D, now, self.fine * looser)
            miss = goal - periods
            miss.imag -= np.pi * np.rint(miss.imag / np.pi)  # the sign of a root is free
            step = _solve(J, ratios * np.expm1(miss)[self._edge] + (ratios - reached))
            x, size = x + step, np.abs(step).max()
            if not size < limit:
                return None
            if size**2 < 4 * self.tol and looser == 1:  # the next step would be about size²
                return tree.differences(edges * np.exp(x)), J
        return None


def _solve(J: Array, b: Array) -> Array:
    """Solve J x = b; with detours, by least squares in which all rows count alike."""
    if len(J) == len(J.T):
        return np.linalg.solve(J, b)
    size = np.abs(J).max(axis=1)
    Q, R = np.linalg.qr((J.T / size).T)
    return np.linalg.solve(R, Q.conj().T @ (b.T / size).T)


def _loss(J: Array) -> float:
    """The factor by which `_solve` magnifies the rounding in a period."""
    with suppress(np.linalg.LinAlgError):
        rows = J if len(J) == len(J.T) else np.linalg.qr(J / np.abs(J).max(axis=1)[:, None], "r")
        return float(np.abs(np.linalg.inv(rows)).max())
    return math.inf


def _subtended(tree: Tree, D: Array) -> Array:
    """The angle that each edge (row) subtends at each point (column); 0 at its own ends."""
    direction = np.sign(D)
    return np.angle(direction[tree.head] * direction[tree.tail].conj() + 1e-300)


def checked_flow(phi: Factored, h: float) -> Flow:
    """`flow` at full accuracy, with a ConvergenceError for the user if it fails."""
    try:
        return flow(phi, h)
    except (Stalled, np.linalg.LinAlgError):
        raise ConvergenceError(
            f"The geodesic could not be followed for a distance of {h:g}. Try a shorter one."
        ) from None
