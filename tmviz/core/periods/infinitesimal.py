"""The infinitesimal problem: the φ and h whose geodesic gives the punctures a given velocity.

Every μ that gives them this velocity has the same *pairing* ∫ μ φ with a given φ: -π Σ residue ·
(the puncture's velocity). We want the φ of norm 1 whose pairing is largest, and h is that pairing.
The problem is convex. paper/inext.py solves it on a mesh, and this module by quadrature.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import qr

from ..differentials.rational import Factored, LocalBasis, Sum
from ..domains.model import Model
from ..numerics.anchored import coarse_to_fine, index_pairs, log, spacing
from ..numerics.arrays import Array
from ..numerics.dual import dual

GAP = 1e-2  # the tolerance of the convex problem, which is about the error of the quadrature
STEP, ANGLES, DEPTH = 0.6, 10, 5  # rings of square cells in log z, to 5 times past each scale
FADE = 3.0  # a puncture's rings end at this many times its distance from a coarser puncture
SLIGHT = 1e-2  # a node with less than this share of its cell is left out


class Infinitesimal:
    """The problem on a model. A velocity is held as its pairings with the model's `LocalBasis`."""

    def __init__(self, model: Model):
        self.D, self.basis = model.D, LocalBasis.of(model)
        self.nodes, self._roots = _quadrature(model)
        self._A = self.basis.terms(self.nodes.T / self._roots).T @ self.basis.mix

    def velocity(self, rates: Array) -> Array:
        """The velocity at which each log D changes at these rates."""
        a, b, c = self.basis.triples.T
        return (-np.pi * (rates[a, b] - rates[b, c]) / self.D[a, c] @ self.basis.mix).real

    def solve(self, velocity: Array, tol: float) -> tuple[Factored, float]:
        """Find φ, with its zeros to `tol`, and h."""
        nu, coefficients = dual(self._A, velocity, GAP, sharp=True)
        return self._sum(coefficients).factored(tol), float(np.abs(nu).max())

    def offsets(self, phi: Factored) -> Array:
        """The nodes' offsets from the zeros and poles of φ."""
        return np.hstack([self.nodes, self.nodes[:, phi.home] - phi.offsets])

    def values(self, phi: Factored) -> tuple[Factored, Array]:
        """Rescale φ so that its largest term in the quadrature is 1. Return it, and the terms."""
        logs = phi.log_C + log(self.offsets(phi)) @ phi.order + 3 * np.log(self._roots)
        return replace(phi, log_C=phi.log_C - logs.real.max()), np.exp(logs - logs.real.max())

    def pairings(self, mu: Array) -> Array:
        """The velocity of a μ that is given at the nodes."""
        return (mu @ self._A).real

    def corrected(self, phi: Factored, h: float, change: Array) -> tuple[Sum, float, float]:
        """Solve for the velocity of φ and h, plus `change`. Return φ, h, and how far μ turns.

        Both velocities come from the same quadrature, so its error shrinks with the change.
        """
        phi, q = self.values(phi)
        # Where φ is far smaller than the basis, the normal equations need an orthonormal one.
        root = np.sqrt(np.abs(q))[:, None] + 1e-150
        Q, R = qr(
            np.vstack([(self._A / root).real, (self._A / root).imag]),
            mode="economic",
            check_finite=False,
        )
        A = (Q[: len(q)] + 1j * Q[len(q) :]) * root
        b = h * (np.sign(q).conj() @ A).real + np.linalg.solve(R.T, change)
        nu, c = dual(A, b, GAP, True, q)
        new, c = q + A @ c, np.linalg.solve(R, c)
        h, turn = (nu @ new).real / np.abs(new).sum(), np.abs(np.angle(new / q)).max()
        return Sum.of(phi).plus(self._sum(c)), float(h), float(turn)

    def _sum(self, coefficients: Array) -> Sum:
        return Sum.of_triples(self.D, self.basis.triples, self.basis.mix @ coefficients)


def _quadrature(model: Model) -> tuple[Array, Array]:
    """Return nodes, as offsets from the punctures, and cube roots of weights, against underflow.

    Each puncture has rings of its own. They count where it is among the nearest, and fade out where
    a coarser one takes over. On a half-plane the integrands are symmetric, and half the nodes do.
    """
    D, real, n = model.D, model.real, model.unmirrored
    order, reach = coarse_to_fine(D[:n, :n], real)
    reach = FADE * reach[np.argsort(order)]
    inner, outer = spacing(D)[:n] / DEPTH, np.minimum(reach, DEPTH * np.abs(D).max())
    count = np.ceil((np.log(outer) - np.log(inner)) / STEP).astype(int)
    anchor, level = index_pairs(count)
    # The innermost and outermost rings also stand for what lies beyond them.
    share = np.where((level == 0) | (level == count[anchor] - 1), 1 / (1 - np.exp(-STEP)), 1)
    ring, turn = index_pairs(np.where(anchor < real, ANGLES // 2, ANGLES))
    anchor = anchor[ring]
    s = np.exp(np.log(inner)[anchor] + STEP * level[ring] + 2j * np.pi * (turn + 0.5) / ANGLES)
    offsets, radius = D[anchor] + s[:, None], np.abs(s)
    distance, reach = np.abs(offsets), np.append(reach, reach[real : real + len(D) - n])
    claim = (radius[:, None] / distance) ** 4 / (1 + np.minimum(2 * distance / reach, 1e9) ** 6)
    own = claim[np.arange(len(s)), anchor] / claim.sum(axis=1)  # a partition of unity
    weight = own * share[ring] * STEP * 2 * np.pi / ANGLES * (2 if real else 1)
    return offsets[own > SLIGHT], (np.cbrt(weight) * radius ** (2 / 3))[own > SLIGHT]
