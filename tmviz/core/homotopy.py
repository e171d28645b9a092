"""Whether a flow lies in a motion's homotopy class.

Shooting matches only the winding numbers of pairs of punctures, which do not determine a braid.
"""

from collections.abc import Iterator

import numpy as np

from .base import Array
from .flow import Leg
from .motion import Motion
from .pivot import pivot_pairs
from .points import log


def same_class(legs: tuple[Leg, ...], l: int, motion: Motion, s: float) -> bool:
    """Go out on the legs (pivoted on l), and back along the motion from s: is that trivial?"""
    m, start = len(motion.frames[0]), motion.frames[0]
    i, j = np.triu_indices(m, 1)
    first, second, signs = pivot_pairs(l, m, i, j)
    logs = [np.zeros(len(i), complex)]
    for leg in legs:
        edges, base = leg.tree.edges(leg.start.D), logs[-1]
        change = leg.tree.edges(leg.turns)
        for t in np.linspace(0, 1, 5 + int(8 * np.abs(change).max()))[1:]:
            D = leg.tree.differences(edges * np.exp(t * change))
            logs.append(
                base + (signs * log(D[first, second] / leg.start.D[first, second])).sum(axis=0)
            )
    back = [motion.at(t)[1][i, j] for t in np.linspace(s, 0, 2 + int(8 * motion.length))]
    if np.ptp((back[0] - logs[-1]).imag) > 2:  # some pair winds differently
        return False
    between = np.linspace(logs[-1], back[0], 2 + int(8 * np.abs(back[0] - logs[-1]).max()))
    # Project in a direction that no symmetric configuration prefers.
    directions = np.exp(1j * (np.vstack([logs, between, back]).imag + np.angle(start[i, j]) + 0.3))
    sizes = np.vstack([logs, between, back]).real
    return is_trivial(m, _word(directions, sizes, i, j))


def _word(directions: Array, sizes: Array, i: Array, j: Array) -> Iterator[int]:
    """The crossings, seen along the imaginary axis, of points with these differences z_i - z_j."""
    right = directions[0].real > 0
    order = list(np.argsort(np.bincount(np.where(right, i, j), minlength=j.max() + 1)))
    for n in range(len(directions) - 1):
        p, q = directions[n], directions[n + 1] * np.exp(sizes[n + 1] - sizes[n])
        pairs = np.flatnonzero((p.real > 0) != (q.real > 0))
        times = p.real[pairs] / (p - q).real[pairs]
        events = [(i[e], j[e], (p[e] + t * (q - p)[e]).imag) for t, e in sorted(zip(times, pairs))]
        while events:
            # Under crowding the times tie, so take the first crossing of two neighbours.
            ready = [e for e in events if abs(order.index(e[0]) - order.index(e[1])) == 1]
            a, b, height = (ready or events)[0]
            events.remove((a, b, height))
            x, y = order.index(a), order.index(b)
            order[x], order[y] = b, a
            yield (min(x, y) + 1) * (1 if (height < 0) == (x < y) else -1)


def is_trivial(strands: int, word: Iterator[int]) -> bool:
    """Dynnikov's test: only the trivial braid fixes the coordinates (0, 1, ..., 0, 1)."""
    x, y = [0] * strands, [1] * strands
    for letter in word:
        k, sign = abs(letter) - 1, 1 if letter > 0 else -1
        x1, y1, x2, y2 = (
            sign * x[k],
            y[k],
            sign * x[k + 1],
            y[k + 1],
        )  # an inverse is a mirror image
        z = x1 - min(y1, 0) - x2 + max(y2, 0)
        x[k], y[k] = sign * (x1 + max(y1, 0) + max(max(y2, 0) - z, 0)), y2 - max(z, 0)
        x[k + 1], y[k + 1] = sign * (x2 + min(y2, 0) + min(min(y1, 0) + z, 0)), y1 + max(z, 0)
    return not any(x) and set(y) == {1}
