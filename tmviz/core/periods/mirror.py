"""Keep φ real on the axis: its zeros lie on the axis, or in pairs of mirror images.

A `mirror` lists the number of each puncture's mirror image, with that of infinity last. If that is
not infinity itself, as after a pivot on a landmark, the axis has become a circle.
"""

import numpy as np

from ..differentials.rational import Factored, pivot
from ..numerics.arrays import Array


def symmetrized(phi: Factored, mirror: Array) -> tuple[Factored, Array]:
    """Put each zero half way to its partner's mirror image. Return φ, and the zeros' partners."""
    m, k = phi.m, mirror[-1]
    index = np.append(np.where(mirror[:m] == m, k, mirror[:m]), np.arange(m, len(phi.D)))
    image = pivot(phi, k)
    D = image.D[index][:, index].conj()
    scale = phi.D[0, 1] / D[0, 1]
    partner = _partners(phi, D * scale)
    index = np.append(np.arange(m), m + partner)
    turn = image.log_C.imag + phi.log_C.imag + (2 + image.order.sum()) * np.angle(scale)
    log_C = phi.log_C - 0.5j * ((turn + np.pi) % (2 * np.pi) - np.pi)
    return Factored((phi.D + D[index][:, index] * scale) / 2, phi.order, log_C, m), partner


def _partners(phi: Factored, image: Array) -> Array:
    """Pair each zero with the one whose mirror image is nearest; `image` has their differences."""
    own, others, order = phi.offsets[:, None], image[phi.m :, phi.home].T, phi.order[phi.m :]
    cost = np.abs(own - others) / (np.abs(own) + np.abs(others)) + (order[:, None] != order)
    cost, partner, free = cost + cost.T, np.arange(len(own)), np.arange(len(own))
    while len(free):
        nearest = cost[free][:, free].argmin(axis=1)
        mutual = nearest[nearest] == np.arange(len(free))
        partner[free[mutual]] = free[nearest[mutual]]
        free = free[~mutual] if mutual.any() else free[:0]  # none only if φ has overflowed
    return partner


def with_directions(phi: Factored, mirror: Array | None) -> tuple[Factored, Array]:
    """Make φ symmetric, and return it with a basis of its symmetric changes, as `flow` takes it."""
    if mirror is None:
        moves = np.diag(np.append(phi.scales, 1))
        return phi, np.hstack([moves, 1j * moves])
    phi, partner = symmetrized(phi, mirror)
    m, D, k, zeros = phi.m, phi.D, mirror[-1], np.arange(len(partner))
    # The reflection takes a zero's move to its conjugate, times this.
    if k == m:
        slope = np.full(len(zeros), D[mirror[0], mirror[1]] / D[0, 1].conj())
    else:
        slope = -D[m + partner, k] / D[m:, k].conj()
    move = phi.scales * np.where(partner == zeros, np.sqrt(slope), np.where(partner > zeros, 1, 1j))
    moves = np.diag(np.append(move, 1))
    moves[partner, zeros] = move.conj() * slope
    if k < m:  # δφ / φ has conjugate values at infinity and at its mirror image
        moves[-1, :-1] = -(phi.order[m:] / D[m:, k]) @ moves[:-1, :-1] / 2
    return phi, moves
