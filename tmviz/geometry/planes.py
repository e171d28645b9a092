"""The spaces of pentagons and of triangles with a landmark, as planes with all their symmetry.

Each point has five, or three, conformal quadrilaterals. Half the log of a modulus changes no faster
than the Teichmüller distance. The position is the sum of these numbers, each times a root of unity.
So lengths in the picture are about distances, while the cross-ratios grow doubly exponentially.
"""

from abc import abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq, root

from ..core.differentials.rational import Factored, pivot
from ..core.domains.domain import Domain
from ..core.domains.polygon import Polygon
from ..core.numerics.anchored import differences
from ..core.numerics.arrays import Array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.numerics.work import checkpoint
from ..core.paper.bounds import agm
from ..core.periods.flow import Stalled, flow
from ..core.periods.pivot import heaviest
from ..errors import ConvergenceError
from ..maps.morph import intermediate_domain
from ..maps.solving import teichmuller_map
from ..maps.teichmuller import TeichmullerMap
from ..trajectories.quadratic_differential import basis
from .slices import Place, Segment, Slice

DIGITS = 1e-7  # the tolerance of a flow that is only drawn
STEP = 0.12  # the distance between the points of a geodesic through which a spline is drawn
RAYS = 20  # with which a circle starts
BEND, GAP = 0.006, 0.35  # of the radius: an arc is halved while it bends, or is longer, than this
HALVINGS = 30  # near a differential with one cylinder, a ray's end moves K² times faster than it


def half_log_modulus(s: Array) -> Array:
    """½ log of the modulus of a quadrilateral whose cross-ratio is exp(s). It falls with s."""
    means = agm(np.exp(-np.logaddexp(0, np.array([s, -s])) / 2))
    return np.log(means[0] / means[1]) / 2


def shear(a: Array) -> Array:
    """The inverse of `half_log_modulus`, by Jacobi's formula exp(s) = (θ₂ / θ₄)⁴."""
    log_q, n = -np.pi * np.exp(2 * np.abs(a)), np.arange(1, 5)[:, None]
    theta2 = 1 + np.exp(n * (n + 1) * log_q).sum(axis=0)
    theta4 = 1 + 2 * ((-1) ** n * np.exp(n * n * log_q)).sum(axis=0)
    return np.sign(a) * (np.log(16) + log_q + 4 * np.log(theta2 / theta4))


