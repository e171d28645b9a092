"""Weierstrass's functions of a lattice, as products that keep the digits of small differences."""

import numpy as np

from ...core.numerics.anchored import log
from ...core.numerics.arrays import Array
from ...errors import ConvergenceError

FACTORS = np.arange(1, 8)  # of Jacobi's product. In a reduced basis, the next is within 1e-17 of 1.
MAX_LENGTH = 100.0  # Im τ of a reduced basis: the branch points are then exp(-100 π) apart


def coordinates(z: Array, first: complex, second: complex) -> tuple[Array, Array]:
    """The real x and y with z = x · first + y · second."""
    u, tau = z / first, second / first
    y = u.imag / tau.imag
    return u.real - y * tau.real, y


class Lattice:
    """The lattice of two vectors. It is `unit` · (Z + τZ), with τ in the fundamental domain."""

    def __init__(self, first: complex, second: complex):
        while abs(second := second - first * round((second / first).real)) < abs(first):
            first, second = second, -first
        self.unit, self.tau = first, second / first

    def log_sigma(self, z: Array) -> Array:
        """log θ₁(z) / θ₁'(0). This is σ but for a factor exp(c z²), which cancels wherever used."""
        if self.tau.imag > MAX_LENGTH:
            raise ConvergenceError(
                f"The torus is {self.tau.imag:.3g} times as long as it is wide, and its sphere can "
                f"be computed only up to {MAX_LENGTH:g}. Bring τ nearer to i."
            )
        u = z / self.unit
        n = np.round(u.imag / self.tau.imag)
        m = np.round((u := u - n * self.tau).real)
        u, q = u - m, 2j * np.pi * self.tau * FACTORS
        wave = 2j * np.pi * u[..., None]
        product = (1 - np.exp(q + wave)) * (1 - np.exp(q - wave)) / (1 - np.exp(q)) ** 2
        reduced = log(self.unit / np.pi * np.sin(np.pi * u) * product.prod(axis=-1))
        return reduced + 1j * np.pi * (m + n - n * n * self.tau - 2 * n * u)

    def differences(self, z: Array, w: Array) -> Array:
        """℘(z) - ℘(w), with a row for each z and a column for each w."""
        z, sigma = z[:, None], self.log_sigma
        return np.exp(sigma(w + z) + sigma(w - z) - 2 * (sigma(z) + sigma(w)))

    def log_slope(self, z: Array) -> Array:
        """log ℘'(z)."""
        return self.log_sigma(-2 * z) - 4 * self.log_sigma(z)

    def log_root(self, z: complex, half: complex) -> complex:
        """log √(℘(z) - ℘(half)) for a half period. It is the root that is about 1 / z near 0."""
        n = round(2 * (half / self.unit).imag / self.tau.imag)
        first, second, third = self.log_sigma(np.array([half - z, half, z]))
        return complex(first - second - third - 1j * np.pi * n * z / self.unit)
