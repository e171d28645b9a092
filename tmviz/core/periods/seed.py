"""First guesses for the differential that leads to a target."""

from dataclasses import replace

import numpy as np

from ..differentials.rational import Factored, pivot
from ..domains.model import Model
from ..numerics.anchored import log, with_points
from ..numerics.arrays import Array
from ..numerics.tree import Tree
from .flow import Stalled, flow
from .infinitesimal import Infinitesimal
from .pivot import heaviest

DIGITS = 1e-3  # the tolerance of zeros and flows: a seed misses by a few percent anyway
LONGEST = 3.0  # a seed with a larger h is far from any geodesic, and its flow takes many seconds


def seed(model: Model, tree: Tree, goal: Array) -> tuple[Factored, float]:
    """Guess the φ and h that change the tree's log edges by `goal`.

    We find the geodesic that is tangent to the straight path at its middle, and follow it back to
    the start. That is good to second order, unlike the tangent at the start.
    """
    velocity = goal - goal.real.mean()
    middle = tree.edges(model.D) * np.exp(velocity / 2)
    X, dX = tree.differences(middle), tree.differences(middle * velocity)
    if model.real:  # the tree need not be symmetric
        X, dX = ((Y + Y[model.mirror][:, model.mirror].conj()) / 2 for Y in (X, dX))
    problem = Infinitesimal(replace(model, D=X))
    phi, h = problem.solve(problem.velocity(dX / (X + np.eye(len(X)))), DIGITS)
    if not h < LONGEST:
        raise Stalled
    l = heaviest(phi)
    return transplant(pivot(flow(pivot(phi, l), -h / 2, DIGITS).end, l), model.D), h


def transplant(phi: Factored, D: Array) -> Factored:
    """Move φ to the punctures D, which are near its own up to a similarity.

    Each zero keeps its place relative to its nearest puncture, at the scale of its distance.
    """
    m, one, home = phi.m, np.eye(phi.m), phi.home
    turns = log((D + one) / (phi.D[:m, :m] + one))
    turns.imag -= 2 * np.pi * np.round((turns.imag - turns.imag[0, 1]) / (2 * np.pi))
    apart = np.abs(log(phi.D[home, :m]).real - log(phi.offsets).real[:, None])
    weight = np.exp(-2 * np.minimum(apart, 300))  # which must not underflow
    weight[np.arange(len(home)), home] = 0
    offsets = phi.offsets * np.exp((weight * turns[home]).sum(axis=1) / weight.sum(axis=1))
    log_C = phi.log_C - (2 + phi.order.sum()) * turns[one == 0].mean()
    return Factored(with_points(D, home, offsets), phi.order, log_C, m)
