"""The parameter problem of a ring: find the prevertices and the height H from the sides.

The unknowns are the logs of the gaps, the shift of the inner prevertices, log H, and a constant
factor. The equations say that each side is its vector, and so is the cut between the boundaries. As
in the core, they compare the sides and not their logs, so that a narrow neck keeps its width.
"""

from typing import NamedTuple

import numpy as np

from ...core.domains.prevertices import EPS
from ...core.numerics.anchored import Points, log
from ...core.numerics.arrays import Array
from ...core.numerics.work import checkpoint
from ...errors import ConvergenceError
from .form import Integrals, RingForm, wrapped

NODES = 14  # in each panel, which puts the quadrature's error below round-off
MAX_STEPS = 60  # from the first guess, about five are needed
STRIDES = 1.0, 0.25  # the longest step in any unknown, and then for a second try
SETTLED = 1e-7  # the error after a step this short is its square
ROUNDING = 40 * EPS  # of a side's integral, relatively


class Solved(NamedTuple):
    """The form, its constant factor, and an estimate from above of the relative error of H."""

    form: RingForm
    factor: complex
    error: float


def solve(guess: RingForm, vertices: Array) -> Solved:
    """Newton's method, for the vertices in the order of the prevertices."""
    following = np.concatenate([np.roll(np.arange(len(vertices))[p], -1) for p in guess.parts])
    tails, heads = (
        np.append(np.arange(len(vertices)), 0),
        np.append(following, guess.inner.argmax()),
    )
    goal = vertices[heads] - vertices[tails]
    # The vertices have been rounded too, and a turned copy of the ring is rounded otherwise.
    noise = ROUNDING + EPS * np.abs(vertices).max() / np.abs(goal)
    for stride in STRIDES:
        form = guess
        for _ in range(MAX_STEPS):
            checkpoint()
            with np.errstate(all="ignore"):
                sides, J = _linearised(form, tails, heads)
            if not (np.isfinite(J).all() and sides.all()):
                break
            step, factor, sensitivity = _step(form, sides / goal, J)
            size = max(np.abs(np.diff(step[:-2])).max(), *np.abs(step[-2:] / [form.H, 1]))
            form = _moved(form, step * (stride / max(size, stride)))
            if size < SETTLED + 10 * noise.max():
                return Solved(form, factor, float(sensitivity @ np.tile(noise, 2) + size**2))
    raise ConvergenceError(
        "Newton's method did not find the conformal map of the ring. Widen its narrowest part, or "
        "simplify its boundaries."
    )


def _step(form: RingForm, ratios: Array, J: Array) -> tuple[Array, complex, Array]:
    """The step, the constant factor after it, and how much each equation's error moves log H."""
    factor = np.exp(-np.log(np.abs(ratios)).mean()) * np.sign(np.sign(ratios).sum()).conj()
    free = np.ones(J.shape[1], bool)
    for part in form.parts:  # the gaps add up to 2π, so the widest is no unknown
        J[:, :-2][:, part] -= (
            J[:, :-2][:, part].sum(axis=1, keepdims=True) * form.gaps[part] / (2 * np.pi)
        )
        free[:-2][part][form.gaps[part].argmax()] = False
    A = np.column_stack([np.ones(len(J)), np.full(len(J), 1j), J[:, free]])
    miss, (q, r) = 1 / (factor * ratios) - 1, np.linalg.qr(np.vstack([A.real, A.imag]))
    inverse, step = np.linalg.solve(r, q.T), np.zeros(len(free))
    # A side that must grow e^t times would get a step of e^t, and not t. To avoid that, aim at
    # the ring scaled down by the factor `small`, and scale the result up again.
    small = np.sqrt(np.abs(factor * ratios).min())
    miss = small * (1 + miss) - 1
    first, second, *step[free] = inverse @ np.append(miss.real, miss.imag)
    return step, complex(factor * (1 + first + 1j * second) / small), np.abs(inverse[-1])


