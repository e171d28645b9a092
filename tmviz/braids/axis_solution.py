"""The geodesic once along a braid's axis, from a sphere to itself."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.differentials.rational import Factored, pivot
from ..core.domains.punctured import Sphere
from ..core.homotopy.braids import Word, half_twist_paths
from ..core.homotopy.motion import pose
from ..core.numerics.arrays import INFINITY
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.periods.flow import FINE, Stalled, flow
from ..core.periods.same_class import in_class
from ..core.periods.seed import transplant
from ..core.periods.shooter import Shooter
from ..core.periods.shot import MAX_MISS, TOL
from ..core.periods.solution import Solution
from ..errors import ConvergenceError
from .axis import Orbit, find_axis
from .classification import stretch_factor
from .monodromy import matching_zeros, renumbered, scaled
from .normalization import normalize_braid
from .words import permutation, rotations, shortened

MAX_STRETCH = 1e4  # the largest λ: the flow magnifies round-off by λ², and must end within MAX_MISS
NOISE = 1e-12  # a coordinate this small, against the least gap in real part, is 0 by symmetry


@dataclass(frozen=True, eq=False, kw_only=True)
class AxisSolution(Solution):
    """A geodesic from a sphere to itself. It performs the braid `word`, as `braid=` reads it."""

    word: Word

    @cached
    def ends(self) -> tuple[Factored, Factored]:
        """φ and ψ. Here ψ is φ renumbered, since at the flow's end round-off has grown by K."""
        assert self.flow
        phi = transplant(pivot(self.flow.start, self.l), self.source.model.D)
        index = np.append(permutation(self.word, phi.m), np.arange(phi.m, len(phi.D)))
        index[phi.m :] = phi.m + matching_zeros(
            renumbered(phi, index), pivot(self.flow.end, self.l)
        )
        return phi, renumbered(phi, index)


@one_thread()
def solve_axis(
    word: Word, strands: int, progress: Callable[[float], object], gap: float
) -> AxisSolution:
    """The geodesic along a braid's axis, for a word that `why_not_pseudo_anosov` lets pass.

    The result performs the word itself, if that acts on a sphere of the axis whose punctures' real
    parts are about `gap` of its size apart, or more. Otherwise it performs a conjugate. Raises
    ConvergenceError if the axis is not found.
    """
    short_word = rotations(shortened(word))[0]
    stretch = stretch_factor(short_word, strands)
    if not (stretch and stretch > 1):
        raise ConvergenceError(
            "The growth of curves under the braid does not settle, so its kind is undecided. "
            "Try a shorter word for it."
        )
    with np.errstate(all="ignore"), suppress(Stalled, np.linalg.LinAlgError):
        orbit = find_axis(short_word, strands, stretch, progress) if stretch < MAX_STRETCH else None
        if orbit and (f := _closed_geodesic(*normalize_braid(orbit, word, short_word, gap))):
            return f
    k = float(np.tanh(np.log(stretch)))
    cause = "too much for floats to follow" if stretch > MAX_STRETCH / 10 else "but that is all"
    raise ConvergenceError(
        f"The braid's axis was not found. It stretches curves by λ = {stretch:.12g}, {cause}. "
        "Try a shorter braid; a power has the axis of its root.",
        k,
        k,
    )


def _closed_geodesic(orbit: Orbit, angle: float, word: Word) -> AxisSolution | None:
    """The orbit as a geodesic, or None unless it closes up in the word's homotopy class.

    The sphere is rotated by `angle`. Its finite punctures have their mean at 0 and the furthest at
    distance 1, and are numbered from the left.
    """
    phi, m = pivot(orbit.phi, orbit.l), orbit.phi.m
    z = phi.D[:m, :m].mean(axis=1)
    factor = np.exp(1j * angle) / np.abs(z).max()
    order = np.argsort((z * factor).real)
    phi = renumbered(scaled(phi, factor), np.append(order, np.arange(m, len(phi.D))))
    z = z[order] * factor
    parts = z.view(float)
    parts[np.abs(parts) < NOISE * np.diff(z.real).min()] = 0
    P, Q = (Sphere(np.append(points, INFINITY)) for points in (z, z[permutation(word, m)]))
    motion = pose(P, Q, half_twist_paths(z, word), None, None)[2]
    assert motion
    shooter, best = Shooter(P.model, motion, lambda done: None), None
    # The flow loses digits where φ has little area near the pole at infinity, and that happens to
    # every pole somewhere along the axis. So try them in turn, and keep the one that loses least.
    for l in np.flatnonzero(np.append(phi.order[:m], phi.all_orders[-1]) < 0)[::-1].tolist():
        with suppress(Stalled, np.linalg.LinAlgError):
            shot = shooter.compare(flow(pivot(phi, l), float(np.log(orbit.stretch))), l)
            best = best if best and best.miss < shot.miss else shot
        if best and best.miss < TOL / 10:
            break
    if not (best and best.miss < MAX_MISS and in_class(best.flow.legs, best.l, motion)):
        return None
    # λ is exact, and K is least on the axis. So the sphere's error affects K only to second order.
    miss = best.miss + FINE * orbit.stretch**2
    return AxisSolution(P, Q, best.flow, best.l, miss, best.miss**2, word=word)