class Plane(Slice):
    """A whole space, in which the position is a function of the model's differences D."""

    axes: Array  # the direction in which each quadrilateral's modulus grows
    _landmarks: tuple[complex, ...] = ()  # of a regular polygon in this space

    @abstractmethod
    def shears(self, D: Array) -> Array:
        """The log of each quadrilateral's cross-ratio."""

    @abstractmethod
    def differences(self, z: complex) -> Array:
        """The inverse of `position`."""

    @abstractmethod
    def axis_names(self) -> list[str]:
        """What happens to the shape along each axis."""

    def position(self, D: Array) -> complex:
        """The position of the point whose model has differences that are similar to D."""
        return self._sum(half_log_modulus(self.shears(D / D[1, 0])))

    def _sum(self, a: Array) -> complex:
        return complex(2 * a @ self.axes / len(a))

    def _locate(self, f: TeichmullerMap) -> Place:
        return Place(self.position(f.target.model.D))

    @cached
    def _regular(self) -> Polygon:
        vertices = self.axes[:: -1 if self.base.marks_clockwise else 1]
        return Polygon(vertices, landmarks=self._landmarks)

    def _map_to(self, z: complex) -> TeichmullerMap:
        R = self._regular  # it has no unmarked vertex, and so nothing needs to be transported
        target = intermediate_domain(R, R, 0, self.differences(z), lambda points: points, None)
        return teichmuller_map(self.base, target)

    def _along(self, phi: Factored, step: float, count: int = 1) -> Array:
        """The positions after each of so many equal steps along the ray of φ."""
        positions, phi = [], pivot(phi, l := heaviest(phi))
        for _ in range(count):
            phi = flow(phi, step, DIGITS * min(step, 1)).end
            positions.append(self.position(pivot(phi, l).D[: phi.m, : phi.m]))
        return np.array(positions)

    @one_thread()
    def segment(self, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
        h = g if f.target is self.base else teichmuller_map(f, g)
        ends, count = [self.place(f).z, self.place(g).z], 2 + int(h.distance / STEP)
        if not h.solution.flow:
            return Segment(np.array(ends), 0.0)
        with suppress(Stalled, np.linalg.LinAlgError):
            knots = (
                ends[0],
                *self._along(h.solution.ends[0], h.distance / count, count - 1),
                ends[1],
            )
            spline = CubicSpline(np.arange(count + 1), knots)
            return Segment(spline(np.linspace(0, count, 6 * count + 1)), h.distance)
        return Segment(np.array(ends), h.distance, inside=False)

    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        return _circle(self, f.target, radius)

    def ray_ends(self, centre: Domain, radius: float) -> Callable[[float], complex]:
        """The position at this distance from the centre, as a function of the ray's angle."""
        first, second = basis(centre)
        u, v = (phi / phi.norm for phi in (first + second, first - second))

        def end(angle: float) -> complex:
            checkpoint()
            phi = np.cos(angle) * u + np.sin(angle) * v
            with suppress(Stalled, np.linalg.LinAlgError), np.errstate(all="ignore"):
                if np.isfinite(z := self._along(phi.factored, radius)[0]):
                    return complex(z)
            raise ConvergenceError(
                f"The circle of radius {radius:g} reaches shapes that are too crowded for floats. "
                "Choose a smaller one."
            )

        return end


@lru_cache(maxsize=32)
@one_thread()
def _circle(plane: Plane, centre: Domain, radius: float) -> Array:
    end = plane.ray_ends(centre, radius)

    def arc(a: float, b: float, p: complex, q: complex, halvings: int) -> list[complex]:
        """The points after p, up to q."""
        middle = end((a + b) / 2)
        bend = abs(((middle - p) * np.conj(np.sign(q - p))).imag)
        uneven = max(abs(middle - p), abs(middle - q)) > max(0.75 * abs(q - p), GAP / 5 * radius)
        if not halvings or (bend < BEND * radius and abs(q - p) < GAP * radius and not uneven):
            return [middle, q]
        m, left = (a + b) / 2, halvings - 1
        return arc(a, m, p, middle, left) + arc(m, b, middle, q, left)

    angles = 2 * np.pi * (np.arange(RAYS + 1) + 0.37) / RAYS  # off any axis of symmetry
    ends = [*map(end, angles[:-1])]
    arcs = zip(angles, angles[1:], ends, ends[1:] + ends[:1])
    return np.array([ends[0], *(z for part in arcs for z in arc(*part, HALVINGS))])


class Pentagons(Plane):
    """Quadrilateral j leaves out the model's point 3j. Its modulus grows as the far side shrinks.

    In this order, the cross-ratios y obey y[j - 1] · y[j + 1] = 1 + y[j].
    """

    title = "The space of pentagons"
    caption = (
        "This is the whole space. Its ten sectors are alike: renumbering the vertices rotates or "
        "reflects it, about the regular pentagon."
    )
    axes = 1j * np.exp(2j * np.pi * np.arange(5) / 5)

    def shears(self, D: Array) -> Array:
        gaps = np.log(np.abs(np.diagonal(D, -1)))
        return self._completed(gaps[2] - gaps[1], gaps[0] - gaps[1])

    @staticmethod
    def _completed(first: float, second: float) -> Array:
        """All five shears from two neighbours, with no difference of nearly equal numbers."""
        third, fifth = np.logaddexp(0, second) - first, np.logaddexp(0, first) - second
        fourth = np.logaddexp.reduce([-first - second, -first, -second])
        return np.array([first, second, third, fourth, fifth])

    def differences(self, z: complex) -> Array:
        # The two quadrilaterals between whose axes z lies are good coordinates there.
        j = int(np.angle(z / self.axes[0]) // (2 * np.pi / 5))

        def shears(a: Array) -> Array:
            return np.roll(self._completed(*shear(a)), j)

        def miss(a: Array) -> list[float]:
            error = self._sum(half_log_modulus(shears(a))) - z
            return [error.real, error.imag]

        guess = (z / self.axes[[j, (j + 1) % 5]]).real * 0.9 - 0.05
        s = shears(root(miss, guess, tol=1e-13).x)
        return differences(np.exp([s[1], 0, s[0]])) + 0j

    def axis_names(self) -> list[str]:
        """For each axis, the two marks that come together along it."""
        numbers = self.base.double_numbers
        pairs = (sorted(numbers[[(3 * j + 2) % 5, (3 * j + 3) % 5]]) for j in range(5))
        return [f"{a}, {b} meet" for a, b in pairs]


class Triangles(Plane):
    """Quadrilateral j measures how far the landmark is from the side opposite the model's point j.

    Its cross-ratio is tan²(θ / 2), where θ is π times that side's harmonic measure at the landmark.
    """

    title = "The space of triangles with a landmark"
    caption = (
        "This is the whole space. Its six sectors are alike, and at their centre the landmark is "
        "in the middle of an equilateral triangle."
    )
    axes = 1j * np.exp(2j * np.pi * np.arange(3) / 3)
    _landmarks = (0j,)

    def shears(self, D: Array) -> Array:
        a, b, y = D[2, 0], D[2, 1], D[2, 3].imag / 2
        theta = np.arctan2(y, [-b.real, a.real, (a * b.conjugate()).real])
        return 2 * np.log(np.sin(theta / 2) / np.sin(_others(theta) / 2))

    def differences(self, z: complex) -> Array:
        a = (z / self.axes).real
        a, nearest = a - a.min(), a.argmin()

        def angles(least: float) -> Array:
            return 2 * np.arctan(np.exp(np.minimum(shear(a + least), 700) / 2))

        def excess(least: float) -> float:
            """The angles add up to π if the largest has the modulus that the others imply."""
            rest = np.clip(_others(angles(least))[nearest], 1e-300, np.pi - 1e-9)
            return float(half_log_modulus(-2 * np.log(np.tan(rest / 2))) - least)

        theta = angles(brentq(excess, -a.max() / 2 - 0.5, 0.5, xtol=1e-14))
        sines = np.sin(np.minimum(theta, _others(theta)))
        turns = np.cos(theta) + 1j * sines
        p, q = sines[0] / sines[2] * turns[1], -sines[1] / sines[2] * turns[0].conjugate()
        lower = np.array(
            [[0, 0, 0, 0], [1, 0, 0, 0], [p, q, 0, 0], [*np.conj([p, q]), -2j * p.imag, 0]]
        )
        return lower - lower.T

    def axis_names(self) -> list[str]:
        """For each axis, the mark to which the landmark goes along it."""
        return [f"3 nears {number}" for number in self.base.double_numbers[[0, 1, -1]]]


def _others(theta: Array) -> Array:
    """π - θ for three angles that add up to π, with all its digits."""
    return np.roll(theta, 1) + np.roll(theta, -1)
