"""First guesses for the differential that leads to a target."""

import numpy as np

from .base import Array
from .basis import LocalBasis
from .factored import Factored, Sum
from .inext import dual
from .points import log, rings, spacing


def infinitesimal(D: Array, velocity: Array, half: bool) -> tuple[Factored, float]:
    """φ and h of the geodesic through D along which log D changes at this velocity.

    This is INEXT with quadrature points for triangles. The pairing of μ with φ needs no mesh:
    it is -π Σ residue · (the puncture's velocity).
    """
    basis = LocalBasis(D, len(D) * half)
    step, inner = 0.5, spacing(D) / 16
    points = rings(D, inner, step, np.pi * (np.arange(12) + 0.5) / 6)
    radius = np.exp(points.log.real)
    # The innermost and outermost rings also stand for what lies beyond them.
    weight = radius**2 * np.where(radius < 1.1 * inner[points.anchor], 1 / (1 - np.exp(-step)), 1)
    far = 2 * np.abs(D[0]).max() * np.exp(step * (np.arange(4)[:, None] + 0.5))
    outer = (far * np.exp(1j * np.pi * (np.arange(12) + 0.5) / 6)).ravel()
    far[-1] /= np.sqrt(1 - np.exp(-step))
    offsets = np.vstack([points.offsets(D), D[0] + outer[:, None]])
    weight = np.append(weight, np.repeat(far**2, 12)) * step * np.pi / 6
    if half:
        above = offsets[:, 0].imag > 0
        offsets, weight = offsets[above], 2 * weight[above]
    a, b, c = basis.triples.T
    pairing = -np.pi * (velocity[a, b] - velocity[b, c]) / D[a, c]
    with np.errstate(over="ignore"):
        A = basis.terms(offsets.T / np.cbrt(weight)).T @ basis.mix
    nu, coefficients = dual(A, (pairing @ basis.mix).real, tol=1e-2, sharp=True)
    phi = Sum.of_triples(D, basis.triples, basis.mix @ coefficients).factored(1e-4)
    return phi, float(np.abs(nu).max())


def transplant(phi: Factored, D: Array) -> Factored:
    """φ on the punctures D, which are near its own up to a similarity.

    Each zero keeps its place relative to its nearest puncture, at the scale of its distance.
    """
    m, one = phi.m, np.eye(phi.m)
    turns = log((D + one) / (phi.D[:m, :m] + one))
    turns.imag -= 2 * np.pi * np.round((turns.imag - turns.imag[0, 1]) / (2 * np.pi))
    home = np.append(np.arange(m), np.abs(phi.D[m:, :m]).argmin(axis=1))
    offset = phi.D[np.arange(len(home)), home]
    sizes = log(phi.D[home, :m]).real
    weight = np.exp(
        -2 * np.abs(sizes - np.clip(log(offset).real, -1e3, None)[:, None]).clip(0, 300)
    )
    weight[np.arange(len(home)), home] = 0
    offset = offset * np.exp((weight * turns[home]).sum(axis=1) / weight.sum(axis=1))
    scale = turns[one == 0].mean()
    new = D[home][:, home] + (offset[:, None] - offset)
    return Factored(new, phi.order, phi.log_C - (2 + phi.order.sum()) * scale, m)
