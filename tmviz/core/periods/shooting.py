"""Find φ and h such that the flow from the source along φ ends at the target."""

import numpy as np

from .newton import LONG_PATIENCE, SHORT_PATIENCE, converge, newton
from .same_class import in_class
from .shooter import Shooter
from .shot import NEAR, Shot

MAX_FLOWS = 1000  # the hardest problems of the benchmarks take under half of this
CHORD = 1.5  # the longest stride for a seed: a pair turns by under π / 2
NEAR_SOURCE = 0.3  # below this h, φ changes too fast with the aim, and a new seed is better
INTERIM_MISS = 5 * NEAR  # the miss that suffices at an aim short of the target
FLOWS_PER_AIM = 3.5  # the stride is adapted so that an aim takes about this many
LEAST_STRIDE = 1e-3  # in log gaps; far below NEAR, so a shorter one would not help


def shoot_to_target(shooter: Shooter, last: Shot | None = None, enough: float = 0.0) -> Shot | None:
    """Return the best shot that came NEAR the target, or None, by continuation along the motion.

    The aim advances by a stride, which is halved on failure. If no pair turns far, the first stride
    goes all the way, and mostly succeeds. `last` is a shot that reached `shooter.done`. If `enough`
    is given, that miss suffices in place of ten digits.
    """
    motion, best = shooter.motion, None
    stride = 1.0 if np.ptp(motion.at(1.0)[1].imag) < CHORD and not last else CHORD / motion.length
    while shooter.flows < MAX_FLOWS and (stride >= 1 or stride * motion.length > LEAST_STRIDE):
        s, before = min(shooter.done + stride, 1.0), shooter.flows
        shooter.aim(s)
        # Halving cannot ease a stride that is already as short as the last shot's own miss.
        hurried = stride < 1 and stride * motion.length > INTERIM_MISS
        patience = SHORT_PATIENCE if hurried else LONG_PATIENCE
        shot = _reach(shooter, last, NEAR if s == 1 else INTERIM_MISS, patience)
        if shot and s == 1:
            shot = newton(shooter, shot, enough) if enough else converge(shooter, shot)
        if not (shot and in_class(shot.flow.legs, shot.l, motion, s)):
            stride = (s - shooter.done) / 2
        elif s < 1:
            last, shooter.done = shot, s
            stride *= np.sqrt(FLOWS_PER_AIM / max(shooter.flows - before, 1))
        elif enough or shot.is_accurate:
            return shot
        else:
            best, stride = best if best and best.miss < shot.miss else shot, (s - shooter.done) / 2
    return best


def _reach(shooter: Shooter, last: Shot | None, goal: float, patience: int) -> Shot | None:
    """Find a shot whose miss is within `goal`, from the last aim's shot or else from a seed."""
    usable = last and (last.flow.h > NEAR_SOURCE or shooter.conformal_miss > CHORD)
    shot = shooter.compare(last.flow, last.l) if last and usable else shooter.by_seed()
    shot = shot and newton(shooter, shot, goal, patience)
    return shot if shot and shot.miss <= goal else None
