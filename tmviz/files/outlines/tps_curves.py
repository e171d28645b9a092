"""Join a specimen's curves into one outline, through the landmarks that stand between them."""

import numpy as np
import shapely

from ...core.numerics.arrays import Array
from ...errors import InputError, counted
from . import regions
from .ring import Ring
from .simplify import distances
from .specimen import NEAR

MAX_TURN = np.pi / 3  # by which a curve may turn to reach the landmark that ends it


def joined_curves(curves: list[Array], landmarks: Array) -> Ring:
    """One closed outline from curves that follow each other, in any order and direction.

    Semilandmarks stop a step short of the landmarks at their ends, so the curves are continued to
    those. Two such landmarks may be joined by a straight side of any length, if the outline is
    then simple. The messages lack a subject, which the caller puts before them.
    """
    if not (curves := [z for z in curves if len(z) > 1]):
        raise InputError(
            "has landmarks and no outline. Digitise one, with OUTLINES= or CURVES=; or read the "
            "points with tmviz.read_landmarks."
        )
    near = NEAR * regions.diameter(np.concatenate(curves))
    max_step = max(near, 2 * max(np.median(np.abs(np.diff(curve))) for curve in curves))
    landmarks = landmarks[np.isfinite(landmarks)]
    free = landmarks[~_lie_on(landmarks, curves, near)]
    ends = np.array([curve[[0, -1]] for curve in curves]).ravel()
    curves = [_continued(z, free, ends, near, max_step) for z in curves]
    z, gaps = _chained(curves, near)
    long = [pair for pair in gaps if abs(pair[1] - pair[0]) > max_step]
    z = _through(z, gaps, free[~np.isin(free, z)])
    if long and not (np.isin(long, free).all() and len(curves) > 1 and _is_simple(z)):
        raise InputError("has curves that do not join into one closed outline. Digitise the rest.")
    note = f"Closed {counted(len(long), 'long gap')} between its curves with straight sides."
    return Ring(z).with_notes(note if long else "")


def _lie_on(points: Array, curves: list[Array], near: float) -> Array:
    a, b = (np.concatenate([z[part] for z in curves]) for part in (np.s_[:-1], np.s_[1:]))
    return np.array([np.nanmin(distances(p, a, b)) < near for p in points], bool)


def _continued(z: Array, landmarks: Array, ends: Array, near: float, max_step: float) -> Array:
    """The curve, with a landmark added at each open end where that is the next point ahead."""
    points = np.append(landmarks, ends)
    for _ in range(2):
        step, meets = points - z[-1], (np.abs(ends - z[-1]) < near).sum() > 1
        ahead = np.abs(np.angle(step * (z[-1] - z[-2]).conjugate())) < MAX_TURN
        gaps = np.where(ahead & (step != 0), np.abs(step), np.inf)
        if not meets and gaps.argmin() < len(landmarks) and gaps.min() <= max_step:
            z = np.append(z, points[gaps.argmin()])
        z = z[::-1]
    return z


def _chained(curves: list[Array], near: float) -> tuple[Array, list[tuple[complex, complex]]]:
    """Follow each curve by the one with the nearest end. Returns the ring, and its gaps' ends."""
    z, *rest = curves
    gaps = []
    while rest:
        lengths = np.abs(np.array([curve[[0, -1]] for curve in rest]) - z[-1])
        i, end = np.unravel_index(lengths.argmin(), lengths.shape)
        curve = rest.pop(i)[:: -1 if end else 1]
        shared = lengths[i, end] < near  # such an end counts once
        gaps += [] if shared else [(z[-1], curve[0])]
        z = np.append(z, curve[1:] if shared else curve)
    return (z[:-1], gaps) if abs(z[-1] - z[0]) < near else (z, [*gaps, (z[-1], z[0])])


def _through(z: Array, gaps: list[tuple[complex, complex]], landmarks: Array) -> Array:
    """The ring, led through each landmark that lies outside it and nearest to one of its gaps."""
    gaps = list(gaps)
    for p in landmarks if len(z) > 2 else ():
        i = np.nanargmin(distances(p, z, np.roll(z, -1)))
        a, b = z[i], z[(i + 1) % len(z)]
        outside = not shapely.contains_xy(shapely.Polygon(regions.xy(z)), p.real, p.imag)
        if outside and (a, b) in gaps and _is_simple(longer := np.insert(z, i + 1, p)):
            z, gaps = longer, [*gaps, (a, p), (p, b)]
    return z


def _is_simple(z: Array) -> bool:
    return len(z) > 2 and bool(shapely.LinearRing(regions.xy(z)).is_simple)
