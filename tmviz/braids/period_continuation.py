"""Continue a differential to the one that has given periods, which may be degenerate.

The periods move on a straight line. Where some of them end at 0, branch points approach each other.
Those are then merged, and the other periods fix what is left to full precision.
"""

from contextlib import suppress

import numpy as np

from ..core.differentials.rational import Factored, pivot
from ..core.numerics.anchored import log
from ..core.numerics.arrays import Array
from ..core.numerics.tree import Tree
from ..core.periods.flow import FINE, TURN, Leg, LegSolver, Stalled
from ..core.periods.pivot import heaviest
from .monodromy import DIGITS, change_chart, continue_periods, renumbered
from .tracks import puncture_track

# A period below this share of the largest is round-off, and stands for 0. A true one is about 1 / λ
# of the largest, or more.
ZERO_PERIOD = 1e-10
# Branch points are merged once the periods are this near their goal, relative to the least true
# period. A cluster of order 8 is then a tenth as wide as its distance from the other points.
CLOSE = 1e-5
# the share of the way left after a step, in the order tried
REMAINING = 0.03, 0.25, 0.5, 0.75, 0.9, 0.97
MAX_STEPS = 60  # a continuation takes about ten


def continue_to_periods(phi: Factored, l: int, goal: Array) -> tuple[Factored, int, list[Array]]:
    """Continue φ, pivoted on l, until its periods along its tree are `goal`.

    Returns the differential there, its pivot, and the punctures' track in each step. Raises Stalled
    if it cannot get there.
    """
    here, tracks = LegSolver(phi, DIGITS), list[Array]()
    for _ in range(MAX_STEPS):
        vanishes = np.abs(goal) < ZERO_PERIOD * np.abs(goal).max()
        goal = np.where(vanishes, 0, goal)
        if np.abs(np.exp(here.periods) - goal).max() < CLOSE * np.abs(goal[~vanishes]).min():
            return _merged(here.phi, goal), l, tracks
        leg, here, R = _step(here, goal)
        tracks.append(puncture_track([leg], l))
        goal = R @ goal
        if (k := heaviest(here.phi)) != phi.m:  # or a zero might be on its way to infinity
            new, index, l = repivoted(here.phi, l, k)
            here, R = change_chart(here, new, k, index)
            goal = R @ goal
    raise Stalled


def repivoted(phi: Factored, l: int, k: int) -> tuple[Factored, Array, int]:
    """Put point k at infinity, in a differential that is pivoted on l.

    Returns the new differential, the old number of each of its points, and its pivot.
    """
    index = np.arange(len(phi.D))
    if k == phi.m:
        return phi, index, l
    if l != phi.m:
        index[[k, l]] = l, k
    return renumbered(pivot(phi, k), index), index, phi.m if k == l else k


def _step(here: LegSolver, goal: Array) -> tuple[Leg, LegSolver, Array]:
    """The longest step towards the periods `goal` that works.

    Returns it as a leg, with the solver at its end and the matrix from `continue_periods`.
    """
    phi, now = here.phi, np.exp(here.periods)
    for remaining in REMAINING:
        change = log(goal / now * (1 - remaining) + remaining)
        x, aim = np.linalg.solve(here.J, change), here.periods + change
        if max(np.abs(x.imag).max(), np.abs(change.imag).max()) > TURN:
            continue
        if solved := here.reach(aim, x, np.abs(x).max()):
            end = Factored(solved[0], phi.order, phi.log_C, phi.m)
            with suppress(Stalled):
                return Leg(phi, end, phi.tree, 0.0), *continue_periods(here, end, aim)
    raise Stalled


def _merged(phi: Factored, goal: Array) -> Factored:
    """φ with each tree edge of period 0 shrunk to a point, and the other periods made exact."""
    tree, kept, cluster = phi.tree, goal != 0, np.arange(len(phi.D))
    for tail, head in zip(tree.tail[~kept], tree.head[~kept]):
        cluster[np.isin(cluster, cluster[[tail, head]])] = cluster[[tail, head]].min()
    leaders, number = np.unique(cluster, return_inverse=True)
    if (cluster[: phi.m] != np.arange(phi.m)).any():  # two punctures have met
        raise Stalled
    order = np.bincount(number, phi.order).astype(int)
    phi = Factored(phi.D[np.ix_(leaders, leaders)], order, phi.log_C, phi.m)
    tree = Tree(number[tree.tail[kept]], number[tree.head[kept]])
    for _ in range(2):  # the second round starts within round-off, and its quadrature fits
        solver = LegSolver(phi, FINE, tree)
        if not (solved := solver.reach(log(goal[kept]), np.zeros(kept.sum(), complex), 0.0)):
            raise Stalled
        phi = Factored(solved[0], order, phi.log_C, phi.m)
    return phi
