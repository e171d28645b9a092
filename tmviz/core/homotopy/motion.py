"""Homotopy classes, as motions of the punctures from the source's model to the target's."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError, listed
from ..domains.charts import send_last_to_infinity
from ..domains.domain import Domain, check_pair
from ..domains.model import Model
from ..domains.polygon import Polygon, as_domain
from ..domains.punctured import Sphere
from ..numerics.anchored import differences, log, spacing
from ..numerics.arrays import Array, point_list
from .braids import braid_paths
from .chords import chords, model_differences

# The largest relative change of a difference between frames. Below 1 none can turn about 0 unseen;
# at this size the chord strays from the path that is straight in the logs by FRAME² / 8 = 0.2%.
FRAME = 0.12
SLACK = 1e-3  # of its spacing, by which the user's path or map may miss a puncture: rounded input


class Motion:
    """A path of the finite punctures: their differences D(s), for s from 0 to 1.

    `frames` has the shape (count, m, m), and D is linear between them. s is proportional to
    `length`, which adds up the largest change of any log D from each frame to the next.
    """

    # If the user gave paths or a braid: their corners, with a column for each finite puncture.
    waypoints: Array | None = None

    def __init__(self, frames: Array):
        self.frames = frames
        apart = frames + np.eye(frames.shape[1])  # so that the diagonal's logs are 0
        changes = log(apart[1:] / apart[:-1])
        self._logs = np.cumsum(np.concatenate([0 * changes[:1], changes]), axis=0)
        # The times must increase, even over a frame in which nothing moves.
        self._times = np.append(0, np.cumsum(np.abs(changes).max(axis=(1, 2)) + 1e-12))
        self.length = float(self._times[-1])

    def at(self, s: float) -> tuple[Array, Array]:
        """D(s), and log(D(s) / D(0)) followed continuously."""
        place = float(np.interp(s * self.length, self._times, np.arange(len(self._times))))
        i = min(int(place), len(self._times) - 2)
        D = (1 - (place - i)) * self.frames[i] + (place - i) * self.frames[i + 1]
        one = np.eye(len(D))
        return D, self._logs[i] + log((D + one) / (self.frames[i] + one))

    def reversed(self) -> "Motion":
        return type(self)(self.frames[::-1])


class Slide(Motion):
    """The motion of points of the real axis that is linear in their log gaps."""

    def __init__(self, frames: Array):
        self.frames = frames  # only the first and the last
        self._gaps = np.log(np.diagonal(self.frames.real, -1, 1, 2))
        self.length = float(np.abs(self._gaps[1] - self._gaps[0]).max())

    def at(self, s: float) -> tuple[Array, Array]:
        D = differences(np.exp((1 - s) * self._gaps[0] + s * self._gaps[1])) + 0j
        one = np.eye(len(D))
        return D, np.log(np.abs(D + one)) - np.log(np.abs(self.frames[0] + one)) + 0j


def pose(
    source: Any, target: Any, paths: Any, braid: Any, start: Any
) -> tuple[Domain, Domain, Motion | None]:
    """Check a problem. Return its domains and, unless a starting map fixes the class, its motion.

    A braid permutes the punctures, so the target comes back renumbered to match the source.
    """
    P, Q = as_domain(source), as_domain(target)
    check_pair(P, Q)
    if sum(choice is not None for choice in (paths, braid, start)) > 1:
        raise InputError("paths=, braid= and start= each fix the homotopy class. Give only one.")
    if not (start is None or callable(start)):
        raise InputError("start= must be a function that maps points of the source to the target.")
    if start is not None:
        return P, Q, None
    if paths is None and braid is None:
        D, E = P.model.D, Q.model.D
        if P.model.real == len(D):
            return P, Q, Slide(np.array([D, E]))
        if P.has_boundary:
            return P, Q, _of_landmarks(P, Q)
        if (np.isinf(P.punctures) != np.isinf(Q.punctures)).any():
            # No straight line leads to infinity. Hold the first two punctures and the last still.
            return P, Q, motion_through([D, E * D[1, 0] / E[1, 0]], E)
    if P.has_boundary:
        raise InputError("paths= and braid= are for spheres. Leave them out for other domains.")
    waypoints, finite = _waypoints(P.punctures, Q.punctures, paths, braid), np.isfinite(P.punctures)
    frames = straight_frames(waypoints, lambda p: p[:, None] - p, np.flatnonzero(finite))
    spheres = np.tile(P.punctures, (len(frames), 1))
    spheres[:, finite] = frames
    motion = Motion(np.array([send_last_to_infinity(points) for points in spheres]))
    motion.waypoints = None if paths is None and braid is None else waypoints
    return P, Q if braid is None else Sphere(spheres[-1]), motion


def _of_landmarks(P: Domain, Q: Domain) -> Motion:
    """Move the landmarks, and so their mirror images, on straight lines in the disk or the model.

    The model serves polygons with three marks, and what is too crowded for the disk. It also serves
    where there is only one class; the default model is such that nothing collides there.
    """
    model, D, E = P.model, P.model.D, Q.model.D
    real, count = model.real, model.unmirrored - model.real
    if isinstance(P, Polygon) and isinstance(Q, Polygon) and not model.few_marks:
        return motion_through([D, E], E)
    names = len(P.punctures) - count + np.arange(count)
    if count <= (1 if model.mark_count else 2) or (ends := chords(model, Q.model)) is None:
        g = model.punctures.start  # only collisions with punctures matter
        names = np.concatenate(
            [np.arange(real - g)[:: -1 if P.marks_clockwise else 1], names, names]
        )
        return Motion(straight_frames(np.array([D, E]), lambda D: D[g:, g:], names))
    states = straight_frames(ends, lambda s: s[-count:, None] - s[-count:], names)
    states = straight_frames(states, lambda s: model_differences(s, real))
    frames = np.array([model_differences(s, real) for s in states])
    return motion_through([D, *frames[1:] * (D[1, 0] / frames[0, 1, 0])], E)


def of_double(motion: Motion, model: Model) -> Motion:
    """Convert a motion of the model's points to one of the punctures of `model.double`."""
    if not model.few_marks:
        return motion
    return Motion(np.array([model.on_double(D) for D in motion.frames]))


