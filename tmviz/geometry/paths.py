"""A map of spheres as paths of the finite punctures in the plane.

A track gives each sphere on the way only up to a Möbius map. Here that is chosen to move the
punctures as little as it can, so that the paths are easy to read and stay clear of infinity.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..core.domains.domain import Domain
from ..core.domains.punctured import Sphere
from ..core.homotopy.motion import straight_frames
from ..core.numerics.arrays import Array
from ..core.numerics.tree import shape_mismatch
from ..core.periods.shot import MAX_MISS
from ..errors import ConvergenceError, InputError
from ..maps.marking import in_default_class, renumbered
from ..maps.teichmuller import TeichmullerMap

STRAY = 0.04  # of the distance between two punctures: how far thinning may move one from the other
TOO_CROWDED = "The punctures come too close there for floats to tell them apart."


def placed_like(f: TeichmullerMap, like: Domain) -> TeichmullerMap:
    """The same point, on a sphere of about the centre and size of `like`, and with its `paths`."""
    source, others = f.source.punctures, like.punctures[np.isfinite(like.punctures)]
    rows = _fitted(_least_motion(f), source[np.isfinite(source)], others.mean(), others.std())
    points, miss = source.copy(), np.inf
    points[np.isfinite(source)] = rows[-1]
    with suppress(InputError):
        miss = shape_mismatch((target := Sphere(points)).model.D, f.target.model.D)
    if not miss < MAX_MISS:
        raise ConvergenceError(TOO_CROWDED)
    old = f.solution
    new = replace(old, miss=old.miss + miss, distance_error=old.distance_error + miss)
    return TeichmullerMap(replace(new, target=target, paths=_thinned(rows)))


def paths_of(f: TeichmullerMap) -> Array:
    """Rows of the finite punctures on their way, for spheres that agree about infinity."""
    z, w = (X.punctures[np.isfinite(X.punctures)] for X in (f.source, f.target))
    if f.solution.paths is not None:
        return f.solution.paths
    if in_default_class(f.marking):
        return np.array([z, w])
    rows = _least_motion(f)
    if np.isfinite(f.source.punctures).all():
        rows = np.vstack([rows, _mobius_motion(rows[-1], w)[1:]])
    factor = np.vdot(rows[-1], w - w.mean()) / len(w)
    return np.vstack([_thinned(_fitted(rows, z, w.mean(), factor))[:-1], w])


def _normalized(z: Array) -> Array:
    return (z - z.mean()) / z.std()


def _fitted(rows: Array, z: Array, centre: complex, factor: complex) -> Array:
    """Normalized rows, moved steadily to start at z and to end with this centre and factor."""
    t = np.linspace(0, 1, len(rows))[:, None]
    rows = (
        (1 - t) * z.mean() + t * centre + rows * z.std() * np.exp(t * np.log(factor / z.std() + 0j))
    )
    return np.vstack([z, rows[1:]])


@np.errstate(all="ignore")  # punctures that round to one number; the callers see that
def _least_motion(f: TeichmullerMap) -> Array:
    """Rows of the finite punctures along the track, each with the mean 0 and the spread 1."""
    z = f.source.punctures
    finite = np.isfinite(z)
    rows = [_normalized(z[finite])] * 8  # so that there are frames over which to spread a rotation
    if finite.all():
        for D in f.track:
            rows.append(_nearest_sphere(D, rows[-1]))
    else:
        for D in renumbered(f.track, np.argsort(~finite, kind="stable")):
            w = _normalized(D.mean(axis=1))
            rows.append(w * np.sign(np.vdot(w, rows[-1])))
    if not np.isfinite(rows).all():
        raise ConvergenceError(TOO_CROWDED)
    return np.array(rows)


def _nearest_sphere(D: Array, z: Array) -> Array:
    """Finite points near z that have the model D."""
    # Hold the last point and the two furthest from it. Then take off the Möbius part of the move.
    u = 1 / (z[:-1] - z[-1])
    i = np.abs(u).argmin()
    j = np.abs(u - u[i]).argmax()
    w = np.append(z[-1] + 1 / (u[i] + D[:, i] / D[j, i] * (u[j] - u[i])), z[-1])
    if not np.isfinite(w).all():
        raise ConvergenceError(TOO_CROWDED)
    _, b, c = np.linalg.lstsq(w[:, None] ** np.arange(3), z - w, rcond=1e-2)[0]
    return _normalized((1 + b) * w / (1 - c * w))


def _mobius_motion(z: Array, w: Array) -> Array:
    """Normalized rows from z, through its Möbius images, to one that is similar to w."""
    c = np.linalg.lstsq(np.column_stack([w * z, z, z**0]), w)[0][0]  # w (1 - c z) = a z + b

    def image(s: Array) -> Array:
        return _normalized(z / (1 - s * c * z))

    detour = np.array([0, 0.5 + 0.1j, 1])  # a symmetric sphere has a puncture in the direct way
    return np.array([*map(image, straight_frames(detour, lambda s: image(s)[:, None] - image(s)))])


def _thinned(rows: Array) -> Array:
    """Few of the rows, in the same class: Douglas and Peucker's method, on the differences."""
    if len(rows) < 3:
        return rows
    steps = np.abs(np.diff(rows, axis=0)).max(axis=1) + 1e-300
    t = np.append(0, np.cumsum(steps))[:, None] / steps.sum()
    moves = (1 - t) * rows[0] + t * rows[-1] - rows
    i, j = np.triu_indices(rows.shape[1], 1)
    with np.errstate(all="ignore"):
        stray = np.abs((moves[:, i] - moves[:, j]) / (rows[:, i] - rows[:, j])).max(axis=1)
    k = 1 + np.nan_to_num(stray[1:-1]).argmax()
    if not stray[k] > STRAY:
        return rows[[0, -1]]
    return np.vstack([_thinned(rows[: k + 1])[:-1], _thinned(rows[k:])])
