"""Reduce a problem by all of its symmetries, solve what is left, and pull the solution back."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..core.differentials.rational import Factored, pivot
from ..core.domains.charts import inverted
from ..core.domains.domain import Domain
from ..core.domains.model import Model
from ..core.homotopy.motion import Motion, Slide, motion_through
from ..core.numerics.arrays import Array
from ..core.periods.pivot import pivoted
from ..core.periods.seed import transplant
from ..core.periods.shooter import Shooter
from ..core.periods.shooting import shoot_to_target
from ..errors import InputError
from .isometries import shared_symmetries
from .quotient import NoQuotient, Quotient

Lift = Callable[[Factored], Factored]


class Reduced(NamedTuple):
    """A solution of the reduced problem: its model, φ and h, and the steps that pull φ back."""

    model: Model
    phi: Factored
    h: float
    lifts: list[Lift]

    def lift(self, phi: Factored) -> Factored:
        """Pull back a differential on `model` to the double of the source."""
        for step in reversed(self.lifts):
            phi = step(phi)
        return phi


@np.errstate(all="ignore")
def solve_reduced(P: Domain, Q: Domain, progress: Callable[[float], object]) -> Reduced | None:
    """Solve the problem on its quotient. Return None if it has no symmetry, or if that fails."""
    D, E = P.model.double.D, Q.model.double.D
    if len(D) < 4:  # φ has no zero that could stray
        return None
    rotation, reflection = shared_symmetries(P, Q)
    if rotation is None and reflection is None:
        return None
    rotations, mirror = _on_double(P, rotation, reflection)
    if P.has_boundary and not rotations:  # the marks of a half-plane are their own mirror images
        return None
    lifts: list[Lift] = []
    with suppress(NoQuotient, InputError):  # the latter, if the quotient's punctures collide
        while rotations:
            source = Quotient(D, first := rotations.pop(0))
            D, E = source.D, Quotient(E, first, source).D
            rotations = [source.descend(other, False) for other in rotations]
            mirror = None if mirror is None else source.descend(mirror, True)
            lifts.append(source.lift)
        model, motion, lift = _posed(D, E, mirror)
        if len(D) > 2 and (shot := shoot_to_target(Shooter(model, motion, progress))):
            return Reduced(model, shot.phi, shot.flow.h, [*lifts, lift])
    return None


def _on_double(
    P: Domain, rotation: Array | None, reflection: Array | None
) -> tuple[list[Array], Array | None]:
    """Convert symmetries to Möbius maps of P's double, and a reflection of it, if there is one."""
    numbers, mirror = P.double_numbers, P.model.double.reflection

    def converted(permutation: Array) -> Array:
        own = np.unique(numbers, return_index=True)[1][permutation[numbers]]
        is_image = np.arange(len(numbers)) > (np.inf if mirror is None else mirror)
        return own if mirror is None else np.where(is_image, mirror[own], own)

    maps = [] if rotation is None else [converted(rotation)]
    if reflection is not None and mirror is None:
        mirror = converted(reflection)
    elif reflection is not None and mirror is not None:
        maps.append(mirror[converted(reflection)])
    # On a half-plane, the half turn and the reflection of its marks are one map of the double.
    distinct = dict.fromkeys(tuple(g) for g in maps if (g != np.arange(len(g))).any())
    return [np.array(g) for g in distinct], mirror


def _posed(D: Array, E: Array, mirror: Array | None) -> tuple[Model, Motion, Lift]:
    """The model and the default motion from D to E, and the way back from that model to D.

    If the mirror fixes three punctures or more, the model is a half-plane.
    """
    m = len(D)
    fixed = np.flatnonzero(mirror == np.arange(m + 1))
    if mirror is None or len(fixed) < 3:
        E = E * np.vdot(np.sign(E), np.sign(D)) / np.abs(E).max() * np.abs(D).max() / D.size
        return Model.of_differences(D), motion_through([D, E], E), lambda phi: phi
    l, whole = fixed[-1], D
    mirror, real = pivoted(mirror, l)[:m], fixed[:-1]
    D, E = (inverted(X, l) for X in (D, E))
    D, E = (X / np.sign(X[real[1], real[0]]) for X in (D, E))
    real = real[np.argsort((D[np.ix_(real, real)].real > 0).sum(axis=1))]
    upper = np.flatnonzero((D[np.arange(m), mirror].imag > 0) & (mirror != np.arange(m)))
    index = np.concatenate([real, upper, mirror[upper]])
    images = np.argsort(index)[mirror[index]]
    D, E = (X[np.ix_(index, index)] / np.abs(X[real[-1], real[0]]) for X in (D, E))
    D, E = ((X + X[np.ix_(images, images)].conj()) / 2 for X in (D, E))
    if not ((np.diagonal(E, -1)[: len(real) - 1].real > 0).all() and np.isfinite(D + E).all()):
        raise NoQuotient

    def lift(phi: Factored) -> Factored:
        back = np.append(np.argsort(index), np.arange(m, len(phi.D)))
        phi = Factored(phi.D[np.ix_(back, back)], phi.order[back], phi.log_C, m)
        return transplant(pivot(phi, l), whole)

    motion = motion_through([D, E], E) if len(upper) else Slide(np.array([D, E]))
    return Model.of_differences(D, len(real)), motion, lift
