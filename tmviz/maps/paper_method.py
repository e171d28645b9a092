"""Check a problem, make its starting map, and hand both to the paper's loop."""

import warnings
from collections.abc import Generator
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..core.domains.domain import Domain
from ..core.homotopy.motion import Motion, of_double, pose
from ..core.homotopy.user_map import Map, motion_of
from ..core.meshes.triang import MESH_SIZE, check_crowding
from ..core.paper.bounds import four_point, k_lower_bound
from ..core.paper.coefficients import ExtremalOnMu
from ..core.paper.extremal import Extremal
from ..core.paper.moves import PaperRule
from ..core.paper.starting_map import interpolate_map, map_along_motion
from ..core.paper.step import StepData
from ..errors import ConvergenceError, InputError
from .few_marks import motion_for_mesh
from .period_method import solve

WARN_K = 20  # the first k_lower then shows only K ≥ 4 to 8, and a run does not close the gap
REFUSE_K = 40  # k_lower then shows a sixth of K or less, after a long wait


class Settings(NamedTuple):
    """The options of `tmviz.iterate`, once they are checked. A `rule` of None searches for t."""

    rule: PaperRule | None
    tol: float | None
    size: float
    max_steps: int
    state: str


def run_iteration(
    source: Domain,
    target: Domain,
    paths: Any,
    braid: Any,
    start: Map | None,
    settings: Settings,
) -> tuple[Generator[float | StepData, None, None], Motion | None]:
    """Check the problem at once. Return a generator of steps and fractions done, and the class."""
    size = settings.size
    P, Q, motion = pose(source, target, paths, braid, start)
    check_crowding(P.model)
    if P.model.few_marks:  # the target's model is then not fixed until the map is known
        f = solve(P, Q, start=start)
        Q, motion = f.target, motion_for_mesh(f, start)
    check_crowding(Q.model)
    if motion:  # the time grows with the triangles, so a coarser mesh may try a larger K
        k_lower = _within_reach(P, Q, motion, REFUSE_K * max(size / MESH_SIZE, 1) ** 2)
        first = partial(map_along_motion, P.model, Q.model, motion)
    else:
        assert start
        k_lower, first = 0.0, partial(interpolate_map, P, Q, start)
        with suppress(InputError):  # a faulty `start` is reported by `interpolate_map`
            _within_reach(P, Q, motion := motion_of(P, Q, start), np.inf)
    loop = ExtremalOnMu if settings.state == "mu" else Extremal
    steps = loop(P, Q, settings.rule, settings.tol, size, settings.max_steps).run(first, k_lower)
    return steps, motion


def _within_reach(P: Domain, Q: Domain, motion: Motion, most: float) -> float:
    """Return a lower bound on k*. Warn if K is too large for a mesh, and raise above `most`."""
    log_K = four_point(of_double(motion, P.model))
    k_lower = min(k_lower_bound(log_K, P, Q), 1 - 1e-15)
    if log_K > np.log(WARN_K):
        message = f"K is at least {np.exp(log_K):.3g}, which is beyond the mesh"
        if log_K > np.log(most):
            raise ConvergenceError(f"{message}. Use teichmuller_map, which needs none.", k_lower)
        message += ": steps will be slow, and their bounds far apart. Use teichmuller_map."
        warnings.warn(message, stacklevel=4)
    return k_lower
