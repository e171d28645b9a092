"""The user's Beltrami coefficient, as a function that checks each value that it gives."""

from collections.abc import Callable
from numbers import Number

import numpy as np

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array
from ..errors import InputError
from ..evaluation import user_values

Mu = complex | Callable[[Array], Array] | Callable[[complex], complex]

LIMIT = 1 - 1e-6  # a larger |μ| counts as 1: the search for its maximum has about six digits
NUDGE = 1e-9 * np.exp(1j)  # relative; it moves a sample off a point or a line where μ is 0 / 0
ZOOMS = 14  # of that search, each to a third of the last one's width
AROUND = (np.linspace(-1, 1, 7)[:, None] + 1j * np.linspace(-1, 1, 7)).ravel()


class Coefficient:
    """μ on a domain, from a number, or from a function of an array of points or of one point."""

    def __init__(self, mu: Mu, domain: Domain):
        if not (callable(mu) or isinstance(mu, Number)):
            raise InputError(
                f"μ must be a number or a function of z, not a {type(mu).__name__}. "
                "For example, give lambda z: 0.3 * np.exp(-abs(z) ** 2)."
            )
        self._mu, self.domain = mu, domain

    def unchecked(self, z: Array) -> Array:
        """The values at the points z, whatever they are."""
        return user_values(self._mu, z, "μ")

    def __call__(self, z: Array) -> Array:
        """The values at points inside the domain. Raise InputError for one that cannot be used."""
        mu = self.unchecked(z)
        if (bad := ~np.isfinite(mu)).any():
            mu[bad] = self.unchecked(z[bad] + NUDGE * (np.abs(z[bad]) + np.abs(z).min()))
        if (bad := ~np.isfinite(mu)).any():
            where = z[bad][np.abs(z[bad]).argmin()]
            raise InputError(
                f"μ is not finite at z = {_text(where)}. "
                "Give it a value at every point of the domain, for example with np.where."
            )
        if np.abs(mu).max(initial=0) >= LIMIT:
            raise _too_large(z.ravel(), mu.ravel())
        return mu

    def largest(self, z: Array, mu: Array, reach: float) -> float:
        """sup |μ|, by a search within about `reach` of the best of these samples."""
        for _ in range(ZOOMS):
            best = np.nanargmax(np.abs(mu))
            near = z[best] + reach * AROUND
            near = near[self.domain.contains(near)]
            z, mu = np.append(z[best], near), np.append(mu[best], self.unchecked(near))
            reach /= 3
        if (k := float(np.nanmax(np.abs(mu)))) >= LIMIT:
            raise _too_large(z, mu)
        return k


def _too_large(z: Array, mu: Array) -> InputError:
    """The error for a μ that reaches 1. Of the points where it does, it names one near 0."""
    size = np.abs(mu)
    near = np.abs(z) <= 10 * np.abs(z[size >= LIMIT]).min() + 1
    worst = np.nanargmax(np.where(near, size, 0))
    return InputError(
        f"|μ| reaches {size[worst]:.4g} at z = {_text(z[worst])}, and must stay below 1 "
        "everywhere: at 1, the map would flatten a circle to a line. Scale μ down."
    )


def _text(z: complex) -> str:
    return f"{complex(np.round(z, 4)) + 0:.6g}"
