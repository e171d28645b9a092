"""The pivot: the puncture l that z -> -1 / (z - z_l) moves to infinity for a flow.

If infinity lies where φ has little area, the periods that we need are small differences of large
ones. So we move a heavy pole there. The old infinity takes the number l, so that pivoting twice
undoes it. The number of infinity itself, m, means no change.
"""

import numpy as np

from ..differentials.rational import Factored
from ..numerics.arrays import Array


def heaviest(phi: Factored) -> int:
    """Choose the pole farthest from its neighbours in φ's metric; infinity, if within a factor e.

    It must be a pole: the periods between the finite points do not locate a regular infinity.
    """
    root, which = phi.root, np.append(np.arange(phi.m), len(phi.D))
    room = (root.log_C.real + root.gamma * root.log_reach)[which] + (which >= phi.m)
    return int(np.argmax(np.where(root.gamma[which] < 1, room, -np.inf)))


def pivoted(permutation: Array, l: int) -> Array:
    """Renumber a permutation of the punctures, with infinity last, for a pivot on l."""
    swap = np.arange(len(permutation))
    swap[[l, -1]] = swap[[-1, l]]
    return swap[permutation[swap]]


def pivot_pairs(l: int, m: int, i: Array, j: Array) -> tuple[Array, Array, Array]:
    """Write log(z_i - z_j) after a pivot on l as a signed sum of such logs from before it.

    Return the terms' first indices, second indices and signs, with a column for each pair (i, j).
    """
    if l == m:
        return i[None], j[None], np.ones((1, len(i)))
    first, second = np.array([i, i, j]), np.array([j, 0 * i + l, 0 * i + l])
    signs = np.array([(i != l) & (j != l), i != l, j != l]) * np.array([[1], [-1], [-1]])
    return np.where(first == second, (l + 1) % m, first), second, signs