def _moved(form: RingForm, step: Array) -> RingForm:
    gaps = np.maximum(form.gaps * np.exp(step[:-2]), 1e-290)
    for part in form.parts:
        gaps[part] *= 2 * np.pi / gaps[part].sum()
    H, shift = form.H * np.exp(step[-1]), form.shift + step[-2]
    return RingForm(gaps, form.beta, int(form.inner.argmax()), H, shift)


def halves(form: RingForm, tails: Array, heads: Array) -> Points:
    """The middle of each side, and of the cut: anchored to the tails, and then to the heads."""
    half = np.append(form.gaps, wrapped(form.u[heads[-1:]])) / 2
    return Points(np.append(tails, heads), log(np.append(half, 0 - half)))


def _linearised(form: RingForm, tails: Array, heads: Array) -> tuple[Array, Array]:
    """The integrals over the sides and the cut, and the derivatives of their logs."""
    points, n = halves(form, tails, heads), len(tails)
    found = form.integrate(points, NODES, along_sides=True, moments=True)
    rates = _rates(form, points.anchor, found)
    J, slope = rates[:n] - rates[n:], found.at_end[:n] / np.exp(points.log[:n])
    # The ends move too.
    J[np.arange(n - 1), np.arange(n - 1)] += slope[:-1] * form.gaps
    J[-1, -2:] += slope[-1] * np.array([1, 1j * form.H])
    sides = found.value[:n] - found.value[n:]
    return sides, J / sides[:, None]


def _rates(form: RingForm, anchor: Array, found: Integrals) -> Array:
    """The derivatives in the unknowns of integrals from anchors, to fixed offsets s."""
    m, own = form.powers, form.inner[anchor, None] == form.inner
    # The derivative in u_a - u_j, through the factor of prevertex j.
    by_factor = form.way * form.beta * (found.value[:, None] - found.factors)
    by_factor[np.arange(len(anchor)), anchor] = 0
    (outward, inward), (p, r) = form.series(*form.weights), form.coefficients
    by_x = 1j * ((found.inward * m) @ inward - (found.outward * m) @ outward) - by_factor * ~own
    across = (by_factor * ~own).sum(axis=1)
    by_anchor = 1j * (found.value + found.outward @ (m * p) - found.inward @ (m * r)) + across
    by_x[np.arange(len(anchor)), anchor] += by_anchor
    inner = form.inner[anchor]
    by_H = _series_by_H(form, found) + 1j * np.where(inner, by_anchor, -across)
    by_gap = np.zeros_like(by_x)
    for part, rows in zip(form.parts, (~inner, inner)):
        beyond = by_x[:, part][:, ::-1].cumsum(axis=1)[:, ::-1]
        by_gap[:, part] = beyond - by_x[:, part]
        k = anchor[rows] - (part.start or 0)
        by_gap[rows, part] += _by_gap(by_factor[rows, part], form.D[anchor[rows], part].real < 0, k)
    return np.column_stack([by_gap * form.gaps, by_x[:, form.inner].sum(axis=1), by_H * form.H])


def _series_by_H(form: RingForm, found: Integrals) -> Array:
    m, (far, near) = form.powers, form.weights
    coth = 1 / np.tanh(m * form.H)
    p, r = (c.sum(axis=1) for c in form.series(-m * (1 + coth) * far, -m * coth * near))
    return found.outward @ p + found.inward @ (r - m * form.coefficients[1])


def _by_gap(by_factor: Array, is_ahead: Array, k: Array) -> Array:
    """The derivatives in the gaps of the anchors' own boundary, from those in x_k - x_j.

    Stretching a gap moves only the prevertices beyond it. Summing over those avoids cancellation.
    """
    rows, n = np.arange(len(k))[:, None], by_factor.shape[1]
    order = (k[:, None] + np.arange(n)) % n
    ahead, behind = ((by_factor * side)[rows, order] for side in (is_ahead, ~is_ahead))
    result = np.empty_like(by_factor)
    further = np.pad(ahead[:, :0:-1].cumsum(axis=1)[:, ::-1], ((0, 0), (0, 1)))
    result[rows, order] = behind.cumsum(axis=1) - further
    return result
