"""Quadratic differentials: foliations, the critical graph, and the natural checkerboard."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator

from ..core.base import Array, bounded
from ..errors import InputError
from .flat import NO_DIFFERENTIAL, flat_plot
from .maps import clipped, moved_layer
from .sampling import sheet_of, thinned
from .scene import Dots, Fill, Layer, Lines, Picture, Plot
from .shapes import Shape, rings_of, shape_of

FOLIATIONS = ("both", "horizontal", "vertical", "checkerboard")
_COLOURS = {False: "blue", True: "orange"}


def _directions(foliation: str) -> list[bool]:
    if foliation not in FOLIATIONS:
        raise InputError(
            f"Unknown foliation {foliation!r:.40}. Choose from: {', '.join(FOLIATIONS)}."
        )
    return {"horizontal": [False], "vertical": [True]}.get(foliation, [False, True])


def _lines(paths: Sequence[Array], shape: Shape, *style: Any, **more: Any) -> Layer:
    return clipped(Lines(thinned(paths, shape.box.size), *style, **more), shape)


@lru_cache(maxsize=8)
def _leaves(phi: Any, vertical: bool, count: int) -> Layer:
    leaves = phi.leaves(count, vertical=vertical)
    label = "vertical" if vertical else "horizontal"
    return _lines(leaves, shape_of(phi.domain), _COLOURS[vertical], 1.0, label=label)


@lru_cache(maxsize=8)
def _critical(phi: Any, vertical: bool) -> Layer:
    graph = phi.critical_graph(vertical=vertical)
    label = "critical graph"
    return _lines(
        graph, shape_of(phi.domain), "ink", 1.7, dashed=vertical, label=label * (not vertical)
    )


@lru_cache(maxsize=4)
def natural_checkerboard(phi: Any, count: int) -> Fill:
    """The dark squares of a checkerboard in the coordinate ζ = ∫ √φ dz."""
    shape = shape_of(phi.domain)
    sheet = sheet_of(shape, 44)
    zeta = np.asarray(phi.natural(sheet.z))
    # Across a cut ζ jumps, so there the sides of a triangle are not all scaled alike.
    z, w = sheet.z[sheet.triangles], zeta[sheet.triangles]
    with np.errstate(invalid="ignore", divide="ignore"):
        slopes = (np.roll(w, 1, axis=1) - w) / (np.roll(z, 1, axis=1) - z)
        smooth = np.abs(slopes / np.roll(slopes, 1, axis=1) - 1).max(axis=1) < 0.35
    zeta = sheet.spread(zeta, smooth) * np.pi * count / np.sqrt(phi.norm)
    rings = []
    for sign in (1, -1):
        depth = np.minimum(sign * np.sin(zeta.real), sign * np.sin(zeta.imag))
        contours = contour_generator(
            sheet.pixels.real, sheet.pixels.imag, depth, fill_type="OuterOffset"
        )
        for points, offsets in zip(*contours.filled(0, 2)):
            rings.append(shapely.Polygon(points[: offsets[1]]))
    cells = shapely.make_valid(shapely.simplify(rings, shape.box.size / 1500))
    return Fill(rings_of(shapely.intersection(cells, shape.region)), "tile")


def _singularities(phi: Any) -> list[Layer]:
    shape = shape_of(phi.domain)
    zeros, poles = (z[shape.box.padded(0.01).holds(z)] for z in (phi.zeros, phi.poles))
    return [
        Dots(zeros, "paper", 11, edge="red", label="zero" * bool(len(zeros))),
        Dots(poles, "ink", 11, "x", label="pole" * bool(len(poles))),
    ]


def _plot(phi: Any, title: str, layers: Sequence[Layer]) -> Plot:
    return shape_of(phi.domain).plot(title, *layers).plus(*_singularities(phi))


def _layers(phi: Any, foliation: str, count: int, critical: bool) -> list[Layer]:
    count = int(bounded(count, "leaves", 2, 200))
    if foliation == "checkerboard":
        layers: list[Layer] = [natural_checkerboard(phi, max(2, count // 2))]
    else:
        layers = [_leaves(phi, vertical, count) for vertical in _directions(foliation)]
    return layers + [_critical(phi, vertical) for vertical in _directions(foliation) if critical]


def _traced(phi: Any, seeds: Sequence[complex], foliation: str) -> list[Layer]:
    shape = shape_of(phi.domain)
    leaves = [
        phi.leaf(z, vertical=v)
        for z in seeds
        if phi.domain.contains(z)
        for v in _directions(foliation)
    ]
    return [_lines(leaves, shape, "green", 3.2, label="traced leaf")] if leaves else []


def differential_picture(
    phi: Any,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
    flat: bool = False,
) -> Picture:
    """The trajectories of φ, with those through the `seeds`; and, if `flat`, its rectangles."""
    layers = _layers(phi, foliation, leaves, critical) + _traced(phi, seeds, foliation)
    title = "Checkerboard in ζ = ∫√φ dz" if foliation == "checkerboard" else "Trajectories of φ"
    plots = [_plot(phi, title, layers), *([flat_plot(phi)] if flat else [])]
    return Picture(
        plots, "φ dz² is positive along horizontal leaves, and negative along vertical ones."
    )


def trajectory_picture(
    f: Any,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
) -> Picture:
    """The trajectories of φ on the source, and their images: those of ψ on the target."""
    P, Q = shape_of(f.source), shape_of(f.target)
    if f.phi is None:
        return Picture([P.plot("Source"), Q.plot("Target")], NO_DIFFERENTIAL)
    layers = _layers(f.phi, foliation, leaves, critical) + _traced(f.phi, seeds, foliation)
    moved = [clipped(moved_layer(f, P, Q, layer), Q) for layer in layers]
    plots = [_plot(f.phi, "φ on the source", layers), _plot(f.psi, "ψ on the target", moved)]
    return Picture(
        plots,
        f"The map takes leaves to leaves, and stretches horizontal against vertical by {f.K:.4f}.",
    )
