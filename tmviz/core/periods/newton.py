"""Newton's method on φ and h, which makes a flow end at the aim."""

import numpy as np

from .flow import COARSE, FINE
from .shooter import Shooter
from .shot import FLOOR, NOISE, TOL, Shot

FINER = 1000  # a flow is this much finer than the miss to expect of it, so as not to hide it
LATER = 1e-3  # a part of the residual below this share of the least miss waits for a later step
SHORT = 0.5  # a step that moves no zero by this share of its scale is not damped
LINEAR = 0.05  # a step of this `length` is taken whatever it does: the velocity does no better
CURVATURE = 100  # a step leaves a miss of at most this many times the square of its `length`
GAIN = 0.8  # a step that leaves less of the miss is progress
# In each pair, the second number is for many landmarks, where later steps mend only a small rise.
VALLEY, ASTRAY = (1.0, 0.05), (10.0, 0.1)  # the miss that steps by zeros, or velocity, may cause
RISES = 4, 6  # steps by the zeros in a row that may leave the least miss; more may be a cycle
PATIENCE_FACTOR = 1, 5 / 3
LEAST_DAMPING = 0.1  # of a step by the zeros; if that fails too, the velocity must do
SHORT_PATIENCE = 5  # flows that may pass without halving the miss, if another start is at hand
LONG_PATIENCE = 60  # the same in the last steps; letters with long arms can need over 40
LAST_PATIENCE = 4  # the same below FLOOR
SETTLED = 1e-8  # below FLOOR, a step that moves no zero by this share of its scale is not taken
FAST = 30  # a step that cuts the miss by less is not quadratic, so φ may be degenerate
# Try to merge points within min(factor · miss^power, cap). The cap keeps clusters apart.
TO_POLE = 10, 1, 0.1  # a zero beside a pole changes the miss by about their distance
TO_ZERO = 2, 0.25, 0.4  # a cluster's radius falls only as a root of the miss; 0.5 misses big ones


def newton(shooter: Shooter, shot: Shot, goal: float, patience: int = SHORT_PATIENCE) -> Shot:
    """Step until the miss is below `goal`, or `patience` flows fail to halve it. Return the best.

    Each step moves the zeros, damped by s. If that does not help, it changes the velocity instead,
    damped by t. It may raise the miss: in a long arm, only a large change of φ mends a tiny part of
    the residual. Its side effects on the other parts are large too, but the next steps mend those.
    """
    best, milestone, since, rises, s, t = shot, shot.miss, shooter.flows, 0, 1.0, 1.0
    many = shooter.has_many
    while best.miss > goal:
        allowed = patience * PATIENCE_FACTOR[many] if milestone > FLOOR else LAST_PATIENCE
        if shooter.flows - since >= allowed:
            break
        noise = max(LATER * best.miss, 3 * shot.flow.tol, NOISE)
        x, tol = shot.step(noise), min(best.miss**2 / FINER, LATER * best.miss / 10, COARSE)
        s = 1.0 if np.abs(x).max() < SHORT else s
        new = shooter.by_zeros(shot, x if s == 1 else shot.step(noise, s=s), tol)
        best = new if new and new.miss < best.miss else best
        if new and new.miss > GAIN * shot.miss > CURVATURE * shot.length(x) ** 2:
            break  # only rounding is left
        rises = 0 if new is best else rises + 1
        progress = new and _is_progress(shot, new, s, noise, VALLEY[many])
        if new and rises < RISES[many] and (progress or shot.length(x) < LINEAR):
            shot, s = new, min(2 * s, 1)
        else:
            new, s = shooter.by_velocity(shot, x, t, tol), max(s / 2, LEAST_DAMPING)
            rises, taken = 0, new and new.miss < max(ASTRAY[many], shot.miss / GAIN**2)
            shot, t = (new, min(2 * t, 1)) if new and taken else (shot, t / 2)
            best = shot if shot.miss < best.miss else best
        if best.miss < milestone / 2:
            milestone, since = best.miss, shooter.flows
    return best


def _is_progress(shot: Shot, new: Shot, s: float, noise: float, valley: float) -> bool:
    """Whether s times Newton's step has cut the miss, or at least leaves a shorter step to take.

    If a neck joins two large parts, their weights in φ hardly change the miss. So the solution lies
    far down a narrow, curved valley of the miss, and a step along it raises the miss. The second
    test, Deuflhard's natural monotonicity test, lets that pass.
    """
    if new.miss < (1 - s * (1 - GAIN)) * shot.miss:
        return True
    after, before = (shot.change(shot.step(noise, other.r)) for other in (new, shot))
    return new.miss < valley and after < (1 - s / 4) * before


def converge(shooter: Shooter, shot: Shot) -> Shot:
    """Run Newton's method until the miss is TOL, or it stalls. When slow, try a degenerate φ."""
    while shot.miss > TOL:
        goal, before = max(shot.miss / FAST, TOL), shooter.flows
        shot = newton(shooter, shot, goal, LONG_PATIENCE)
        if shooter.flows > before + 1 and shot.miss > TOL and (exact := _try_merge(shooter, shot)):
            return exact
        if shot.miss > goal:
            break
    if shot.miss < FLOOR and np.abs(shot.step()).max() > SETTLED:  # as far down a long arm
        return newton(shooter, shot, 2 * NOISE)
    return shot


def _try_merge(shooter: Shooter, near: Shot) -> Shot | None:
    """Merge zeros and poles that nearly meet, as in a stretched L; None unless that converges.

    There are then fewer unknowns than equations, so only a true degeneracy converges.
    """
    phi = near.phi.merged(*(min(a * near.miss**p, cap) for a, p, cap in (TO_POLE, TO_ZERO)))
    if len(phi.D) == len(near.flow.start.D):
        return None
    shot, before = shooter.shoot(phi, phi.m, near.flow.h, FINE), np.inf
    while shot and shot.miss > TOL:
        if shot.miss > before / 3 or shot.unexplained > max(shot.miss / 2, TOL):
            return shot if shot.miss < FLOOR else None
        tol = min(shot.miss**2 / FINER, COARSE)
        before, shot = shot.miss, shooter.by_zeros(shot, shot.step(), tol)
    return shot
