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
ROUGH = 1e-6  # a miss that may still give K to ten digits, K being stationary in φ
MAX_FLOWS = 1000
V = [0]


class Shot(NamedTuple):
    """A flow in the chart pivoted on l, its residual r, and the Newton step from it."""

    flow: Flow
    l: int
    r: Array
    miss: float
    unexplained: float  # what the step would leave of r, to first order
    moves: Array  # of the zeros
    dC: complex  # of log C
    dh: float

    @property
    def phi(self) -> Factored:
        return pivot(self.flow.start, self.l)

    @property
    def error(self) -> float:
        """In h. It is below the miss in the log gaps, and K is stationary in φ: dh is its first order."""
        second_order = 20 * self.miss**2 / min(self.flow.h, 1)
        return min(self.miss, 2 * abs(self.dh) + self.unexplained + second_order + TOL)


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

    def shoot(self, phi: Factored, h: float, tol: float, near: Shot | None = None) -> Shot | None:
        """Flow, with the derivatives in φ and h; None if that stalls.

        With a `near` shot, φ is in that shot's chart.
        """
        self.flows += 1
        self.tick(self.done)
        with np.errstate(all="ignore"), suppress(Stalled, np.linalg.LinAlgError):
            if near and heaviest(phi) == phi.m:
                return self._shoot(phi, near.l, h, tol, near.flow if near.miss < 0.3 else None)
            phi = pivot(phi, near.l) if near else phi
            l = heaviest(phi)
            return self._shoot(pivot(phi, l), l, h, tol, None)
        return None

    def _shoot(self, phi: Factored, l: int, h: float, tol: float, guide: Flow | None) -> Shot:
        m, tree = phi.m, phi.tree
        unit = spacing(phi.D)[m:]
        move = np.eye(len(phi.D))[:, m:] * unit
        T = (move[tree.head] - move[tree.tail]) / tree.edges(phi.D)[:, None]
        T = np.column_stack([T, np.full(len(T), 1 / (2 + phi.order.sum()))])  # C acts as a scaling
        return self.measure(
            flow(phi, h, tol, np.column_stack([T, 1j * T, np.zeros(len(T))]), guide), l
        )

    def measure(self, path: Flow, l: int) -> Shot:
        """How a flow misses the present aim, and the Newton step towards it."""
        m, h, unit = path.start.m, path.h, spacing(path.start.D)[path.start.m :]
        i, j, signs = pivot_pairs(l, m, self.tree.head, self.tree.tail)
        r = (signs * path.turns[i, j]).sum(axis=0) - self.goal
        J = (signs[..., None] * path.derivatives(i, j)).sum(axis=0)
        r, J = r - r.sum() / len(r), J - J.sum(axis=0) / len(r)  # the end's size and turn are free
        A = np.concatenate([J.real, J.imag, [path.growth * min(h, 1)]])  # so is φ's norm: keep it
        scale = np.abs(A).max(axis=0) + 1e-300
        x = np.linalg.lstsq(A / scale, -np.concatenate([r.real, r.imag, [0]]), 1e-13)[0] / scale
        step = x[: len(x) // 2] + 1j * x[len(x) // 2 : -1]
        return Shot(
            path,
            l,
            r,
            float(np.linalg.norm(r)),
            float(np.linalg.norm(r + J @ x)),
            step[:-1] * unit,
            step[-1],
            x[-1],
        )

    def newton(self, best: Shot | None, tol: float, budget: int) -> Shot | None:
        """Damped Newton steps; the best shot within a budget of flows.

        Two curves leave φ along the Newton step. One is linear in φ, and lets zeros meet and pass;
        the other is linear in the zeros, and shrinks a cluster of them without overshooting. Each
        has its own damping t, and they take turns at failing.
        """
        stop, t, way, snapped_at, history = self.flows + budget, [1.0, 1.0], 0, np.inf, []
        while best and (best.miss > tol or best.flow.tol > tol) and self.flows < stop:
            history.append(best.miss)
            patience = 2 if best.miss < 20 * TOL else 14 if best.miss < ROUGH else 40
            if max(t) < 1e-3 or (
                len(history) > patience and best.miss > history[-1 - patience] / 2
            ):
                break
            new = self.step(best, t[way], by_zeros=bool(way))
            if V[0]:
                print(
                    f"   miss {best.miss:.2e} t={t[way]:.3f} {'PL'[way]} -> {new.miss if new else np.nan:.2e} h={best.flow.h:.6f} legs {len(best.flow.legs)} l={best.l} gap {spacing(best.flow.start.D).min():.1e}"
                )
            # Where zeros meet, the residual is only Hölder. Learn how far the step should have gone.
            left = (new.r @ best.r.conj()).real / best.miss**2 if new else -1.0
            ideal = t[way] / max(1 - left, 1e-9)
            if not (new and new.miss < max((1 - t[way] / 10) * best.miss * 0.999, tol)):
                t[way], way = float(np.clip(ideal, t[way] / 4, t[way] / 2)), 1 - way
                continue
            slow, best = new.miss > 0.03 * best.miss, new
            t[way], t[1 - way] = (
                min(1 if ideal > 0.8 else ideal, 2 * t[way]),
                min(1, 1.3 * t[1 - way]),
            )
            if slow and tol < best.miss < min(snapped_at / 10, NEAR):
                phi = best.phi.merged(min(10 * best.miss, 0.1), min(2 * best.miss**0.25, 0.4))
                if len(phi.D) < len(best.flow.start.D):
                    snapped_at = best.miss
                    if exact := self.snap(phi, best):
                        return exact
        return best

    def step(self, shot: Shot, t: float, by_zeros: bool = True) -> Shot | None:
        h = shot.flow.h
        t = min(t, 0.7 * h / max(-shot.dh, shot.dh / 3, 1e-300))
        return self.shoot(_updated(shot, t, by_zeros), h + t * shot.dh, _accuracy(shot.miss), shot)

    def snap(self, phi: Factored, near: Shot) -> Shot | None:
        """Try φ with nearly meeting branch points merged, as symmetric shapes have them.

        Then there are fewer unknowns than equations, so only a true degeneracy converges.
        """
        new, before = self.shoot(phi, near.flow.h, _accuracy(near.miss**1.5)), 50 * near.miss
        while new and (new.miss > TOL or new.flow.tol > TOL):
            if V[0]:
                print("      snap", phi.order, new.miss, new.unexplained)
            if new.miss > max(before / 5, TOL) or new.unexplained > max(new.miss / 2, TOL):
                return None
            new, before = self.step(new, 1), new.miss
        return new

    def finish(self, shot: Shot) -> Shot | None:
        """Converge. If φ stalls just short, as in a cluster of many zeros, still correct h."""
        best = self.newton(shot, TOL, 200)
        if best and TOL < best.miss < ROUGH:
            return self.shoot(best.phi, best.flow.h + best.dh, FINE) or best
        return best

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
                    return self.finish(shot)
                ds *= 1.6 if self.flows - before <= 2 else 1 if self.flows - before <= 4 else 0.7
            else:
                ds = (s - self.done) / 2
        return None


def _accuracy(miss: float) -> float:
    """A flow needs to be only as accurate as the miss after it will be small."""
    return FINE if miss < 1e-4 else min(1e-3 * miss**2, 1e-4)


def _updated(shot: Shot, t: float, by_zeros: bool) -> Factored:
    """φ + t δφ, where δφ / φ = δlog C - Σ move_i / (z - zero_i); or φ with its zeros moved."""
    phi, moves, lead = shot.flow.start, t * shot.moves, 1 + t * shot.dC
    m, zeros = phi.m, np.arange(phi.m, len(phi.D))
    size = np.abs(moves) / spacing(phi.D)[m:]
    if by_zeros or (size < 0.02).all():
        shift = np.append(np.zeros(m), moves)
        D = phi.D + (shift[:, None] - shift)
        return Factored(D, phi.order, phi.log_C + t * shot.dC, m)

    def log_slope(anchor: Array, offset: Array) -> Array:
        inverse = 1 / (phi.D[anchor, m:] + offset[:, None])
        return inverse.sum(axis=1) + inverse**2 @ moves / (lead - inverse @ moves)

    # Start off the axis, or real zeros could never become a conjugate pair.
    start = (
        moves / np.maximum(size, 1) ** 0.5 * (1 + 0.3j * np.minimum(size, 1) * np.exp(1j * zeros))
    )
    anchor, offset = aberth(phi.D, m, zeros, start, log_slope, 1e-6)
    return phi.with_zeros(anchor, offset, phi.log_C + np.log(lead))
