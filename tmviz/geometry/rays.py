"""Surfaces that rays from the base sweep out. The position is the distance, times a direction."""

import numpy as np
from scipy.interpolate import CubicSpline

from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..core.periods.infinitesimal import Infinitesimal
from ..maps.solving import teichmuller_map
from ..maps.teichmuller import TeichmullerMap, geodesic
from ..trajectories.quadratic_differential import QuadraticDifferential, basis
from .slices import Place, Segment, Slice, identity

INSIDE = 1e-6  # a point that is about this near a slice, or nearer, lies in it
DIRECTIONS, CHORD = 18, 1e-3  # a unit ball is measured by so many chords, of this length
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 145))


class Rays(Slice):
    """The surface made of the rays of cos θ · φ + sin θ · ψ.

    As a rule, a geodesic between points of two different rays does not stay in it.
    """

    has_all_circles = False

    def __init__(self, phi: QuadraticDifferential):
        super().__init__(phi.domain)
        self.phi, self._quadrature = phi / phi.norm, Infinitesimal(phi.domain.model)
        self.title, self.caption = self._names(self.dimension)

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        if dimension == 2:
            return "The whole space, by its rays", "Distances from the base are true to scale."
        return (
            "A surface of rays",
            f"The space has {dimension} dimensions. This is one surface in it, made of rays from "
            "the base. It turns with the shape when you edit that.",
        )

    def _values(self, phi: QuadraticDifferential) -> Array:
        """φ's terms in a quadrature of its norm."""
        scaled, terms = self._quadrature.values(phi.factored)
        return terms * np.exp(phi.factored.log_C - scaled.log_C)

    @cached
    def _basis(self) -> list[QuadraticDifferential]:
        return basis(self.base)

    @cached
    def _weights(self) -> Array:
        """Weights for an inner product of differentials, such that no pole dominates it."""
        return sum(np.abs(self._values(phi)) for phi in (self.phi, *self._basis)) ** -0.5

    def _vector(self, phi: QuadraticDifferential) -> Array:
        return (self._values(phi) * self._weights).view(float)

    @cached
    def psi(self) -> QuadraticDifferential:
        """The direction of the imaginary axis. It is orthogonal to φ, and has norm 1.

        It comes from the element of the basis that is least parallel to φ.
        """
        own = self._vector(self.phi)

        def parts(psi: QuadraticDifferential) -> tuple[float, float]:
            v = self._vector(psi)
            return float(abs(v @ own) / np.linalg.norm(v)), float(v @ own / (own @ own))

        psi = min(self._basis, key=parts)
        psi = psi - parts(psi)[1] * self.phi
        return psi / psi.norm

    def _direction(self, f: TeichmullerMap) -> Place:
        """cos θ + i sin θ for the ray that is nearest to f's, by least squares."""
        if not f.phi:
            return Place(1)
        span, v = np.array([self._vector(self.phi), self._vector(self.psi)]).T, self._vector(f.phi)
        c = np.linalg.lstsq(span, v)[0]
        off = np.linalg.norm(span @ c - v) / np.linalg.norm(v) * min(f.distance, 1)
        return Place(np.exp(1j * np.arctan2(c[1], c[0])), bool(off < INSIDE))

    def _locate(self, f: TeichmullerMap) -> Place:
        direction, inside = self._direction(f)
        return Place(f.distance * direction, inside)

    def _map_to(self, z: complex) -> TeichmullerMap:
        return geodesic(z.real * self.phi + z.imag * self.psi, abs(z)) if z else identity(self.base)

    def segment(self, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
        (v, first), (w, second) = self.place(f), self.place(g)
        radial = not (v and w) or (first and second and abs(np.sin(np.angle(v / w))) < INSIDE)
        return Segment(np.array([v, w]), abs(v - w)) if radial else super().segment(f, g)

    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        return radius * CIRCLE

    def ball(self, f: TeichmullerMap) -> Array:
        z, angles = self.place(f).z, np.pi * np.arange(2 * DIRECTIONS + 1) / DIRECTIONS
        lengths = [
            teichmuller_map(self._map_to(z - step), self._map_to(z + step)).distance / CHORD
            for step in CHORD / 2 * np.exp(1j * angles[:DIRECTIONS])
        ]
        norm = CubicSpline(angles, [*lengths, *lengths, lengths[0]], bc_type="periodic")
        return CIRCLE / norm(np.angle(CIRCLE))


class Line(Rays):
    """A space of one dimension. The position is the signed distance from the base."""

    has_all_circles = True

    @staticmethod
    def _names(dimension: int) -> tuple[str, str]:
        return "The whole space: a line", "Distances along the line are true to scale."

    @cached
    def psi(self) -> QuadraticDifferential:
        return self.phi

    def _locate(self, f: TeichmullerMap) -> Place:
        return Place(f.distance * np.sign(self._direction(f).z.real) + 0j)

    def nearest(self, z: complex) -> complex:
        return super().nearest(z.real + 0j)

    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        """Its two points, each as a short stroke across the line."""
        return self.place(f).z + np.outer([-radius, radius], [1, 1, np.nan]).ravel() + _STROKES

    def ball(self, f: TeichmullerMap) -> Array:
        return np.array([-1 - 0.1j, 1 - 0.1j, 1 + 0.1j, -1 + 0.1j, -1 - 0.1j])


_STROKES = np.tile([-0.1j, 0.1j, 0], 2)


class SinglePoint(Slice):
    """The space of a domain that has no conformal invariant."""

    title = "The whole space: a point"
    caption = "All these shapes are conformally the same. Add a point to the shape, to get more."

    def _locate(self, f: TeichmullerMap) -> Place:
        return Place(0j)

    def _map_to(self, z: complex) -> TeichmullerMap:
        return identity(self.base)

    def nearest(self, z: complex) -> complex:
        return 0j

    def segment(self, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
        return Segment(np.zeros(2, complex), 0.0)

    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        return np.zeros(0, complex)
