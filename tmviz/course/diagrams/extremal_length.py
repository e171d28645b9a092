"""Lesson 4a: families of curves, and their extremal lengths."""

from itertools import pairwise

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import ellipj, ellipk

from ... import examples
from ...core.domains.domain import Domain
from ...core.numerics.arrays import Array
from ...curves.curve import Curve
from ...curves.extremal import extremal_length
from ...maps.solving import teichmuller_map
from ...plots.picture import Picture
from ...plots.scene import Box, Fill, Layer, Lines, Plot
from ...plots.style import mark
from ..pen import arc, arrow, dots, label, line, panel, region

__all__ = [
    "annulus",
    "family_of_curves",
    "grotzsch_ring",
    "ratios_of_extremal_lengths",
    "weighted_family",
]

ALONG = np.linspace(0, 1, 121)
# The pairs of a pentagon's sides that curves can join. Curves of consecutive pairs need not cross.
PAIRS = [(0, 2), (0, 3), (1, 3), (1, 4), (2, 4)]
WEIGHTS = np.linspace(0, 1, 11)  # between which the lengths are interpolated


def family_of_curves() -> Picture:
    """Curves that cross a rectangle, and the straight ones that settle their extremal length."""
    frame = [
        *region([0, 2, 2 + 1j, 1j]),
        Lines([np.array([0, 1j]), np.array([2, 2 + 1j])], "green", 4, label="the two sides"),
        label([1, 0.5j], ["w", "h"], np.array([-12j, -14])),
    ]
    waves = [(0.85, 0.7, 0.1, 3), (0.6, 0.15, 0.2, 2), (0.15, 0.85, -0.2, 1), (0.35, 0.4, 0.15, 5)]
    curves = [
        2 * ALONG + 1j * (start + (stop - start) * ALONG + size * np.sin(n * np.pi * ALONG))
        for start, stop, size, n in waves
    ]
    straight = list(np.array([0, 2]) + 1j * np.arange(1, 10)[:, None] / 10)
    return Picture(
        [
            panel("Four of the curves in Γ", frame, Lines(curves, "red", 1.8)),
            panel("The straight ones fill the rectangle", frame, Lines(straight, "blue", 1.4)),
        ]
    )


def annulus() -> Picture:
    """The radii and circles of an annulus, and the rectangle that the logarithm makes of it."""
    width, panels = 1.3, []
    radii = width * ALONG + 2j * np.pi * np.arange(1, 16)[:, None] / 16
    circles = width * np.arange(1, 4)[:, None] / 4 + 2j * np.pi * ALONG
    inner, outer = 2j * np.pi * ALONG, width + 2j * np.pi * ALONG
    for title, place, head in (
        ("r < |z| < R", np.exp, 0.35),
        ("Its image under log z", np.array, 0.25),
    ):
        cuts = [arrow(place(width * ALONG + y), head, width=2.4, at=0.6) for y in (0, 2j * np.pi)]
        panels.append(
            panel(
                title,
                Fill([place(np.append(outer, inner[::-1]))], "land"),
                Lines(list(place(radii)), "blue", 1.4, label="across"),
                Lines(list(place(circles)), "orange", 1.4, label="around"),
                Lines([place(inner), place(outer)], "green", 3, label="the two boundary circles"),
                cuts,
            )
        )
    ring = panels[0].plus(label([1, np.exp(width)], ["r", "R"], np.array([-10, 12])))
    sizes = label([width / 2, width + np.pi * 1j], ["log(R/r)", "2π"], np.array([-16j, 18]))
    return Picture([ring, panels[1].plus(sizes)])


def grotzsch_ring() -> Picture:
    """The disk with a slit from 0 to r, and the conformal rectangle of its upper half."""
    a = 1 / 3  # a Möbius map takes the slit from -a to a to the one from 0 to r
    r, width, height = 2 * a / (1 + a**2), 2 * ellipk(a**4), ellipk(1 - a**4) / 2
    corners = np.array([0, width, width + 1j * height, 1j * height])
    rows = width * ALONG + 1j * height * np.arange(1, 5)[:, None] / 5
    columns = 1j * height * ALONG + width * np.arange(1, 9)[:, None] / 9
    halves = [a * _sn(u - width / 2, a**4) for u in (rows, columns)]
    leaves = [list((z + a) / (1 + a * z)) for z in (np.vstack([h, h.conj()]) for h in halves)]
    names = ["0", "r", "1", "−1"]
    return Picture(
        [
            panel(
                "Grötzsch's ring",
                [Fill([arc(0, 1)], "land"), Fill([arc(0, 1, 0, np.pi)], mark(1, "tint"))],
                Lines(leaves[0], "blue", 1.4, label="around"),
                Lines(leaves[1], "orange", label="across"),
                [
                    line(arc(0, 1), "green", 3, label="the circle"),
                    line([0, r], "red", 4, label="the slit"),
                ],
                Lines([np.array([-1, 0]), np.array([r, 1])], "ink", 1.6, dashed=True),
                dots([0, r], "paper", 18, marker="square"),
                label([0, r, 1, -1], names, np.array([0, 0, 12, -16])),
            ),
            panel(
                "Its upper half, as a rectangle",
                Fill([corners], mark(1, "tint")),
                [Lines(list(rows), "blue", 1.4), Lines(list(columns), "orange")],
                [line(corners[2:], "green", 3), line(corners[:2], "red", 4)],
                Lines([corners[1:3], corners[[3, 0]]], "ink", 1.6, dashed=True),
                dots(corners[:2], "paper", 18, marker="square"),
                label(corners, names, np.array([0, 0, 10 + 8j, -14 + 8j])),
                label([width / 2, width + 0.5j * height], ["π", "2πM(r)"], np.array([-14j, 30])),
                box=Box(-0.25 - 0.3j, corners[2] + 0.65 + 0.3j),
            ),
        ]
    )


