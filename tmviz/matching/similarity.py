"""Recognise two curves that differ by little more than a shift, a rotation and a scaling."""

import numpy as np

from ..core.numerics.arrays import Array
from ..files.outlines.ring import MAX_TYPED
from .align import Warp
from .curve import BoundaryCurve

# Root mean square distances between two curves of radius 1, once one is laid on the other.
SIMILAR_DISTANCE = 0.05  # up to this, nearest points correspond better than the warp's images
COPY_DISTANCE = 0.02  # below this, the curves are copies


def are_copies(A: BoundaryCurve, B: BoundaryCurve, warp: Warp) -> bool:
    """Whether the curves are the same but for a similarity and small differences."""
    return _similarity_fit(A, B, warp)[2] < COPY_DISTANCE


def corresponding_positions(A: BoundaryCurve, B: BoundaryCurve, warp: Warp, s: Array) -> Array:
    """The positions on B that correspond to the positions s on A.

    They are the images under the warp. If the curves are similar, each is then corrected to the
    nearest point once B is laid on A, within two of the warp's mean steps.
    """
    t, (factor, shift, gap) = warp(s), _similarity_fit(A, B, warp)
    if gap > SIMILAR_DISTANCE:
        return t
    near = t[:, None] + np.linspace(-1, 1, 81) * 2 / len(warp.s)
    gaps = np.abs(factor * B.at(near) + shift - A.at(s)[:, None])
    return near[np.arange(len(s)), gaps.argmin(axis=1)]


def _similarity_fit(
    A: BoundaryCurve, B: BoundaryCurve, warp: Warp
) -> tuple[complex, complex, float]:
    """Fit factor · B + shift to A by least squares, at the warp's nodes.

    Returns the factor, the shift, and the root mean square distance that remains. That distance is
    infinite for a warp through key positions, whose few nodes say nothing of the curves between.
    """
    p, q = A.at(warp.s), B.at(warp.t)
    factor = np.vdot(q - q.mean(), p - p.mean()) / np.vdot(q - q.mean(), q - q.mean())
    rest = p - factor * q
    return factor, rest.mean(), rest.std() if len(p) > MAX_TYPED else np.inf
