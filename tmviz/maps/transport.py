"""Evaluate a Teichmüller map, by transporting points along the flow of its differential.

The flow (core/periods/flow.py) moves the branch points of √φ, in short legs. Over one leg the image
w of a point z solves ζ_end(w) = stretch(ζ_start(z)), where both ζ = ∫ √φ dz are measured from the
point's anchor. Newton's method solves that for log s, the log of the offset from the anchor.
"""

from collections.abc import Sequence

import numpy as np

from ..core.differentials.rational import Factored, pivot
from ..core.numerics.anchored import Points, anchored, exp, log, log_abs
from ..core.numerics.arrays import Array
from ..core.numerics.primitive import (
    FEW,
    SAFE,
    fitted_step,
    lattice_of,
    limit_step,
    primitive,
)
from ..core.numerics.product_form import Integral, Integrand
from ..core.periods.flow import Leg, Stalled, stretch
from ..errors import ConvergenceError
from .neck_primitive import LOSS, Origins

MAX_HALVINGS = 14  # of a leg; if a point still fails then, the leg's length is not the cause
STEPS = 8  # of Newton's method; a point that needs more is better served by a shorter leg
# The step in log s at which Newton's method stops. The method is of third order, so the error that
# is left is the cube of this.
SETTLED = 1e-4
# A solution may be this many times as far from its anchor as from another branch point.
MARGIN = 1.7
# The largest angle, in radians, between a guess and its solution. Two solutions about one anchor
# are 2π / 3 or more apart.
TURN = 1.2
# With more points than this to a lattice cell, it is cheaper to transport two points for each cell,
# and to place the others from those.
CLUSTER_SIZE = 6
# A point that is this far inside its anchor's reach, in log s, is sure to keep the anchor.
DEEP = 3
NUDGE = 1e-3  # the distance in log s between a cell's two points; the map is linear over it


def transport(legs: Sequence[Leg], points: Points) -> Points:
    """Move points along all the legs. They are anchored to the branch points, before and after."""
    result = Points(points.anchor.copy(), points.log.copy())
    todo = np.flatnonzero(~points.at_anchor)
    if len(todo) > FEW * CLUSTER_SIZE:
        centres, which = lattice_of(points.take(todo))
        if len(todo) > CLUSTER_SIZE * len(centres.log):
            with np.errstate(all="ignore"):
                moved, trusted = _transport_clusters(legs, points.take(todo), centres, which)
            result.put(todo[trusted], moved.take(trusted))
            todo = todo[~trusted]
    rest = points.take(todo)
    for leg in legs:
        rest = advect(leg, rest)
    result.put(todo, rest)
    return result


def _transport_clusters(
    legs: Sequence[Leg], points: Points, centres: Points, i: Array
) -> tuple[Points, Array]:
    """Transport the centre of each cluster, and place the points by their offsets from it in ζ.

    `i` has the number of each point's centre. An offset is stretched once, for all the legs
    together. Returns the images, and which of them can be trusted.
    """
    old, new, h = legs[0].start.root, legs[-1].end.root, sum(leg.h for leg in legs)
    ends, nudged = (transport(legs, Points(centres.anchor, centres.log + d)) for d in (0, NUDGE))
    start, end, own = primitive(old, centres), primitive(new, ends), primitive(old, points)
    # Offsets are in units of the form at the centre. The image of a second point, just beside the
    # centre, shows which sign of the new √φ continues the old one.
    unit = np.exp(start.log_form - end.log_form)
    a, b = np.cosh(h) * unit, np.sinh(h) * unit * np.exp(-2j * start.log_form.imag)
    sign = np.round((nudged.log - ends.log) / (NUDGE * (a + b))).real
    offset = own.ratio * exp(own.log_form - start.log_form[i]) - start.ratio[i]
    offset = sign[i] * (a[i] * offset + b[i] * offset.conj())
    log_goal, guess = end.log_form[i] + log(end.ratio[i] + offset), ends.take(i)
    step = limit_step(new, guess, fitted_step(Integral(*(part[i] for part in end)), log_goal))
    logs, settled = _invert_primitive(new, Points(guess.anchor, guess.log + step), log_goal)
    clear = (np.abs(sign) == 1) & (nudged.anchor == ends.anchor)
    clear &= np.maximum(np.abs(start.ratio), np.abs(end.ratio)) < LOSS
    return Points(guess.anchor, logs), settled & clear[i] & (np.abs(logs - guess.log) < SAFE)


def _invert_primitive(
    form: Integrand, guess: Points, log_goal: Array, origins: Origins | None = None
) -> tuple[Array, Array]:
    """Solve log ∫ form = `log_goal` by Newton's method. Return log s, and where it converged."""
    logs, todo = np.nan_to_num(guess.log), np.arange(len(log_goal))
    for _ in range(STEPS):
        now = Points(guess.anchor[todo], logs[todo])
        integral = origins.take(todo).primitive(form, now) if origins else primitive(form, now)
        step = fitted_step(integral, log_goal[todo])
        logs[todo] += np.where(np.isfinite(step), limit_step(form, now, step), 0)
        if not len(todo := todo[~(np.abs(step) < SETTLED)]):
            break
    return logs, np.bincount(todo, minlength=len(logs)) == 0


