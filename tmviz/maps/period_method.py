"""Run the period method on a problem, and say why if it does not give ten digits."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from ..core.differentials.rational import pivot
from ..core.domains.domain import Domain
from ..core.domains.model import Model
from ..core.homotopy.motion import Motion, Slide, of_double, pose
from ..core.homotopy.user_map import Map, motion_of
from ..core.numerics.arrays import PointList
from ..core.numerics.threads import one_thread
from ..core.paper.extremal import mesh_bounds
from ..core.periods.flow import FINE
from ..core.periods.newton import converge
from ..core.periods.same_class import in_class
from ..core.periods.seed import transplant
from ..core.periods.shooter import Shooter
from ..core.periods.shooting import shoot_to_target
from ..core.periods.shot import LIMIT, MAX_MISS, NEAR, TOL, Shot
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, listed
from ..symmetry.reduction import solve_reduced
from .few_marks import extend_from_double
from .warm_start import warm_shot

BLAMED = 2  # the edges whose punctures a failure names


@one_thread()
def solve(
    source: Domain,
    target: Domain,
    *,
    paths: Iterable[PointList] | None = None,
    braid: Iterable[int] | None = None,
    start: Map | None = None,
    warm: Solution | None = None,
    progress: Callable[[float], object] | None = None,
) -> Solution:
    """Find the geodesic between two domains, with K to 1e-9, or raise ConvergenceError.

    The options are those of `tmviz.teichmuller_map`. core/periods/__init__.py explains the terms.
    """
    P, Q, motion = pose(source, target, paths, braid, start)
    if motion is None:
        assert start
        motion = motion_of(P, Q, start)
    f = solve_on_double(P, Q, of_double(motion, P.model), warm, progress)
    return replace(f, paths=motion.waypoints)


@one_thread()
def solve_on_double(
    P: Domain,
    Q: Domain,
    motion: Motion,
    warm: Solution | None = None,
    progress: Callable[[float], object] | None = None,
) -> Solution:
    """`solve`, for the class of a motion of the punctures of `P.model.double`."""
    shooter, best = Shooter(P.model.double, motion, progress or (lambda done: None)), None
    with np.errstate(all="ignore"):  # a bad step may overflow; its shot then fails, or misses
        for f in _attempts(P, Q, shooter, warm):
            if f.error < LIMIT and f.miss < MAX_MISS:
                return f
            best = best if best and best.miss < f.miss else f
        raise _failure(P, Q, shooter, best)


def _attempts(P: Domain, Q: Domain, shooter: Shooter, warm: Solution | None) -> Iterator[Solution]:
    """Yield candidates in the motion's class: the conformal map, or else those of the shots."""
    motion, bad_charts = shooter.motion, not P.model.error + Q.model.error < LIMIT
    # If the charts forbid ten digits, the conformal map's miss bounds k* without a solve.
    max_miss = TOL if not bad_charts else np.inf if isinstance(motion, Slide) else NEAR
    if shooter.conformal_miss < max_miss and in_class((), len(shooter.model.D), motion):
        yield Solution(P, Q, miss=shooter.conformal_miss, distance_error=shooter.conformal_miss)
    elif not bad_charts:
        for shot in _quick_shots(P, Q, shooter, warm):
            if shot and shot.miss < NEAR and in_class(shot.flow.legs, shot.l, motion):
                yield _result(P, Q, shot if shot.is_accurate else converge(shooter, shot))
        if shot := shoot_to_target(shooter):
            yield _result(P, Q, shot)
        if shot := _shoot_backwards(shooter, Q.model.double):
            yield _result(P, Q, shot)


def _quick_shots(
    P: Domain, Q: Domain, shooter: Shooter, warm: Solution | None
) -> Iterator[Shot | None]:
    """Yield the shots that need no search of the whole problem: by symmetry, and from `warm`."""
    if shooter.motion.waypoints is None and (reduced := solve_reduced(P, Q, shooter.report)):
        phi = reduced.lift(reduced.phi)
        yield shooter.shoot(phi, phi.m, reduced.h, FINE)
    if warm:
        yield warm_shot(shooter, warm)


def _shoot_backwards(shooter: Shooter, target: Model) -> Shot | None:
    """Solve the reverse problem from the model `target`, and shoot back along its geodesic."""
    reverse = Shooter(target, shooter.motion.reversed(), shooter.report)
    if not (back := shoot_to_target(reverse)):
        return None
    shooter.aim(1.0)
    end = pivot(back.flow.end, back.l)
    phi = transplant(replace(end, log_C=end.log_C + np.pi * 1j), shooter.model.D)
    shot = shooter.shoot(phi, phi.m, back.flow.h, FINE)
    shot = shot and converge(shooter, shot)
    return shot if shot and in_class(shot.flow.legs, shot.l, shooter.motion) else None


def _result(P: Domain, Q: Domain, shot: Shot) -> Solution:
    """Make the solution that a shot has found."""
    return extend_from_double(Solution(P, Q, shot.flow, shot.l, shot.miss, shot.error))


def _failure(P: Domain, Q: Domain, shooter: Shooter, f: Solution | None) -> ConvergenceError:
    """Make the error: name the main cause, and bound k* by the best map f or by a coarse mesh."""
    charts = P.model.error + Q.model.error
    if f:
        slack = f.miss + charts / 2 + TOL
        low, high = np.tanh([max(f.distance - slack, 0), f.distance + slack]).tolist()
    else:
        low, high = mesh_bounds(P, Q, shooter.motion) if charts < LIMIT else (0.0, 1.0)
    if not charts < LIMIT or (f and f.miss < MAX_MISS and charts > f.error / 2):
        name, worst = ("source", P) if P.model.error > Q.model.error else ("target", Q)
        cause = (
            f"The conformal map of the {name} leaves K uncertain by {charts:.0e}, and ten digits "
            f"are needed. {worst.chart_advice}"
        )
    else:
        reached = f"came within {f.miss:.0e} of the target" if f else ""
        cause = (
            f"Newton's method {reached or f'got {shooter.done:.0%} of the way'}, which does not "
            "give ten digits. The reverse problem did no better. " + _advice(P, shooter)
        )
    known = f"{np.floor(low * 1e6) / 1e6:.6f} ≤ k* ≤ {np.ceil(high * 1e6) / 1e6:.6f}"
    return ConvergenceError(f"{cause} It is known that {known}.", low, high)


def _advice(P: Domain, shooter: Shooter) -> str:
    """Name the punctures that have the farthest to go relative to their neighbours."""
    if np.abs(shooter.motion.at(1)[1].imag).max() > 2 * np.pi:
        return "Twist less: shorten the braid, or the paths."
    shooter.aim(1)
    edges = np.argsort(-np.abs(shooter.goal - shooter.goal.mean()))[:BLAMED]
    numbers = np.unique(P.double_numbers[[shooter.tree.tail[edges], shooter.tree.head[edges]]])
    marks, landmarks = np.split(numbers, [np.searchsorted(numbers, P.mark_count)])
    if len(landmarks):
        return (
            f"The most strain is at landmark {listed(landmarks - P.mark_count)}. Check that the "
            "landmarks are in the same order at both ends, and move these less or leave them out."
        )
    return f"The most strain is at puncture {listed(marks)}. Make the two ends more alike there."