def _waypoints(source: Array, target: Array, paths: Any, braid: Any) -> Array:
    """Return rows of the finite punctures: along any paths or braid, then at the target."""
    if (np.isinf(source) != np.isinf(target)).any():
        raise InputError(
            "With paths= or braid=, infinity must be the same puncture of both spheres."
        )
    finite = np.flatnonzero(np.isfinite(source))
    z, w = source[finite], target[finite]
    if braid is not None:
        rows = np.array(braid_paths(z, braid)).T
        w = w[np.argmax(rows[-1][:, None] == z, axis=1)]  # each goes to the target of its new place
    else:
        rows = z[None] if paths is None else synchronized_paths(paths, z, w, finite)
    return np.vstack([z, rows, w])


def motion_through(frames: list[Array], end: Array) -> Motion:
    """Move straight from each matrix D to the next; then turn and scale the last onto `end`."""
    turn = log(end[1, 0] / frames[-1][1, 0])
    # Chords of under a quarter of a radian: that of a half turn would shrink all to one point.
    last = [frames[-1] * np.exp(s * turn) for s in np.linspace(0, 1, 2 + int(4 * abs(turn)))]
    return Motion(straight_frames(np.array([*frames, *last[1:], end]), lambda D: D))


def straight_frames(states: Array, D_of: Callable[[Array], Array], names: Any = None) -> Array:
    """Insert midpoints between states until no difference changes by more than FRAME at once.

    `D_of` gives a state's differences. A collision raises InputError, with the points' `names`.
    """
    frames, todo = [states[0]], list(states[:0:-1])
    one = np.eye(len(D_of(states[0])))
    while todo:
        ratio = (D_of(todo[-1]) + one) / (D_of(frames[-1]) + one)
        # A difference passes through 0 if its ratio is negative, to within round-off.
        if len(hit := np.argwhere(np.abs(ratio.imag) <= -1e-12 * ratio.real)):
            i, j = hit[0] if names is None else names[hit[0]]
            raise InputError(
                f"Punctures {i} and {j} collide on their way, so the homotopy class is not fixed. "
                "On a sphere, give paths= or braid= that lead them around each other; "
                "otherwise move one a little.",
                [i, j],
            )
        middle = (frames[-1] + todo[-1]) / 2
        # Points that pass within round-off of each other would be halved for ever.
        rounded = np.array_equal(middle, frames[-1]) or np.array_equal(middle, todo[-1])
        if np.abs(ratio - 1).max() > FRAME and not rounded:
            todo.append(middle)
        else:
            frames.append(todo.pop())
    return np.array(frames)


def synchronized_paths(paths: Any, z: Array, w: Array, names: Array) -> Array:
    """Check the user's polylines from z to w, and sample them at common times, a row for each.

    Each polyline gives all of its segments an equal share of the time.
    """
    lines = [point_list(path, "path point") for path in paths] if np.iterable(paths) else []
    if len(lines) != len(z):
        raise InputError(f"paths= needs {len(z)} polylines, one for each finite puncture.")
    slack = [SLACK * spacing(p[:, None] - p) for p in (z, w)]
    bad = [
        names[i]
        for i, line in enumerate(lines)
        if not (len(line) and np.isfinite(line).all())
        or abs(line[0] - z[i]) > slack[0][i]
        or abs(line[-1] - w[i]) > slack[1][i]
    ]
    if bad:
        raise InputError(
            f"The path of puncture {listed(bad)} does not lead from its place in the source to its "
            "place in the target. Make those its first and last points, and keep it finite.",
            bad,
        )
    knots = [np.linspace(0, 1, len(line)) for line in lines]
    times = np.unique(np.concatenate(knots))
    return np.column_stack([np.interp(times, t, line) for t, line in zip(knots, lines)])