def advect(leg: Leg, points: Points, depth: int = 0) -> Points:
    """Move points along one leg. Those for which it is too long take its two halves in turn.

    The points are anchored to the branch points. Raises Stalled if halving does not help.
    """
    result = Points(points.anchor.copy(), points.log.copy())
    free = np.flatnonzero(~points.at_anchor)
    if not len(free):
        return result
    with np.errstate(all="ignore"):
        moved, trusted = _advect_directly(leg, points.take(free))
    result.put(free[trusted], moved.take(trusted).rebase(leg.end.D))
    if not trusted.all():
        if depth > MAX_HALVINGS:
            raise Stalled
        rest = points.take(free[~trusted])
        for part in leg.halves:
            rest = advect(part, rest, depth + 1)
        result.put(free[~trusted], rest)
    return result


def _advect_directly(leg: Leg, points: Points) -> tuple[Points, Array]:
    """Solve ζ_end(w) = stretch(ζ_start(z)) for w, with ζ measured from each point's anchor.

    Returns the solutions, and which of them can be trusted to be the points' images.
    """
    old, new, (a, L) = leg.start.root, leg.end.root, points
    integral = primitive(old, points)
    origins = Origins.choose(old, points, integral)
    integral = origins.primitive(old, points, integral)
    log_zeta = integral.log_form + log(integral.ratio)
    # The sign of the root must follow the flow, and not the principal logarithm.
    followed = old.log_C + np.append(leg.turns @ old.beta, 0)
    log_goal = stretch(log_zeta, leg.h) + (new.log_C - followed)[a]

    # The first guess. Close to the anchor, ζ is a pure power of s. Further out, the point moves as
    # does a branch point at a similar distance from the anchor.
    sizes = np.abs(log_abs(old.R).take(a, axis=0) + L.real[:, None])
    power = L + (log_goal - log_zeta - (new.log_C - old.log_C)[a]) / old.gamma[a]
    similar = L + np.vstack([leg.turns, -leg.turns[0]])[a, sizes.argmin(axis=1)]
    close = (L.real < old.log_reach[a] - 1) & (power.real < new.log_reach[a] - np.log(2))
    guess = np.where(close, power, similar)
    logs, settled = _invert_primitive(new, Points(a, guess), log_goal, origins.moved(a, leg.turns))

    # Trust a solution that is near the guess and near its anchor's cell, if no branch point has
    # crossed the ray from the anchor to it.
    before = 1 + old.R.take(a, axis=0) * exp(L)[:, None]
    c = new.R.take(a, axis=0) * exp(logs)[:, None]
    fine = np.abs(c) < MARGIN * np.abs(1 + c)
    fine &= (c.real > -1) | (np.abs(c.imag) > np.abs(c) / 2)  # the ray passes 30° clear of it
    fine &= np.abs(np.angle(1 + c) - np.angle(before)) < np.pi / 2
    return Points(a, logs), settled & fine.all(axis=1) & (np.abs((logs - guess).imag) < TURN)


def transport_pivoted(points: Points, D: Array, legs: list[Leg], l: int) -> tuple[Points, Array]:
    """`transport` for a flow that runs with puncture l at infinity (see core/periods/pivot.py).

    The points are anchored to branch points with the differences D, in the model's coordinate.
    Returns their images, and the differences of the branch points at the end.
    """
    first, last = legs[0].start, legs[-1].end
    start, end = pivot(first, l), pivot(last, l)
    points = pivot_points(rescaled(points, D, start.D), start, first, l)
    try:
        points = transport(legs, points)
    except (Stalled, np.linalg.LinAlgError):
        raise ConvergenceError("A point could not follow the flow. Move it slightly.") from None
    return pivot_points(points, last, end, l), end.D


def rescaled(points: Points, old: Array, new: Array) -> Points:
    """The same points after a similarity, which takes the anchors' differences `old` to `new`."""
    shift = log(new[0, 1] / old[0, 1])
    return Points(points.anchor, points.log + np.where(points.anchor == len(old), -shift, shift))


def pivot_points(points: Points, before: Factored, after: Factored, l: int) -> Points:
    """Apply z -> -1 / (z - z_l), which takes the differential `before` to `after`, to points.

    They are anchored to the branch points of the first, and the results to those of the second.
    """
    if l == before.m:
        return points
    (a, L), n, D = points, len(before.D), before.D
    result = Points(np.where((a == l) | (a == n), l + n - a, a), L.copy())
    # Close to its anchor, a point keeps it, and only the log is safe from underflow.
    deep = L.real < before.root.log_reach[a] - DEEP
    to_l = np.append(D[:, l], 1)
    to_l[l] = 1
    bend, shift = 1 / to_l, -2 * log(to_l)
    bend[[l, n]], shift[[l, n]] = (-1 / D[0, l] if l else 0, D[0, l]), 1j * np.pi
    result.log[deep] += shift[a[deep]] - log(1 + bend[a[deep]] * np.exp(L[deep]))
    # Any other point's anchor may go far away, so transform its offsets from all the anchors.
    Z = points.take(~deep).offsets(D)
    offsets = Z / Z[:, [l]] / to_l[:n]
    offsets[:, l] = -1 / Z[:, l]
    result.put(~deep, anchored(offsets, after.D))
    return result
