"""Lessons 8 and 8a: stretches of flat pictures, their periods, and the space of pentagons."""

import numpy as np
from scipy.interpolate import CubicSpline

from ... import examples
from ...core.domains.domain import Domain
from ...core.domains.polygon import Polygon
from ...core.domains.punctured import HalfPlane
from ...core.numerics.arrays import Array, xy
from ...maps.solving import teichmuller_map
from ...maps.teichmuller import geodesic
from ...plots.picture import Picture
from ...plots.scene import Box, Fill, Layer, Lines
from ...plots.style import mark
from ...trajectories.quadratic_differential import basis
from ..pen import arc, arrow, dots, label, line, panel, region

__all__ = ["disk_of_stretches", "periods_of_a_pentagon", "space_of_pentagons", "stretched_L"]

L = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j])
RAYS, RADII = 40, (0.15, 0.3, 0.45)


def stretched_L() -> Picture:
    """An L at the start, the middle and the end of a geodesic with K = 4. Its area stays 3."""
    plots = []
    for t, factor in ("0", 1), ("1/2", 2**0.5), ("1", 2):
        z = factor * L.real + 1j * L.imag / factor
        plots.append(
            panel(
                f"t = {t}",
                region(z, "tint1"),
                label(z[1] / 2, f"{z[1].real:.3g}", -14j),
                label(z[-1] / 2, f"{z[-1].imag:.3g}", -20),
                box=Box(-0.7 - 0.45j, z[1] + 0.2 + 2.15j),
            )
        )
    return Picture(plots)


def disk_of_stretches() -> Picture:
    """A flat picture in the shape of an L, stretched by ζ + w conj(ζ) and drawn at the point w."""
    zeta, layers = L - L.mean(), []
    names = {0j: "0", 0.6: "0.6", 0.6j: "0.6i", -0.6: "−0.6", -0.6j: "−0.6i"}
    for w, name in names.items():
        stretched = (zeta + w * zeta.conj()) / np.sqrt(1 - abs(w) ** 2)
        shift = 0.3j if w.imag > 0 else -0.3j
        layers += [*region(w + 0.1 * stretched, "tint1"), label(w + shift, f"w = {name}")]
    return Picture([panel("The stretches of one flat picture", line(arc(0, 1), "soft"), layers)])


def periods_of_a_pentagon() -> Picture:
    """The intervals between the poles and the zero of φ, and the sides of its flat picture."""
    x = np.array([0, 1, 2, 2.9, 4])  # four poles, and the zero at 2.9
    theta = (np.arange(32)[:, None] + 0.5) * np.pi / 32
    half = np.diff(x) / 2
    z = x[:-1] + half * (1 + np.cos(theta))
    size = np.abs((z - x[3]) / np.prod([z - pole for pole in np.delete(x, 3)], axis=0))
    sides = np.pi * half * np.mean(np.sqrt(size) * np.sin(theta), axis=0)
    zeta = np.append(0, np.cumsum(sides * [1, 1j, -1, 1j]))
    infinity = 1j * zeta[-1].imag
    names, periods = ["x₀", "x₁", "x₂", "a", "x₃"], ["Π₁", "Π₂", "Π₃", "Π₄"]
    colours = [mark(0), mark(1), mark(2), "red", mark(3)]

    def chain(p: Array, head: float, shifts: list[complex], beside: list[complex]) -> list[Layer]:
        """Arrows from each point to the next. `shifts` places the points' labels, `beside` Π's."""
        return [
            *(arrow(p[j : j + 2], head, ("blue", "orange")[j % 2], 2.6, 0.62) for j in range(4)),
            dots(p, colours, 10),
            label(p, names, np.array(shifts)),
            label((p[1:] + p[:-1]) / 2, periods, np.array(beside)),
        ]

    plane = panel(
        "The half-plane",
        Fill([Box(-0.6, 4.6 + 2.6j).ring], "land"),
        line([-0.6, 4.6], "soft"),
        chain(x + 0j, 0.16, [-18j] * 5, [18j] * 4),
        label(2 + 1.6j, "poles at x₀, x₁, x₂, x₃ and ∞; a zero at a"),
        box=Box(-0.7 - 0.6j, 4.7 + 2.7j),
    )
    shifts = [-12 - 12j, 14 - 12j, 14 + 12j, -12 - 12j, 14 + 12j]
    flat = panel(
        "The flat picture",
        region([*zeta, infinity], edge="soft"),
        chain(zeta, 0.08, shifts, [-18j, 20, -18j, -20]),
        dots(infinity, mark(4), 10),
        label(infinity, "∞", -14 + 12j),
    )
    return Picture([plane, flat])


def _coordinates(pentagon: Domain) -> complex:
    """The point u + iv of lesson 8, for a half-plane with five marks, the last at infinity."""
    left, middle, right = np.diff(pentagon.punctures[:4].real)
    return complex(np.log(left / middle), np.log(right / middle))


def _half_plane(pentagon: Polygon) -> HalfPlane:
    return HalfPlane(pentagon.conformal_map().prevertices)


def _smooth(z: Array, ends: str = "not-a-knot") -> Array:
    """A cubic spline through the points. `ends` is its boundary condition, as SciPy names it."""
    spline = CubicSpline(np.linspace(0, 1, len(z)), xy(z), bc_type=ends)
    return spline(np.linspace(0, 1, 8 * len(z))) @ [1, 1j]


def space_of_pentagons() -> Picture:
    """Geodesic rays and circles about the regular pentagon R, and the geodesic from P to Q."""
    shapes = [*map(Polygon, examples.pair("pentagon")), examples.regular(5)]
    P, Q, R = map(_half_plane, shapes)
    first, second = basis(R)
    u, v = (phi / phi.norm for phi in (first + second, first - second))
    fan = [np.cos(a) * u + np.sin(a) * v for a in (np.arange(RAYS) + 0.5) * 2 * np.pi / RAYS]
    rings = np.array([[_coordinates(geodesic(phi, r).target) for phi in fan] for r in RADII])
    rays = [_smooth(np.append(_coordinates(R), ray)) for ray in rings.T[::2]]
    circles = [_smooth(np.append(ring, ring[0]), "periodic") for ring in rings]
    f = teichmuller_map(P, Q)
    path = _smooth(np.array([_coordinates(f.geodesic(t).target) for t in np.linspace(0, 1, 9)]))
    places = np.array([_coordinates(D) for D in (P, Q, R)])
    whole = panel(
        "The space of pentagons",
        arrow([-4.6, 6.6], 0.25, "soft", 1),
        arrow([-4.6j, 6.6j], 0.25, "soft", 1),
        label([6.6, 6.6j], ["u", "v"], np.array([10, 10j])),
        Lines(rays, "faint", 1.2, label="rays from R"),
        Lines(circles, "blue", 1.6, label="circles about R"),
        line(path, "orange", 2.6, label="from P to Q"),
        dots(places, "ink", 8),
        label(places, ["P", "Q", "R"], np.array([13j, 13j, 13j])),
        box=Box(-4.8 - 4.8j, 7.3 + 7.3j),
    )
    outlines: list[Layer] = []
    for name, shape, centre in zip("PQR", shapes, (2.3j, 2.3 + 2.3j, 1.15)):
        z = shape.vertices - shape.vertices.mean()
        z = z / np.abs(z).max()
        outlines += [*region(centre + z), dots(centre + z, [mark(j) for j in range(5)], 8)]
        outlines.append(label(centre, name))
    return Picture([whole, panel("Three of its points", outlines)])
