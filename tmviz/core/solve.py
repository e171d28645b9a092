"""`teichmuller_map`: the extremal map to ten digits, by Newton's method on periods."""

from collections.abc import Callable
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from ..errors import ConvergenceError, InputError
from .base import Array
from .domains import Domain
from .extremal import iterate
from .homotopy import same_class
from .motion import Motion, Slide, pose
from .seed import transplant
from .shooting import NEAR, Shooter
from .shot import TOL, Shot
from .teichmuller import TeichmullerMap
from .threads import one_thread
from .user_map import motion_of


@one_thread()
def teichmuller_map(
    source: Any,
    target: Any,
    *,
    paths: Any = None,
    braid: Any = None,
    start: Callable[[Array], Array] | None = None,
    warm: TeichmullerMap | None = None,
    progress: Callable[[float], object] | None = None,
) -> TeichmullerMap:
    """The map of least dilatation that takes each marked point of `source` to its partner.

    On spheres, one of `paths`, `braid` and `start` fixes the homotopy class, as in `iterate`.
    `warm`, the result for a nearby problem, saves time and does not change the answer.
    `progress` is called often with the fraction done; an exception from it stops the solve.
    If K cannot be had to 1e-9, a ConvergenceError carries the best bounds.

    >>> L = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]
    >>> round(teichmuller_map(L, [2 * z.real + 1j * z.imag for z in L]).K, 10)
    2.0
    """
    if not (warm is None or isinstance(warm, TeichmullerMap)):
        raise InputError("warm= takes an earlier result of teichmuller_map, or None.")
    P, Q, motion = pose(source, target, paths, braid, start)
    if motion is None:
        assert start
        motion = motion_of(P, Q, start)
    shooter = Shooter(P._model, motion, progress or (lambda done: None))
    if shooter.apart < TOL and _in_class(None, motion):
        return TeichmullerMap(P, Q, None, miss=shooter.apart)
    methods = [
        lambda: _warm_shot(shooter, warm) if warm else None,
        lambda: shooter.direct() if motion.length < 1.5 or P._model.real else None,
        lambda: shooter.gradual(lambda candidate, s: _in_class(candidate, motion, s)),
    ]
    for method in methods:
        shot = method()
        if shot and shot.accurate and _in_class(shot, motion):
            return TeichmullerMap(P, Q, shot.flow, shot.l, shot.miss, shot.error)
    reached = (
        f"came within {shot.miss:.0e} of the target"
        if shot
        else f"got {shooter.done:.0%} of the way"
    )
    low, high = _bounds(source, target, {"paths": paths, "braid": braid, "start": start}, shooter)
    raise ConvergenceError(
        f"Newton's method {reached}, which does not give ten digits. The mesh shows "
        f"{low:.4f} ≤ k* ≤ {high:.4f}. Move a point slightly, shorten a braid, or use iterate.",
        low,
        high,
    )


def _warm_shot(shooter: Shooter, warm: TeichmullerMap) -> Shot | None:
    model, old = shooter.model, warm.source._model
    if not warm._flow or (old.real, old.D.shape) != (model.real, model.D.shape):
        return None
    if len(warm._flow.start.D) < 2 * len(model.D) - 3:  # merged zeros could not part again
        return None
    if warm._flow.tangent.shape[1] > 1 and np.array_equal(old.D, model.D):
        first: Shot | None = Shot(warm._flow, warm._l, shooter.tree, shooter.goal)
    else:
        first = shooter.shoot(transplant(warm._ends[0], model.D), warm.distance, 1e-5)
    shot = shooter.newton(first, NEAR, 5)
    shot = shooter.newton(shot, 10 * TOL, 20) if shot and shot.miss < NEAR else None
    return shot if shot and shot.miss < 10 * TOL else None


def _in_class(shot: Shot | None, motion: Motion, s: float = 1.0) -> bool:
    """On the axis, punctures cannot wind; else compare the braids."""
    if isinstance(motion, Slide):
        return not shot or bool(
            np.ptp(shot.flow.turns.imag[np.triu_indices(len(motion.frames[0]), 1)]) < 1
        )
    return same_class(
        shot.flow.legs if shot else (), shot.l if shot else len(motion.frames[0]), motion, s
    )


def _bounds(
    source: Domain, target: Domain, options: dict[str, Any], shooter: Shooter
) -> tuple[float, float]:
    """What a few steps on a coarse mesh prove about k*."""
    low, high = 0.0, 1.0
    with suppress(InputError, ConvergenceError):
        for step in islice(iterate(source, target, mesh_size=0.35, **options), 6):
            low, high = max(low, step.k_lower), step.k
            shooter.tick(shooter.done)
    return low, high
