"""The rotations and reflections that two domains share, as permutations of their punctures."""

from collections.abc import Iterator

import numpy as np

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array

ROUNDING = 1e-14  # of the largest coordinate: points this close are meant to coincide
STRAIGHT = 1e-12  # in radians: a vertex that turns by less is no corner


def shared_symmetries(P: Domain, Q: Domain) -> tuple[Array | None, Array | None]:
    """The least rotation and one reflection of both domains; None for one that does not exist."""
    if not (_may_be_symmetric(P) and _may_be_symmetric(Q)):
        return None, None
    shapes = _Shape(P), _Shape(Q)
    rotation, reflection = (
        next((p for p in shapes[0].permutations(flip) if all(s.has(p, flip) for s in shapes)), None)
        for flip in (False, True)
    )
    return rotation, reflection


def _may_be_symmetric(domain: Domain) -> bool:
    """A quick test: two punctures are as far from the mean, or they are all on one line."""
    z = domain.punctures[np.isfinite(domain.punctures)]
    if len(z) < max(len(domain.punctures) - 1, 2):
        return False
    tol, z = 4 * ROUNDING * np.abs(z).max(), z - z.mean()
    flat = np.abs((z / np.sign(z[np.abs(z).argmax()])).imag).max() <= tol
    return bool(flat or np.diff(np.sort(np.abs(z))).min() <= tol)


class _Shape:
    """A domain's finite punctures z and its corners, measured from the mean of those punctures."""

    def __init__(self, domain: Domain):
        self.finite = np.isfinite(domain.punctures)
        z, corners = domain.punctures[self.finite], np.zeros(0, complex)
        if hasattr(domain, "vertices") and hasattr(domain, "angles"):
            corners = domain.vertices[np.abs(domain.angles - np.pi) > STRAIGHT]
            corners = corners[np.isfinite(corners)]
        self.tol = ROUNDING * np.abs(np.append(z, corners)).max()
        self.z, self.corners = z - z.mean(), corners - z.mean()

    def permutations(self, flip: bool) -> Iterator[Array]:
        """What each isometry does that keeps the farthest puncture a puncture, by growing angle."""
        radius, images = np.abs(self.z), self.z.conj() if flip else self.z
        far = radius.argmax()
        partners = np.flatnonzero(radius > radius[far] - self.tol)
        partners = partners if flip else partners[partners != far]
        factors = self.z[partners] / images[far]
        for factor in factors[np.argsort(np.angle(factors) % (2 * np.pi))]:
            distance = np.abs(factor * images[:, None] - self.z)
            if ((distance < 4 * self.tol).sum(axis=1) == 1).all():
                numbers = np.arange(len(self.finite))
                numbers[self.finite] = numbers[self.finite][distance.argmin(axis=1)]
                yield numbers

    def has(self, permutation: Array, flip: bool) -> bool:
        """Whether an isometry of the domain permutes the punctures in this way."""
        if (self.finite[permutation] != self.finite).any():
            return False
        goal = self.z[(np.cumsum(self.finite) - 1)[permutation[self.finite]]]
        z, corners = (x.conj() if flip else x for x in (self.z, self.corners))
        factor = np.sign(np.vdot(z, goal))
        if np.abs(factor * z - goal).max() > self.tol:
            return False
        distance = np.abs(factor * corners[:, None] - self.corners)
        return bool((distance.min(axis=1, initial=np.inf) <= self.tol).all())
