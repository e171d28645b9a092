"""The form Π (z - z_j)^β_j dz, integrated outwards from its branch points.

It is both the Schwarz-Christoffel integrand and the root of a quadratic differential. In the local
coordinate s at an anchor a, infinity included, it reads C_a s^γ_a Π (1 + R_aj s)^β_j d(log s).
One Gauss-Jacobi panel reaches as far as the nearest other branch point; Gauss-Legendre panels in
log s do the rest. Within the anchor's own cell the relative error is about 1e-13.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval, polyvander
from scipy import special

from .anchored import Points, exp
from .arrays import Array, blockwise, concatenated

NODES = 12  # in each panel: a branch point log 2 beyond its end then gives an error of 1e-14
PANEL = 1.3  # the longest panel, in log s
FLAT = 40.0  # this far inside the nearest branch point, in log s, the form is a pure power
LONGEST = 2e3  # in log s: no two floats are farther apart, so only a NaN asks for more panels
BLOCK = 80_000  # factors at once: they then stay in the processor's cache
MANY = 150  # from this many branch points on, it pays to sum the far ones as a series
# A factor is far if |R s| is below the first number, and so many terms leave 1e-17 of its log.
FAR_REAL, FAR_COMPLEX = (1 / 64, 8), (1 / 8, 17)  # complex logarithms cost more to take


@lru_cache(maxsize=64)
def jacobi_rule(gammas: bytes, nodes: int) -> Array:
    """For each γ, return nodes and weights for ∫ e^(γy) g(e^y) dy up to 0; and 0, with weight 0.

    This is Golub and Welsch's method for all γ at once, written so that a tiny γ keeps its digits.
    SciPy takes one γ at a time, which would be a third of the time of a warm-started solve.
    """
    given, k = np.frombuffer(gammas), np.arange(1, nodes)
    gamma = np.where(given > 0, given, 1)[:, None]
    T, c = np.zeros((len(gamma), nodes, nodes)), 2 * k - 2 + gamma
    T[:, :1, 0] = gamma / (gamma + 1)
    T[:, k, k] = (1 + (gamma - 1) ** 2 / ((c + 1) * (c + 3))) / 2
    T[:, k, k - 1] = k * (k - 1 + gamma) / (c + 1) / np.sqrt(c * (c + 2))
    x, vectors = np.linalg.eigh(T)
    y, share = np.log(x), vectors[:, 0] ** 2
    rule = np.zeros((2, len(gamma), nodes + 1))
    rule[:, :, :-1] = y, share / (share.sum(axis=1, keepdims=True) * gamma) * np.exp(-gamma * y)
    return rule


@lru_cache
def legendre_rule(nodes: int) -> Array:
    """Nodes and weights on [0, 1], then 1 with no weight."""
    x, w = special.roots_legendre(nodes)
    return np.array([np.append((1 + x) / 2, 1), np.append(w / 2, 0)])


class Integral(NamedTuple):
    """Integrals from anchors to points, as ratio · exp(log_form), which cannot overflow."""

    ratio: Array
    log_form: Array  # log of the form over d(log s), at the point
    slope: Array  # of log_form in log s; with `moments`, the ratios for each form / (z - z_j)

    @property
    def value(self) -> Array:
        return self.ratio * exp(self.log_form)


class _Panels(NamedTuple):
    """A quadrature rule for each path, with a row for each panel. The last node is the end."""

    y: Array  # the nodes' log s, less that of the path's end
    weight: Array
    owner: Array  # each panel's path
    first: Array  # each path's first panel
    last: Array
    top: Array  # the largest Re y on each path
    rest: Array | float  # what a path adds to its ratio where the form is a pure power


class Integrand:
    """The form exp(log_factor) Π (z - z_j)^β_j dz, for branch points z_j with differences D.

    Where the integral diverges at an anchor, it starts from a point above the anchor instead.
    `gamma` gives 1 + β, and last the power at infinity, where they are too small to be had from β.
    If `log_factor` is None, `integrate` leaves C_a s^γ_a out of its `log_form`, since its rounding
    would swamp a comparison of two values at one anchor.

    The attributes have a row for each anchor a, and a last one for infinity. They are the terms of
    the module's formula: `gamma` is γ_a, `log_C` is log C_a, and `R[a, j]` is 1 / (z_a - z_j).
    """

    def __init__(
        self,
        D: Array,
        beta: Array,
        log_factor: complex | None = 0,
        nodes: int = NODES,
        gamma: Array | None = None,
    ):
        m, apart = len(D), D + 0
        self.D, self.beta, self.nodes = D, beta, nodes
        apart.flat[:: m + 1] = 1
        self.R = np.empty((m + 1, m), D.dtype)
        self.R[:m], self.R[m] = 1 / apart, D[0]
        self.R.flat[: m * m : m + 1] = 0
        self.log_reach = -np.log(np.abs(self.R).max(axis=1))  # log |s| of the nearest other z_j
        self.log_C, self._local = np.zeros(m + 1, complex), log_factor is None
        if log_factor is not None:
            self.log_C[:m], self.log_C[m] = _log_product(apart + 0j, beta), 1j * np.pi
            self.log_C += log_factor
        if gamma is None:
            gamma = np.empty(m + 1)
            gamma[:m], gamma[m] = 1 + beta, -1 - beta.sum()
        self.gamma = gamma

    def log_form(self, points: Points) -> Array:
        """log of the form over d(log s)."""

        def product(part: slice) -> Array:
            return _log_product(1 + self.R[a[part]] * np.exp(L[part])[:, None], self.beta)

        a, L = points
        return self.log_C[a] + self.gamma[a] * L + blockwise(product, len(a), len(self.D))

    def log_value(self, points: Points) -> Array:
        """log of Π (z - z_j)^β_j itself."""
        far = points.anchor == len(self.D)
        return self.log_form(points) + np.where(far, points.log - 1j * np.pi, -points.log)

    def integrate(
        self, points: Points, origin: Array | None = None, moments: bool = False
    ) -> Integral:
        """Integrate to each point from its anchor, or from log s = `origin` if that is not NaN.

        With `moments`, the result's `slope` holds the integrals of the form over each z - z_j, from
        which the derivatives in the z_j follow.
        """
        (a, L), m = points, len(self.D)
        if len(a) * m * self.nodes < BLOCK / 6:
            return self._integrate(points, origin, moments)
        # Work in blocks of about equally many panels. Far factors cost next to nothing.
        inner = self.log_reach[a] if origin is None else np.fmax(self.log_reach[a], origin.real)
        panels = 1.5 + np.fmax(L.real - inner, 0) / PANEL
        work = np.cumsum(panels * self.nodes * min(m, MANY) + m) // BLOCK
        return concatenated(
            self._integrate(points.take(block), None if origin is None else origin[block], moments)
            for block in np.split(np.arange(len(a)), 1 + np.flatnonzero(np.diff(work)))
        )

    def _panels(self, points: Points, origin: Array | None) -> _Panels:
        """Gauss-Jacobi up to `start` if the path begins at its anchor; then Gauss-Legendre."""
        a, L = points
        gamma, reach = self.gamma[a], self.log_reach[a]
        start, stop, singular = np.minimum(reach - L.real, 0), np.zeros(len(a)), gamma > 0
        if diverges := not singular.all():
            base = reach - 1 + 0.5j * np.pi * np.where(a == len(self.D), -1, 1)
            start = np.where(singular, start, base - L)
            stop = np.where(singular, 0, np.maximum(reach - FLAT - L.real, 0))
        if origin is not None:
            free = np.isnan(origin)
            start, stop, singular = np.where(free, start, origin - L), stop * free, singular & free
        panels = np.ceil(np.fmin(np.abs(stop - start), LONGEST) / PANEL).astype(int)
        count = np.maximum(singular + panels, 1)
        owner, last = np.arange(len(a)).repeat(count), count.cumsum() - 1
        first, (t, w) = last + 1 - count, legendre_rule(self.nodes)
        width = ((stop - start) / np.maximum(panels, 1))[owner, None]
        y = stop[owner, None] + width * ((np.arange(len(owner)) - last[owner] - 1)[:, None] + t)
        weight, inner = width * w, first[singular]
        y[inner], weight[inner] = jacobi_rule(self.gamma.tobytes(), self.nodes)[:, a[singular]]
        y[inner] += start[singular, None]
        rest = -stop * special.exprel(gamma * stop) if diverges else 0.0
        return _Panels(y, weight, owner, first, last, np.maximum(start.real, stop), rest)

    def _integrate(self, points: Points, origin: Array | None, moments: bool) -> Integral:
        """Integrate one block. Each factor is 1 + c u, where |u| ≤ 1 varies along the path."""
        (a, L), (y, weight, owner, first, last, top, rest) = points, self._panels(points, origin)
        R, s, u = self.R[a], np.exp(L + top), np.exp(y - top[owner, None])
        if R.dtype == u.dtype == float and not (L.imag % np.pi).any():
            s = s.real  # along a real axis all is real, and several times as fast
        c, many = R * s[:, None], len(self.D) > MANY
        far, count = FAR_REAL if c.dtype == float else FAR_COMPLEX
        near: Any = (np.abs(c) > far).any(axis=0) if many else slice(None)
        factors = c[:, near][owner, None, :] * u[:, :, None]
        factors += 1
        product = _log_product(factors, self.beta[near])
        if many:
            c[:, near] = 0
            series = log_series(c, self.beta, count)[:, owner, None]
            product += polyval(u, series, tensor=False)
        end = product[last, -1]
        terms = weight * np.exp(self.gamma[a[owner], None] * y + product - end[owner, None])
        if moments:
            extra = np.add.reduceat((terms[:, None] @ (1 / factors))[:, 0], first)
            if many:  # 1 / (1 + c u) as a series too; ten digits are plenty for a Jacobian
                powers = polyvander(-u, count // 2 + 1)
                sums = np.add.reduceat((terms[:, None] @ powers)[:, 0], first)
                exact, extra = extra, _horner(c, sums)
                extra[:, near] = exact
            extra = extra * R
        else:
            extra = self.gamma[a] + (1 - 1 / factors[last, -1]) @ self.beta[near]
            if many:
                extra += u[last, -1] * polyval(u[last, -1], polyder(series[:, last, 0]), False)
        ratio = np.add.reduceat(terms.sum(axis=1), first) + rest
        log_form = end if self._local else self.log_C[a] + self.gamma[a] * L + end
        return Integral(ratio, log_form, extra)


def _log_product(factors: Array, beta: Array) -> Array:
    """Σ β log(factor), along the last axis. Real factors must be positive."""
    if factors.dtype == float:
        return np.log(factors) @ beta
    return np.log(np.abs(factors)) @ beta + 1j * (np.angle(factors) @ beta)


def log_series(c: Array, beta: Array, terms: int) -> Array:
    """The Taylor coefficients of Σ_j β_j log(1 + c_j u), for each row of c."""
    series, power = np.zeros((terms + 1, len(c)), c.dtype), np.ones_like(c)
    for k in range(1, terms + 1):
        power *= c
        series[k] = power @ beta * ((-1) ** (k + 1) / k)
    return series


def _horner(c: Array, coefficients: Array) -> Array:
    """Evaluate row i's polynomial on row i of c. Unlike `polyval`, this works in place."""
    total = np.zeros(c.shape, coefficients.dtype)
    for column in coefficients.T[::-1]:
        total *= c
        total += column[:, None]
    return total
