"""Shooting from the solution of a nearby problem, as while a vertex is dragged."""

from dataclasses import replace

import numpy as np

from ..core.differentials.double import on_double
from ..core.differentials.rational import Factored
from ..core.numerics.arrays import Array
from ..core.periods.flow import COARSE, Flow, Leg
from ..core.periods.newton import FINER, newton
from ..core.periods.seed import transplant
from ..core.periods.shooter import Shooter
from ..core.periods.shot import FLOOR, TOL, Shot
from ..core.periods.solution import Solution

SAFETY = 4  # on the miss that quadratic convergence predicts


def warm_shot(shooter: Shooter, warm: Solution) -> Shot | None:
    """Converge from the solution `warm` to the shooter's aim. Return None if that fails."""
    model, warm_model, path = shooter.model, warm.source.model, warm.flow
    old = warm_model.double
    if not path or (old.real, old.D.shape) != (model.real, model.D.shape):
        return None
    shot: Shot | None
    if path.tangent.shape[1] > 1 and np.array_equal(old.D, model.D):
        shot = shooter.compare(path, warm.l)
    else:
        phi = on_double(warm.ends[0], warm_model)
        shot = shooter.shoot(transplant(phi, model.D), len(model.D), path.h, COARSE)
    shot = shot and newton(shooter, _full_steps(shooter, shot), FLOOR)
    return shot if shot and shot.miss <= FLOOR else None


def _full_steps(shooter: Shooter, shot: Shot) -> Shot:
    """Take full Newton steps on a flow of one leg, whose tangents predict the next flow's end.

    Once the convergence is seen to be quadratic, the last prediction serves as the flow.
    """
    constant = np.inf  # in: new miss = constant · miss²
    while len(shot.flow.legs) == 1 and shot.miss > TOL:
        guess, expected = _predicted(shot, shot.step()), SAFETY * constant * shot.miss**2 + TOL
        if expected < FLOOR and shot.flow.tol <= TOL:
            last = shooter.compare(guess, shot.l)
            last.miss += expected
            return last
        # A flow whose own prediction may end the loop needs all the digits.
        tol = TOL if shot.miss**4 < SAFETY * FLOOR else min(shot.miss**2 / FINER, COARSE)
        new = shooter.shoot(guess.start, shot.l, guess.h, tol, guess)
        if not (new and new.miss < shot.miss / 2):
            break
        constant, shot = max(new.miss / shot.miss**2, 1), new
    return shot


def _predicted(shot: Shot, x: Array) -> Flow:
    """The flow after the step x, to first order."""
    (leg,), phi = shot.flow.legs, shot.by_zeros(x)
    # The tangents take a change of C as a change of scale.
    logs = shot.flow.tangent @ np.append(x[:-1], x[-1] * leg.h)
    logs -= (phi.log_C - leg.start.log_C) / (2 + phi.order.sum())
    D = leg.tree.differences(leg.tree.edges(leg.end.D) * np.exp(logs))
    leg = Leg(phi, Factored(D, phi.order, phi.log_C, phi.m), leg.tree, leg.h * (1 + x[-1]))
    return replace(shot.flow, start=phi, legs=(leg,), h=leg.h)
