"""`Shooter`: makes shots from a seed, or from the Newton step of an earlier shot."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ...errors import ConvergenceError
from ..differentials.rational import Factored, pivot
from ..domains.model import Model
from ..homotopy.motion import Motion
from ..numerics.arrays import Array
from ..numerics.immutable import cached
from ..numerics.tree import Tree
from .flow import COARSE, FINE, Flow, Stalled, flow
from .infinitesimal import Infinitesimal
from .mirror import with_directions
from .pivot import heaviest, pivoted
from .seed import seed
from .shot import GROW, TOL, Shot

# With this many punctures off the axis, Newton's steps move many zeros past nodes of the
# quadrature, whose errors would then swamp the correction to a change of velocity.
MANY = 16
CORRECTION = 5.0  # at most this many times the change; more is such an error, times a long step
ZEROS = 1e-6  # the tolerance of Aberth's method, whose last step then squares it


class Shooter:
    """Makes shots from a model at a point of a motion, and counts them in `flows`.

    `done` is the fraction of the motion that has been solved. Before each shot, `progress` gets a
    number from 0 to 1. It is `done` / 2 at first, and rises as the miss at the target gains digits.
    """

    def __init__(self, model: Model, motion: Motion, progress: Callable[[float], object]):
        self.model, self.motion, self._progress = model, motion, progress
        self.flows, self.done, self._fraction = 0, 0.0, 0.0
        self.has_many = len(model.D) - model.real >= MANY
        self.aim(1.0)

    def aim(self, s: float) -> None:
        """Aim at the punctures at s in the motion. `goal` is the change of their log edges."""
        D, turns = self.motion.at(s)
        self.tree, self._aimed_at, self._at_target = Tree.spanning(D), D, s == 1
        self.goal = self.tree.edges(turns)
        self.conformal_miss = float(np.linalg.norm(self.goal - self.goal.mean()))  # for h = 0

    def report(self, fraction: float) -> None:
        """Pass on the largest fraction so far."""
        self._fraction = max(self._fraction, fraction)
        self._progress(self._fraction)

    def compare(self, path: Flow, l: int) -> Shot:
        """Compare a flow, whose pivot is l, with the present aim."""
        return Shot(path, l, self.tree, self.goal)

    def shoot(
        self, phi: Factored, l: int, h: float, tol: float, guide: Flow | None = None
    ) -> Shot | None:
        """Shoot along φ, given with the pivot l at infinity. Return None if the flow stalls."""
        self.flows += 1
        self.report(self.done / 2)
        with suppress(Stalled, np.linalg.LinAlgError):
            if heaviest(phi) != phi.m:
                phi, guide = pivot(phi, l), None
                phi = pivot(phi, l := heaviest(phi))
            mirror = self.model.reflection
            phi, directions = with_directions(phi, None if mirror is None else pivoted(mirror, l))
            tol = max(tol * np.exp(-2 * h), FINE)  # the flow magnifies errors by K
            shot = self.compare(flow(phi, h, tol, directions, guide), l)
            digits = min(np.log(shot.miss) / np.log(TOL), 1) * self._at_target
            self._fraction = max(self._fraction, float(digits + (1 - digits) * self.done / 2))
            return shot
        return None

    def by_seed(self) -> Shot | None:
        """Make a first shot at the aim."""
        with suppress(Stalled, ConvergenceError, np.linalg.LinAlgError):
            phi, h = seed(self.model, self.tree, self.goal)
            return self.shoot(phi, phi.m, h, COARSE)
        return None

    def by_zeros(self, shot: Shot, x: Array, tol: float) -> Shot | None:
        """Shoot again, after moving the zeros by the step x."""
        return self.shoot(shot.by_zeros(x), shot.l, shot.flow.h * (1 + x[-1]), tol, shot.flow)

    def by_velocity(self, shot: Shot, x: Array, t: float, tol: float) -> Shot | None:
        """Shoot again, after changing the punctures' velocity as t times the step x would.

        The miss is nearly linear in that velocity. This holds even where φ has to change sign, or
        to change by many orders, and where its zeros have to pass each other.
        """
        problem, phi, h, D = self._infinitesimal, shot.phi, shot.flow.h, self._aimed_at
        # At K = 1 the change would be minus the residual. The step x gives a correction to that.
        shift = self.tree.differences(self.tree.edges(D) * shot.residual)
        change = -problem.velocity(shift / (D + np.eye(len(D))))
        if not self.has_many:
            turn = shot.relative_change(x, problem.offsets(phi)).imag
            mu = h * np.sign(problem.values(phi)[1]).conj()
            limit = CORRECTION * np.abs(change).max()
            change += np.clip(problem.pairings(mu * (x[-1] - 1j * turn)) - change, -limit, limit)
        with suppress(ConvergenceError, np.linalg.LinAlgError):
            terms, new_h, _ = problem.corrected(phi, h, t * change)
            if 0 < new_h < (1 + GROW) * h:
                return self.shoot(terms.factored(ZEROS), phi.m, new_h, tol)
        self.flows += 1
        return None

    @cached
    def _infinitesimal(self) -> Infinitesimal:
        return Infinitesimal(self.model)
