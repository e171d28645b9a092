"""The primitive of an `Integrand` at many points at once, and Newton's method for its inverse."""

import numpy as np
from scipy import special

from .base import Array
from .integrand import Integral, Integrand
from .points import Points, log
from .threads import one_thread

CELL = np.pi / 16  # the lattice spacing, in log s
TERMS = 19  # enough for 1e-13 across half a cell


@one_thread()
def primitive(form: Integrand, points: Points) -> Integral:
    """`form.integrate(points)`. For many points: quadrature to a lattice, then Taylor series."""
    if len(points.anchor) < 300:
        return form.integrate(points)
    cell = np.round(points.log / CELL)
    order = np.lexsort([cell.real, cell.imag, points.anchor])
    new = np.append(True, (np.diff(cell[order]) != 0) | (np.diff(points.anchor[order]) != 0))
    which = np.empty(len(order), int)
    which[order] = np.cumsum(new) - 1
    lattice = Points(points.anchor[order[new]], CELL * cell[order[new]])
    ratio, log_form = _along_rays(form, lattice)

    y = points.log - lattice.log[which]
    y[points.at_anchor] = 0
    u = np.exp(y) - 1
    # Horner's rule for the integral from the lattice point, over u, and its first two derivatives.
    p, dp, ddp = (np.zeros_like(u) for _ in range(3))
    for coefficient in _series(form, lattice)[::-1]:
        for total, addend in ((ddp, dp), (dp, p), (p, coefficient[which])):
            total *= u
            total += addend
    growth = (p + u * dp) * (1 + u)
    slope = 1 + 2 * (dp + u * ddp) * (1 + u) ** 2 / growth
    return Integral((ratio[which] + u * p) / growth, log_form[which] + log(growth), slope)


def _along_rays(form: Integrand, lattice: Points) -> tuple[Array, Array]:
    """Reach each lattice point from the one before it on its ray: long channels are cheap."""
    a, L = lattice
    linked = (a == np.roll(a, 1)) & (L.imag == np.roll(L.imag, 1)) & (L.real > np.roll(L.real, 1))
    linked &= np.roll(L.real, 1) > form.log_reach[a]
    ratio, log_form, _ = form.integrate(lattice, np.where(linked, np.roll(L, 1), np.nan))
    carry = np.exp(np.where(linked, np.roll(log_form, 1) - log_form, -np.inf))
    shift = 1
    while carry.any():  # ratio[i] += carry[i] · ratio[i - 1], by doubling
        ratio = ratio + carry * np.roll(ratio, shift)
        carry, shift = carry * np.roll(carry, shift), 2 * shift
    return ratio, log_form


def _series(form: Integrand, centres: Points) -> Array:
    """Taylor coefficients of (1/u) ∫ Π (1 + c_j u)^β_j du, where s = s_0 (1 + u)."""
    a, L = centres
    minus_c = 1 / (1 + form.R[a] * np.exp(L)[:, None]) - 1
    sums, f = np.empty((TERMS, len(a)), complex), np.ones((TERMS, len(a)), complex)
    power = np.ones_like(minus_c)
    for n in range(1, TERMS):
        power *= minus_c
        sums[n] = power @ form.beta + (form.gamma[a] - 1) * (-1) ** n
        f[n] = (sums[n:0:-1] * f[:n]).sum(axis=0) / -n
    return f / np.arange(1, TERMS + 1)[:, None]


def newton(form: Integrand, points: Points, log_goal: Array) -> Array:
    """The change of log s that takes each integral to exp(log_goal).

    It fits a power of s, so it is of third order, and exact deep in a corner or a channel.
    """
    ratio, log_form, power = primitive(form, points)
    excess = log_goal - log_form
    excess.real = np.minimum(excess.real, 300)
    power[power == 0] = 1e-30
    x = power * (np.exp(excess) - ratio)
    return special.log1p(np.where(x == -1, 1e-16 - 1, x)) / power


def restrain(form: Integrand, points: Points, step: Array) -> Array:
    """Shorten steps in log s that would run past the scale of another branch point."""
    step, long = step.copy(), np.abs(step) > 0.5
    a, L = points.take(long)
    ahead = -np.sign(step.real[long])[:, None] * (log(form.R).real[a] + L.real[:, None])
    room = np.maximum(np.where(ahead > -0.7, ahead - 0.4, np.inf).min(axis=1), 0.5)
    step[long] = np.clip(step.real[long], -room, room) + 1j * np.clip(step.imag[long], -0.7, 0.7)
    return step
