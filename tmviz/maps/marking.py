"""A map as a point of Teichmüller space: its two ends, and its homotopy class.

The class is held as a *track*: the differences of the punctures of `Model.double`, in close frames
from the source to the target. Each frame matters only up to a similarity. So tracks can be joined
end to end, and the class of g ∘ f⁻¹ is that of f's track backwards, followed by g's.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..core.domains.charts import inverted
from ..core.domains.domain import Domain
from ..core.domains.model import Model
from ..core.homotopy.motion import Motion, Slide, pose
from ..core.numerics.anchored import log
from ..core.numerics.arrays import Array
from ..core.periods.same_class import in_class
from ..core.periods.solution import Solution
from ..errors import InputError
from .period_method import solve_on_double


class Marking(NamedTuple):
    """A homotopy class of maps from `source` to `target`. Unlike some maps, it can be pickled."""

    source: Domain
    target: Domain
    track: Array


def track_through(P: Domain, frames: Iterable[Array], Q: Domain) -> Array:
    """The track from P to Q, for close frames of the points of P's model."""
    doubled = [P.model.on_double(D) for D in frames]
    return np.array([P.model.double.D, *doubled, Q.model.double.D])


def renumbered(track: Array, numbers: Array) -> Array:
    """A sphere's track, after the puncture `numbers[i]` has been given the number i."""
    last = int(numbers[-1])
    index = np.where(numbers[:-1] == len(numbers) - 1, last, numbers[:-1])
    return np.array([inverted(D, last)[np.ix_(index, index)] for D in track])


def motion_along(track: Array, model: Model) -> Motion:
    """A track as a motion that starts exactly at this model.

    Each frame is free up to a similarity, which is chosen to keep the motion short.
    """
    if model.real == len(model.D):
        ends = track[[0, -1]] * (model.D[1, 0] / track[[0, -1], 1, 0])[:, None, None]
        return Slide(ends.real + 0j)
    frames = track * (model.D[1, 0] / track[:, 1, 0])[:, None, None]
    if model.real:
        return Motion((frames + frames[:, model.mirror][:, :, model.mirror].conj()) / 2)
    i, j = np.triu_indices(len(model.D), 1)
    common = log(frames[1:, i, j] / frames[:-1, i, j]).mean(axis=1)
    return Motion(frames / np.exp(np.append(0, np.cumsum(common)))[:, None, None])


def solve_between(
    f: Marking,
    g: Marking,
    warm: Solution | None = None,
    progress: Callable[[float], object] | None = None,
) -> Solution:
    """The geodesic from one point to another, for markings that have the same source."""
    P, Q = f.target.with_auxiliary_points(None), g.target.with_auxiliary_points(None)
    return solve_on_double(P, Q, motion_between(f._replace(target=P), g), warm, progress)


def motion_between(f: Marking, g: Marking) -> Motion:
    """A motion in the class of g ∘ f⁻¹. It leaves out a first factor that the two maps share."""
    count = min(len(f.track), len(g.track))
    same = (f.track[:count] == g.track[:count]).all(axis=(1, 2))
    last = max(int(np.append(same, False).argmin()) - 1, 0)
    track = np.concatenate([f.track[last:][::-1], g.track[last:]])
    return motion_along(track, f.target.with_auxiliary_points(None).model.double)


def in_default_class(f: Marking) -> bool:
    """Whether this is the class that `teichmuller_map` takes between the two ends."""
    try:
        P, Q, motion = pose(f.source, f.target, None, None, None)
    except InputError:  # the straight lines collide
        return False
    assert motion
    loop = motion_between(f, Marking(P, Q, track_through(P, motion.frames, Q)))
    return in_class((), len(f.track[0]), loop)
