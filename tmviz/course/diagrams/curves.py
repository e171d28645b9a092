"""Lessons 7b and 7c: the cylinder of a curve, and two pictures in the hyperbolic plane."""

import numpy as np

from ...core.domains.punctured import Sphere
from ...core.numerics.arrays import Array
from ...curves.curve import Curve
from ...curves.extremal import jenkins_strebel
from ...plots.curves import cylinder_plot
from ...plots.picture import Picture
from ...plots.scene import Box, Fill, Lines
from ...plots.style import SHADES, mark, shade
from ..pen import arc, arrow, dots, label, line, panel

__all__ = ["annulus_of_a_geodesic", "ideal_quadrilateral", "unrolled_cylinder"]


def unrolled_cylinder() -> Picture:
    """The cylinder of a loop on the square pillowcase, and the rectangle that ζ makes of it."""
    phi = jenkins_strebel(Curve.around(Sphere([-1, 0, 1, np.inf]), [0, 1]))
    y = np.linspace(0, 1, 2 * SHADES + 1)
    levels = [*range(SHADES), *reversed(range(SHADES))]
    bands = [
        Fill([Box(1j * low, 2 + 1j * high).ring], shade("blue", level))
        for low, high, level in zip(y, y[1:], levels)
    ]
    across, corners, numbers = np.array([0, 2]), [0, 1, 2, 1j, 1 + 1j, 2 + 1j], [1, 0, 1, 2, 3, 2]
    flat = panel(
        "Cut open, and unrolled by ζ",
        bands,
        Lines(list(across + 1j * y[1:-1, None]), "blue", 0.7),
        [line(across + 0.5j, "blue", 3), Lines([across, across + 1j], "ink", 1.6)],
        [arrow([x, x + 1j], 0.09, "soft", at=0.8) for x in (0, 2)],
        dots(corners, [mark(i) for i in numbers], 18),
        label(corners, [str(i) for i in numbers], colour="black"),
        label([1, 2 + 0.5j], ["circumference c", "h"], np.array([-24j, 14])),
    )
    return Picture([cylinder_plot(phi, "The cylinder on the sphere"), flat])


def ideal_quadrilateral() -> Picture:
    """Half of a sphere with four real punctures, and the ideal quadrilateral that it is."""
    R, colours, names = 3 + 8**0.5, [mark(i) for i in range(4)], list("0123")
    half = panel(
        "The front of the pillowcase",
        Fill([Box(-2.8, 1.8 + 2.2j).ring], "land"),
        Lines(
            [np.array([-2.8, -1]), np.array([0, 1])], "green", 3, label="the sides that it joins"
        ),
        Lines([np.array([-1, 0]), np.array([1, 1.8])], "ink", 1.6),
        line(arc(-1, 2**0.5, 0, np.pi), "blue", 3, label="half of the geodesic"),
        [dots([-1, 0, 1], colours[:3], 18), label([-1, 0, 1], names[:3], colour="black")],
        label([-1, 0, 1, 1.35 + 2j], ["−1", "0", "1", "3 at ∞"], np.array([-20j] * 3 + [0])),
        box=Box(-3 - 0.5j, 2 + 2.4j),
    )
    outer, inner = arc(0, R, 0, np.pi), arc(0, 1, np.pi, 0)
    left, right = (arc(side * (R + 1) / 2, (R - 1) / 2, np.pi, 0) for side in (-1, 1))
    corners = [-R, -1, 1, R]
    ideal = panel(
        "The same, in the hyperbolic plane",
        Fill([np.concatenate([outer, left, inner, right])], "land"),
        [line([-R - 1, R + 1], "soft", 1), Lines([left, right], "ink", 1.6)],
        [Lines([outer, inner], "green", 3), line([1j, R * 1j], "blue", 3)],
        [dots(corners, colours, 18), label(corners, names, colour="black")],
        label([*corners, 3.9j], ["−R", "−1", "1", "R", "log R"], np.array([-20j] * 4 + [24])),
        box=Box(-7.2 - 1.45j, 7.2 + 6.9j),
    )
    return Picture([half, ideal])


def annulus_of_a_geodesic() -> Picture:
    """The part of the half-plane that covers a geodesic once, and its image under the logarithm."""
    length = 1.2
    angle = np.arctan(1 / np.sinh(length / 2))  # between the geodesic and an edge of its collar
    turn, out = np.linspace(0, 1, 91), np.array([0, length])

    def sector(half: float) -> Array:
        edge = 1j * (np.pi / 2 + half * (2 * turn - 1))
        return np.append(length + edge, edge[::-1])

    panels = []
    for title, place, head in (
        ("Glue each τ to τ exp ℓ", np.exp, 0.25),
        ("Its image under i log τ", lambda w: np.pi + 1j * w, 0.13),
    ):
        edges = [place(out + 1j * (np.pi / 2 + side * angle)) for side in (-1, 1)]
        panels.append(
            panel(
                title,
                Fill([place(sector(np.pi / 2))], "land"),
                Fill([place(sector(angle))], shade("blue", 1), "the collar"),
                Lines([place(out), place(out + np.pi * 1j)], "soft", 1, dashed=True),
                Lines(edges, "blue", 0.7),
                line(place(out + 0.5j * np.pi), "blue", 3, label="the geodesic"),
                [arrow(place(x + np.pi * 1j * turn), head, at=0.1) for x in out],
            )
        )
    marks = label([1, np.exp(length)], ["1", "exp ℓ"], -12j)
    sizes = label([np.pi / 2, np.pi + 0.5j * length], ["π", "ℓ"], np.array([-13j, 11]))
    return Picture([panels[0].plus(marks), panels[1].plus(sizes)])
