"""With fewer than three marks, the geodesic is found on `Model.double`, and then extended.

The auxiliary points are added as regular points of φ, and the flow takes them to the target's.
"""

from dataclasses import replace

import numpy as np

from ..core.differentials.double import on_model, with_model_like
from ..core.differentials.rational import pivot
from ..core.homotopy.motion import FRAME, SLACK, Motion, motion_through
from ..core.homotopy.user_map import Map, with_auxiliary_images
from ..core.numerics.tree import shape_mismatch
from ..core.periods.flow import COARSE, checked_flow, flow
from ..core.periods.pivot import heaviest
from ..core.periods.solution import Solution


def extend_from_double(found: Solution) -> Solution:
    """Turn a solution between the doubles into one between the models, if these differ."""
    model = found.source.model
    if not (model.few_marks and found.flow):
        return found
    phi, m = on_model(pivot(found.flow.start, found.l), model), len(model.D)
    l = heaviest(phi)
    path = checked_flow(pivot(phi, l), found.flow.h)
    D = pivot(path.end, l).D[:m, :m]
    Q = with_model_like(found.target, D)
    miss = max(found.miss, shape_mismatch(D, Q.model.D))
    return replace(found, target=Q, flow=path, l=l, miss=miss)


def motion_for_mesh(f: Solution, start: Map | None) -> Motion | None:
    """The motion that leads a mesh to the model of `f.target`; None if `start` leads it there.

    A mesh pins the auxiliary points like any punctures. So k can come down to k* only if their
    partners are their images under the Teichmüller map f.
    """
    if start:
        reached = with_auxiliary_images(f.source, f.target, start).model.D
        if shape_mismatch(reached, f.target.model.D) < SLACK:
            return None
    return _motion_along(f)


def _motion_along(f: Solution) -> Motion:
    """The motion of the finite points of the source's model along the geodesic."""
    model, path = f.source.model, f.flow
    frames, phi, left, m = [model.D], path and path.start, f.distance, len(model.D)
    step = left
    while phi and left > 0:
        part = flow(phi, min(step, left), COARSE**2)
        if np.abs(part.turns).max() < FRAME:
            phi, left = part.end, left - part.h
            D = pivot(phi, f.l).D[:m, :m]
            D = D * (model.D[1, 0] / D[1, 0])  # the flow may have turned the axis
            frames.append((D + D[np.ix_(model.mirror, model.mirror)].conj()) / 2)
        step = part.h * min(FRAME / 1.5 / np.abs(part.turns).max(), 2)
    return motion_through(frames, f.target.model.D)
