"""The periods of a closed orbit of the flow, as eigenvectors of an integer matrix.

The edges of one tree are integer combinations of another's. So, once around a loop of
differentials, the periods along a tree come back multiplied by an integer matrix M, and a nearby
loop has the same. On a closed orbit M must undo the flow's stretch: it takes their real parts to
±1 / λ times themselves, and their imaginary parts to ±λ times themselves. A loop that only nearly
follows the orbit thus gives its exact periods.

The orbit's φ is often degenerate, and the loop's has a cluster of simple zeros there. It does not
matter how the loop closes within a cluster: that changes M only on the cycles inside it, and the
eigenvectors vanish on those. So they also tell which branch points meet.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.differentials.rational import Factored, pivot
from ..core.numerics.anchored import log
from ..core.numerics.arrays import Array
from ..core.periods.flow import JUMP, TURN, Leg, LegSolver, Stalled, in_edges, stretch
from ..core.periods.pivot import pivot_pairs
from ..core.periods.seed import transplant

# The tolerance of the periods from which the integer matrices are found. One period may be 1e-4 of
# another.
DIGITS = 1e-9
INTEGER_TOLERANCE = 0.05  # a matrix entry further than this from an integer shows a failure
# If a log period is predicted this well, its sign is known, as the other sign's log is π away.
SIGN_TOLERANCE = 0.5
MAX_STEPS = 200  # to close a loop; a zero whose scale changes by 1e10 takes about 60
EIGENVALUE_TOLERANCE = 1e-9  # an eigenvalue this near λ, relatively, is taken for λ


def eigenperiods(
    legs: Sequence[Leg], l: int, permuted: Array, stretch_factor: float, k: int
) -> Array:
    """The closed orbit's periods, along the tree at the start of leg k.

    The legs, pivoted on l, take each puncture i to about where puncture `permuted[i]` began. Raises
    Stalled if they are too far from a closed orbit whose λ is `stretch_factor`.
    """
    first = here = LegSolver(legs[0].start, DIGITS)
    steps, periods = [], []
    for leg in legs:
        periods.append(np.exp(here.periods))
        here, R = continue_periods(here, leg.end, stretch(here.periods, leg.h))
        steps.append(R)
    here, R = change_chart(here, *align_end(here.phi, first.phi, l, permuted))
    steps += [R, *_straight_steps(here, first)]
    steps, now = steps[k:] + steps[:k], periods[k]
    M = np.linalg.multi_dot(steps[::-1])
    back = np.linalg.multi_dot([np.rint(np.linalg.inv(R)) for R in steps])
    return _eigencomponent(back, now.real, stretch_factor) + 1j * _eigencomponent(
        M, now.imag, stretch_factor
    )


def _eigencomponent(M: Array, v: Array, stretch_factor: float) -> Array:
    """The component of v in M's eigenspace for ±λ. Raises Stalled if M has no such eigenvalue."""
    (values, right), (others, left) = np.linalg.eig(M), np.linalg.eig(M.T)
    k = np.argmin(off := np.abs(np.abs(values.real) / stretch_factor - 1) + np.abs(values.imag))
    if not off[k] < EIGENVALUE_TOLERANCE:
        raise Stalled
    u, w = right[:, k].real, left[:, np.argmin(np.abs(others - values[k]))].real
    return u * (w @ v) / (w @ u)


def continue_periods(old: LegSolver, phi: Factored, predicted: Array) -> tuple[LegSolver, Array]:
    """Pass to a nearby φ, whose log periods along the old tree are about `predicted`.

    Returns φ's solver, which has the periods along φ's own tree, and the integer matrix that gives
    those from the old tree's. Raises Stalled if φ is not near enough.
    """
    moved = LegSolver(phi, DIGITS, old.tree)
    miss = predicted - moved.periods
    flips = np.rint(miss.imag / np.pi)
    jump = np.abs(moved.angles - old.angles).max()
    if not (np.abs(miss - 1j * np.pi * flips).max() < SIGN_TOLERANCE and jump < JUMP):
        raise Stalled
    new, R = change_chart(moved, phi, phi.m, np.arange(len(phi.D)))
    return new, R * (-1) ** flips


