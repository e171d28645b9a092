"""Find φ and h such that the flow from the source along φ ends at the target."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ..errors import ConvergenceError
from .base import Array
from .factored import Factored, aberth
from .flow import FINE, Flow, Stalled, flow
from .model import Model
from .motion import Motion, Slide
from .pivot import heaviest, pivot, pivot_pairs
from .points import spacing
from .seed import infinitesimal, transplant
from .tree import Tree

TOL = 1e-11  # in the logs of the punctures' differences
NEAR = 3e-2  # from here on, Newton's method can be trusted
MAX_FLOWS = 1500
V = [0]


class Shot(NamedTuple):
    """A flow in the chart pivoted on l, its residual r, and the Newton step from it."""

    flow: Flow
    l: int
    r: Array
    miss: float
    moves: Array  # of the zeros
    dC: complex  # of log C
    dh: float

    @property
    def phi(self) -> Factored:
        return pivot(self.flow.start, self.l)


class Shooter:
    """Aims at places along the motion, and at last at its end. `tick` hears of its progress."""

    def __init__(self, model: Model, motion: Motion, tick: Callable[[float], None]):
        self.model, self.motion, self.tick = model, motion, tick
        self.flows, self.done = 0, 0.0
        self.aim(1.0)

    def aim(self, s: float) -> None:
        D, turns = self.motion.at(s)
        self.tree = Tree.spanning(D)
        self.goal = self.tree.edges(turns)
        self.apart = float(np.linalg.norm(self.goal - self.goal.mean()))

    def shoot(self, phi: Factored, h: float, tol: float) -> Shot | None:
        """Flow, with the derivatives in φ and h. None if the flow stalls."""
        self.flows += 1
        self.tick(self.done)
        with np.errstate(all="ignore"):
            try:
                l = heaviest(phi)
                return self._shoot(pivot(phi, l), l, h, tol)
            except (Stalled, np.linalg.LinAlgError):
                return None

    def _shoot(self, phi: Factored, l: int, h: float, tol: float) -> Shot:
        m, tree = phi.m, phi.tree
        unit = spacing(phi.D)[m:]
        move = np.eye(len(phi.D))[:, m:] * unit
        T = (move[tree.head] - move[tree.tail]) / tree.edges(phi.D)[:, None]
        T = np.column_stack([T, np.full(len(T), 1 / (2 + phi.order.sum()))])  # C acts as a scaling
        return self.measure(flow(phi, h, tol, np.column_stack([T, 1j * T, np.zeros(len(T))])), l)

    def measure(self, path: Flow, l: int) -> Shot:
        """How a flow misses the present aim, and the Newton step towards it."""
        m, h, unit = path.start.m, path.h, spacing(path.start.D)[path.start.m :]
        i, j, signs = pivot_pairs(l, m, self.tree.head, self.tree.tail)
        r = (signs * path.turns[i, j]).sum(axis=0) - self.goal
        J = (signs[..., None] * path.derivatives(i, j)).sum(axis=0)
        r, J = r - r.mean(), J - J.mean(axis=0)  # the end's size and direction are free
        A = np.vstack([J.real, J.imag, path.growth * min(h, 1)])  # and so is the norm of φ: keep it
        scale = np.abs(A).max(axis=0) + 1e-300
        x = np.linalg.lstsq(A / scale, -np.concatenate([r.real, r.imag, [0]]), 1e-13)[0] / scale
        step = x[: len(x) // 2] + 1j * x[len(x) // 2 : -1]
        return Shot(path, l, r, float(np.linalg.norm(r)), step[:-1] * unit, step[-1], x[-1])

    def newton(self, best: Shot | None, tol: float, budget: int) -> Shot | None:
        """Damped Newton steps; the best shot within a budget of flows."""
        stop, t, tried = self.flows + budget, 1.0, np.inf
        while best and (best.miss > tol or best.flow.tol > tol) and self.flows < stop:
            h, accuracy = best.flow.h, _accuracy(best.miss)
            t = min(t, 0.7 * h / max(-best.dh, best.dh / 3, 1e-300))
            new = self.shoot(_updated(best, t), h + t * best.dh, accuracy)
            if V[0]:
                print(
                    f"   miss {best.miss:.2e} t={t:.3f} -> {new.miss if new else np.nan:.2e} h={h:.6f} legs {len(best.flow.legs)} l={best.l} gap {spacing(best.flow.start.D).min():.1e}"
                )
            # Where zeros meet, the residual is only Hölder and full steps overshoot. Learn by how much.
            left = (new.r @ best.r.conj()).real / best.miss**2 if new else -1.0
            ideal = t / max(1 - left, 1e-9)
            if not (new and new.miss < max((1 - t / 10) * best.miss, tol)):
                t = float(np.clip(ideal, t / 4, t / 2))
                if t < 1e-3 or best.miss < 10 * TOL:
                    break
                continue
            slow, best = new.miss > 0.03 * best.miss or t < 1, new
            t = 1.0 if ideal > 0.8 else min(ideal, 2 * t)
            if slow and tol < best.miss < min(tried / 30, NEAR):
                snapped = self.snap(best)
                if snapped is not best:
                    tried = best.miss
                if snapped and snapped.miss <= tol:
                    return snapped
        return best

    def snap(self, shot: Shot) -> Shot | None:
        """Try φ with its nearly meeting branch points merged, as symmetric shapes have them."""
        phi = shot.phi.merged(min(10 * shot.miss, 0.1))
        if len(phi.D) == len(shot.flow.start.D):
            return shot
        new = self.shoot(phi, shot.flow.h, _accuracy(shot.miss**1.5))
        if V[0]:
            print("      snap", phi.order, new and new.miss)
        while new and (new.miss > TOL or new.flow.tol > TOL):
            old, h = new, new.flow.h + new.dh
            new = (
                self.shoot(_updated(old, 1), h, _accuracy(old.miss))
                if 0 < h < 2 * old.flow.h
                else None
            )
            if V[0]:
                print("      snap", new and new.miss)
            if new and new.miss > max(old.miss / 5, TOL):
                return None
        return new

    def seed(self, s: float) -> Shot | None:
        """Follow the tangent geodesic back from the middle of the way: good to second order."""
        if isinstance(self.motion, Slide):
            D, ds = self.motion.at(s / 2)[0], min(s / 2, 0.2 / self.motion.length)
            velocity = (
                (self.motion.at(s / 2 + ds)[1] - self.motion.at(s / 2 - ds)[1]) * s / (2 * ds)
            )
        else:  # the motion may wander, so take the chord
            change = self.goal - self.goal.mean()
            middle = self.tree.edges(self.model.D) * np.exp(change / 2)
            D = self.tree.differences(middle)
            velocity = self.tree.differences(middle * change) / (D + np.eye(len(D)))
        try:
            phi, h = infinitesimal(D, velocity, isinstance(self.motion, Slide))
        except (ConvergenceError, np.linalg.LinAlgError):
            return None
        with suppress(Stalled, np.linalg.LinAlgError):
            l = heaviest(phi)
            phi = pivot(flow(pivot(phi, l), -h / 2, 1e-3).end, l)
        return self.shoot(transplant(phi, self.model.D), h, 1e-4)

    def solve(self, in_class: Callable[[Shot, float], bool]) -> Shot | None:
        """Shoot at the target; where that fails, move the target there gradually."""
        best, length = None, self.motion.length
        ds = 1.0 if isinstance(self.motion, Slide) else 1.5 / length
        while self.flows < MAX_FLOWS and (ds >= 1 or ds * length > 1e-3):
            s, before = min(self.done + ds, 1.0), self.flows
            self.aim(s)
            if V[0]:
                print("s", s, length)
            if self.apart < TOL and s < 1:  # a motion may pass through the source itself
                ds *= 1.1
                continue
            # Near the source, φ turns too fast to be followed.
            fresh = not best or (best.flow.h < 0.3 and self.apart < 1.2)
            shot = self.seed(s) if fresh or not best else self.measure(best.flow, best.l)
            goal = NEAR if s == 1 else 5 * NEAR
            shot = self.newton(shot, goal, 25 if isinstance(self.motion, Slide) else 8)
            if shot and shot.miss < goal and in_class(shot, s):
                best, self.done = shot, s
                if s == 1:
                    return self.newton(shot, TOL, 150)
                ds *= 1.6 if self.flows - before <= 2 else 1 if self.flows - before <= 4 else 0.7
            else:
                ds = (s - self.done) / 2
        return None


def _accuracy(miss: float) -> float:
    """A flow needs to be only as accurate as the miss after it will be small."""
    return FINE if miss < 1e-4 else min(1e-3 * miss**2, 1e-4)


def _updated(shot: Shot, t: float) -> Factored:
    """φ + t δφ, where δφ / φ = δlog C - Σ move_i / (z - zero_i).

    The update is linear in φ and not in its zeros, so that these can meet and pass each other.
    Merged zeros just move.
    """
    phi, moves, lead = shot.flow.start, t * shot.moves, 1 + t * shot.dC
    m, zeros = phi.m, np.arange(phi.m, len(phi.D))
    size = np.abs(moves) / spacing(phi.D)[m:]
    if len(zeros) < m - 3 or (size < 1e-7).all():
        shift = np.append(np.zeros(m), moves)
        D = phi.D + (shift[:, None] - shift)
        return pivot(Factored(D, phi.order, phi.log_C + t * shot.dC, m), shot.l)

    def log_slope(anchor: Array, offset: Array) -> Array:
        inverse = 1 / (phi.D[anchor, m:] + offset[:, None])
        return inverse.sum(axis=1) + inverse**2 @ moves / (lead - inverse @ moves)

    # Start off the axis, or real zeros could never become a conjugate pair.
    start = (
        moves / np.maximum(size, 1) ** 0.5 * (1 + 0.3j * np.minimum(size, 1) * np.exp(1j * zeros))
    )
    anchor, offset = aberth(phi.D, m, zeros, start, log_slope, 1e-6)
    return pivot(phi.with_zeros(anchor, offset, phi.log_C + np.log(lead)), shot.l)