def _sn(u: Array, m: float) -> Array:
    """Jacobi's elliptic function sn(u | m), which maps a rectangle onto the half-plane.

    SciPy has it only for real u. The addition formula extends it to complex u.
    """
    (s, c, d, _), (s1, c1, d1, _) = ellipj(u.real, m), ellipj(u.imag, 1 - m)
    return (s * d1 + 1j * c * d * s1 * c1) / (c1**2 + m * (s * s1) ** 2)


def weighted_family() -> Picture:
    """The horizontal leaves of the pentagons' Teichmüller map: two strips from side 0."""
    f = teichmuller_map(*examples.pair("pentagon"))
    assert f.phi is not None and f.psi is not None
    panels = []
    for title, phi in (("P, and the leaves of φ", f.phi), ("Q, and the leaves of ψ", f.psi)):
        v = phi.domain.punctures
        sides = np.roll(v, -1) - v
        strips = sorted(phi.rectangles(), key=lambda strip: -strip.height)
        names = ["from side 0 to side 3", "from side 0 to side 2"]
        parts: list[Layer] = [
            Fill([strip.outline], mark(j, "tint"), names[j]) for j, strip in enumerate(strips)
        ]
        parts += [Lines(phi.leaves(14), "blue"), Lines(phi.critical_graph(), "ink", 1.6)]
        parts += [line([*v, v[0]]), dots(v, size=6)]
        parts += [label(v + sides / 2, list("01234"), -14j * sides / abs(sides))]
        panels.append(panel(title, parts))
    return Picture(panels)


def ratios_of_extremal_lengths() -> Picture:
    """Extremal length on Q over that on P, for each weighted family whose curves need not cross."""
    P, Q = examples.pair("pentagon")
    K, places = teichmuller_map(P, Q).K, np.linspace(0, 5, 501)
    ratio = extremal_lengths(Q, places) / extremal_lengths(P, places)
    curve = places + 1j * ratio
    singles, peaks = curve[::100], curve[[ratio.argmax(), ratio.argmin()]]
    names = [f"Γ{'₀₁₂₃₄'[i]}{'₀₁₂₃₄'[j]}" for i, j in [*PAIRS, PAIRS[0]]]
    layers: list[Layer] = [
        *(line(np.array([-0.3, 5.3]) + 1j * y, "soft", 1, dashed=True) for y in (K, 1 / K)),
        line(curve, "ink", 1.8),
        dots(singles, "paper", label="one pair of sides"),
        dots(peaks[0], "blue", 10, label="horizontal leaves"),
        dots(peaks[1], "orange", 10, label="vertical leaves"),
        label(singles, names, np.array([10 - 14j, 20, 14 + 14j, 16j, -10 + 14j, -20])),
        label([5.15 + 1j * K, 5.15 + 1j / K], ["K", "1/K"], 10j),
    ]
    axes = "from one pair of sides to the next", "Ext on Q / Ext on P"
    whole = Plot("All five mixtures", Box(-0.3, 5.5 + 3.1j), layers, axes)
    names_above = label([singles[1], 0.43 + 1j * K], [names[1], "K"], np.array([-18, 10j]))
    axes = "t, in (1 − t) Γ₀₂ + t Γ₀₃", ""
    top = Plot("Near the top", Box(0.4 + 2.4j, 1.04 + 2.7j), [*layers[:-2], names_above], axes)
    return Picture([whole, top])


def extremal_lengths(pentagon: Domain, places: Array) -> Array:
    """The extremal lengths of weighted families of curves in a pentagon, to three digits.

    Each entry of `places` is a number i + s, with an integer i and 0 ≤ s < 1. It stands for the
    families PAIRS[i] and PAIRS[i + 1], with the weights 1 - s and s.
    """
    arcs = [Curve.between(pentagon, *pair) for pair in [*PAIRS, PAIRS[0]]]
    splines = [
        CubicSpline(WEIGHTS, [extremal_length(pair, [1 - s, s]) for s in WEIGHTS])
        for pair in pairwise(arcs)
    ]
    return np.array([splines[int(place) % len(PAIRS)](place % 1) for place in places])
