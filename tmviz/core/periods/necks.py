"""Periods around a heavy cluster of zeros and poles, from which a long neck leads out.

If φ is far lighter in the neck than in the cluster, the tree's periods hold the neck's shape only
in their last digits. A *detour* joins two of the neck's points, or one to itself, around the
cluster. Its period is a sum of the tree's, so it is stretched like them; but its own integral has
all its digits. Twin arms of a symmetric shape need this.
"""

import numpy as np
from scipy import linalg, special

from ..numerics.anchored import Points, exp, log
from ..numerics.arrays import Array
from ..numerics.product_form import NODES, Integrand
from ..numerics.tree import Tree

HEAVY = 1e3  # an integral this many times the form at its end has lost digits that matter
WIDE = 8.0  # a neck has no branch point from its outer end down to this many times nearer
LINKS = 4  # detours lead to an end from this many others, which may all tie for the nearest
SLACK = 1.15  # a leg may narrow a neck by this factor at its outer end, and its cube at the other
PANEL = 0.5  # in log s: a path then passes the nearest branch point with an error of 1e-14
_NODES, _WEIGHTS = special.roots_legendre(NODES)


def follow(form: Integrand, starts: Points, *moves: Array) -> tuple[Array, Array, Array]:
    """Integrate along paths that make these moves in log s, in units of the form at their starts.

    Return the terms of the sum, the nodes' offsets from the branch points, and the form at the end.
    """
    y, weights = [np.zeros((len(starts.log), 1))], [np.zeros((len(starts.log), 1))]
    for move in moves:
        count = 1 + int(np.abs(move).max() / PANEL)
        times = np.append(np.arange(count)[:, None] + (1 + _NODES) / 2, count) / count
        y.append(y[-1][:, -1:] + move[:, None] * times)
        weights.append(move[:, None] * np.append(np.tile(_WEIGHTS, count), 0) / (2 * count))
    offsets = form.D[starts.anchor, None] + exp(starts.log[:, None] + np.hstack(y))[..., None]
    logs = log(offsets) @ form.beta + np.hstack(y)
    logs.imag = np.unwrap(logs.imag, period=np.pi)  # a cut changes only the sign of the root
    values = exp(logs - logs[:, :1])
    return values * np.hstack(weights), offsets, values[:, -1]


def is_neck(D: Array, inner: Array, outer: Array, slack: float = 1.0) -> Array:
    """Whether the way from `outer` half way to `inner`, and on around that, is clear of points."""
    z, back = D[inner] / D[inner, outer][:, None], D[outer] / D[outer, inner][:, None]  # 1 - z
    near_circle = (np.abs(z) * WIDE > slack**3) & (np.abs(z) * slack < 0.9)
    in_the_way = (z.real > 0.5) & (back.real > 0.55 * slack * np.abs(back))
    return np.count_nonzero(near_circle | in_the_way, axis=1) == 0


def neck_ends(D: Array, inner: int) -> Array:
    """The outer ends of the necks around a point, from the nearest on."""
    others = np.argsort(np.abs(D[inner]))[1:]
    return others[is_neck(D, np.full(len(others), inner), others)]


def choose_detours(tree: Tree, form: Integrand) -> Array:
    """A column for each detour: an edge that has a heavy end, that end, and the detour's ends."""
    inner, outer = np.append(tree.tail, tree.head), np.append(tree.head, tree.tail)
    (ratio, log_form, _), found = form.integrate(Points(inner, log(form.D[outer, inner] / 2))), []
    for half in np.flatnonzero(np.abs(ratio) > 2 * WIDE):
        i, k, ends = inner[half], outer[half], neck_ends(form.D, inner[half])
        level = form.log_form(Points(np.full(len(ends), i), log(form.D[ends, i] / 2))).real
        ends = ends[level < log_form[half].real + np.log(np.abs(ratio[half]) / WIDE)]  # the light
        nearer = ends[(np.abs(form.D[i, ends]) < SLACK * abs(form.D[i, k])) & (ends != k)]
        found += [(half % len(tree.tail), i, j, k) for j in [*nearer[-LINKS:], *ends[ends == k]]]
    return np.array(found, int).reshape(-1, 4).T


def detour_periods(
    tree: Tree, form: Integrand, detours: Array, chosen_at: Array
) -> tuple[Array, Array]:
    """Each detour's period and its derivatives in the log edges, over the period of its edge.

    It passes the cluster on the side that was the shorter for the differences `chosen_at`.
    """
    (_, i, j, k), D, rows = detours, form.D, np.arange(detours.shape[1])
    heavy, first, last = (
        form.integrate(Points(a, log(D[b, a] / 2)), moments=True)
        for a, b in ((i, k), (j, i), (k, i))
    )
    first_ratio = chosen_at[j, i] / chosen_at[k, i]
    move = log(first_ratio) + log(D[j, i] / D[k, i] / first_ratio) + 2j * np.pi * (j == k)
    # The path is followed from k, whose edge gives the unit: along that edge, and then around.
    terms, offsets, end = follow(form, Points(i, log(D[k, i] / 2)), move.real, 1j * move.imag)
    period = terms.sum(axis=1) + end * first.ratio - last.ratio
    G = (terms[:, None] @ (1 / offsets))[:, 0] + end[:, None] * first.slope - last.slope
    G *= -form.beta
    # As in `Tree.periods`, sum over the side of each edge that does not have the end j. If it has
    # the end k, the sum follows from the period's degree of homogeneity.
    G[rows, j] = G[rows, k] = 0
    side = np.abs(tree.path - tree.path[j, None])
    moment = ((1 - side) * (G * D[j])[..., None] + side * (G * D[k])[..., None]).sum(axis=1)
    with_k = ((1 + form.beta.sum()) * period[:, None] + moment) / D[k, j, None]
    J = np.where(side[rows, k] > 0, with_k, (G[:, None] @ side)[:, 0])
    J *= (1 - 2 * tree.path[j]) * tree.edges(D)
    whole = heavy.ratio + last.ratio
    return period / whole, J / whole[:, None]


def needed(J: Array) -> Array:
    """Choose among the rows of J after the tree's a few that see what the tree's rows hardly do."""
    rows, n = J / np.abs(J).max(axis=1, keepdims=True), J.shape[1]
    _, sigma, V = np.linalg.svd(rows[:n])
    weak = V[sigma < 1 / WIDE**2].conj().T
    return linalg.qr((rows[n:] @ weak).T, pivoting=True, check_finite=False)[2][: weak.shape[1]]