def change_chart(old: LegSolver, phi: Factored, k: int, index: Array) -> tuple[LegSolver, Array]:
    """Pass to the old differential in another coordinate, and with another tree.

    `phi` is the old one pivoted on k, scaled, and with its point `index[i]` renumbered i. Returns
    its solver, and the integer matrix that gives the new periods from the old. That matrix is found
    as their derivative.
    """
    new, D, m = LegSolver(phi, DIGITS), old.phi.D, phi.m
    i, j, signs = pivot_pairs(k, m, index[new.tree.head], index[new.tree.tail])
    slopes = new.J @ (signs[..., None] * in_edges(old.tree, D, i, j)).sum(axis=0)
    if k != m:  # the pivot changes φ's constant too
        others = np.delete(np.arange(len(D)), k)
        slopes += old.phi.order[others] @ in_edges(old.tree, D, others, 0 * others + k) / 2
    R = slopes @ np.linalg.inv(old.J) * np.exp(new.periods[:, None] - old.periods)
    if not np.abs(R - np.rint(R.real)).max() < INTEGER_TOLERANCE:
        raise Stalled
    return new, np.rint(R.real)


def renumbered(phi: Factored, index: Array) -> Factored:
    """The same differential, with its point `index[i]` renumbered i."""
    return Factored(phi.D[np.ix_(index, index)], phi.order[index], phi.log_C, phi.m)


def scaled(phi: Factored, factor: complex) -> Factored:
    """The same differential in the coordinate factor · z."""
    log_C = phi.log_C - (2 + phi.order.sum()) * np.log(complex(factor))
    return Factored(phi.D * factor, phi.order, log_C, phi.m)


def align_end(
    end: Factored, start: Factored, l: int, permuted: Array
) -> tuple[Factored, int, Array]:
    """Pivot, scale and renumber the differential at a loop's end, to match that at its start.

    Returns the arguments `phi`, `k` and `index` of `change_chart`.
    """
    m, names = start.m, np.arange(start.m + 1)
    names[[l, m]] = m, l  # which puncture has each number, where the last is infinity
    goals = names[np.append(permuted, m)[names]]
    k = int(np.argmax(goals == m))
    goals[k], end = goals[m], pivot(end, k)
    index = np.append(np.argsort(goals[:m]), np.arange(m, len(end.D)))
    index[m:] = m + matching_zeros(renumbered(end, index), start)
    end = renumbered(end, index)
    if (end.order != start.order).any():
        raise Stalled
    return (
        scaled(end, np.vdot(end.D[:m, :m], start.D[:m, :m]) / np.linalg.norm(end.D[:m, :m]) ** 2),
        k,
        index,
    )


def matching_zeros(phi: Factored, reference: Factored) -> Array:
    """For each zero of `reference`, the zero of φ in about the same place among the punctures."""
    m = phi.m
    ratios = reference.D[m:, None, :m] / transplant(phi, reference.D[:m, :m]).D[m:, :m]
    return linear_sum_assignment((np.abs(log(ratios)) ** 2).sum(axis=2))[1]


def _straight_steps(here: LegSolver, goal: LegSolver) -> list[Array]:
    """Move the branch points straight to those of `goal`, and return each step's matrix."""
    steps, share, b = [], 1.0, goal.phi
    for _ in range(MAX_STEPS):
        a = here.phi
        change = (b.log_C - a.log_C) * share
        phi = (
            b if share == 1 else Factored(a.D + share * (b.D - a.D), a.order, a.log_C + change, a.m)
        )
        x = log(here.tree.edges(phi.D) / here.tree.edges(a.D))
        try:
            if np.abs(x).max() > TURN:
                raise Stalled
            here, R = continue_periods(here, phi, here.periods + here.J @ x + change / 2)
        except Stalled:
            share /= 2
            continue
        steps.append(R)
        if share == 1:
            return steps
        share = min(2 * share, 1)
    raise Stalled
