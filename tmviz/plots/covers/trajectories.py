"""The leaves of a differential on a ring or a closed surface, and the straight-line flow."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np
import shapely

from ...core.numerics.arrays import Array, xy
from ...core.numerics.threads import one_thread
from ...covers.differential import LiftedDifferential
from ...covers.gluing import GluedSpace
from ...covers.maps import CoverMap
from ...covers.rings.cover import RingCover
from ..flat_picture import NO_DIFFERENTIAL
from ..picture import Picture
from ..sampling import Quality, is_preview, thinned
from ..scene import Dots, Layer, Lines, Plot
from ..shapes import lines_of, shape_of
from ..trajectories import (
    LEAVES,
    TRACED,
    critical_leaves,
    directions_of,
    leaf_count,
    stretch_caption,
    trajectory_picture,
)
from .glued import across_sides
from .rings import ring_lines

NEAR = 0.02  # of the size: a critical leaf of the quotient is drawn if it starts this near a zero
FLOW_LENGTH = 8  # of the size, by default
SIDES = " A leaf that reaches a side goes on from the side with the same letter."


def _drawn(phi: LiftedDifferential, paths: Sequence[Array]) -> list[Array]:
    """Lifted polylines, cut at any glued sides, and with no more points than can be seen."""
    if isinstance(phi.space, GluedSpace):
        paths = across_sides(phi.space.gluing, paths)
    return thinned(paths, shape_of(phi.space).box.size)


def _straight(phi: LiftedDifferential, vertical: bool, gap: float) -> list[Array]:
    """The leaves of a constant times dζ², at this distance in its metric."""
    assert phi.constant
    way, gap = phi.direction(vertical), gap / abs(phi.constant) ** 0.5
    if isinstance(space := phi.space, GluedSpace):
        size = space.gluing.size
        offsets = gap * (np.arange(-size // gap // 2, size // gap // 2 + 1) + 0.5)
        lines = space.gluing.centre + way * (1j * offsets[:, None] + [-size, size])
        return lines_of(
            shapely.intersection(shapely.linestrings(xy(lines)), shape_of(space).region)
        )
    cover = cast(RingCover, phi.cover)
    along, across = (2 * np.pi, 1j * cover.H)[:: 1 if abs(way.real) > 0.5 else -1]
    count = max(round(abs(across) / gap), 1)
    shares = (np.arange(count)[:, None] + 0.5) / count
    return ring_lines(CoverMap(cover, cover), list(shares * across + np.linspace(0, along, 25)))


def _critical(phi: LiftedDifferential, vertical: bool) -> list[Array]:
    """The lifts of the quotient's critical leaves, but for those whose pole lifts to no pole."""
    points, size = np.append(phi.zeros, phi.poles), shape_of(phi.space).box.size
    return [
        z
        for z in phi.lifts(critical_leaves(phi.flat, vertical)[0])
        if (phi.space.separation(z[[0, -1], None], points) < NEAR * size).any()
    ]


def _leaf_layers(
    phi: LiftedDifferential, counts: dict[bool, float], critical: bool, seeds: Sequence[complex]
) -> list[Layer]:
    """`counts` has, for each foliation to draw, how many leaves there are in a length of 1."""
    layers: list[Layer] = []
    for vertical, count in counts.items():
        if phi.constant:
            paths = _straight(phi, vertical, 1 / count)
        else:
            paths = _drawn(phi, phi.leaves(max(count, 1), vertical))
        layers.append(replace(LEAVES[vertical], paths=paths))
    for vertical in counts if critical and not phi.constant else ():
        if paths := _drawn(phi, _critical(phi, vertical)):
            layers.append(Lines(paths, "ink", 1.7, vertical, f"critical, {LEAVES[vertical].label}"))
    traced = [phi.leaf(z, v) for z in seeds if phi.space.contains(z) for v in counts]
    return layers + ([replace(TRACED, paths=_drawn(phi, traced))] if traced else [])


def _plot(phi: LiftedDifferential, title: str, layers: Sequence[Layer]) -> Plot:
    zeros, poles, space = phi.zeros, phi.poles, phi.space
    if isinstance(space, GluedSpace):  # a zero at a cone point is at each of its vertices
        v = space.gluing.vertices
        at = space.separation(v[:, None], zeros) < 1e-6 * space.gluing.size
        zeros = np.append(zeros[~at.any(axis=0)], v[at.any(axis=1)])
    return (
        shape_of(space)
        .plot(title, *layers, poles=poles)
        .plus(
            Dots(zeros, "red", 9, label="zero" if len(zeros) else ""),
            Dots(poles[:0], "paper", 10, "square", label="pole" if len(poles) else ""),
        )
    )


@one_thread()
def lifted_picture(
    phi: LiftedDifferential,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
) -> Picture:
    """Draw the trajectories of the φ or ψ of a map, and those through the `seeds` in green."""
    counts = dict.fromkeys(directions_of(foliation), float(leaf_count(leaves)))
    plot = _plot(phi, "Trajectories of φ", _leaf_layers(phi, counts, critical, seeds))
    return Picture([plot.with_source_map()], "" if phi.space.has_boundary else SIDES.strip())


@trajectory_picture.register
@one_thread()
def cover_trajectory_picture(
    f: CoverMap,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
    quality: Quality = "exact",
) -> Picture:
    """Draw the trajectories of φ on the source, and those of ψ on the target.

    Their gaps correspond under the map, as do the leaves through the `seeds`. A preview has only
    the zeros and poles, unless the map is affine.
    """
    if not (f.phi and f.psi):
        plots = [shape_of(f.source).plot("Source"), shape_of(f.target).plot("Target")]
        return Picture([plots[0].with_source_map(), plots[1].with_source_map(f)], NO_DIFFERENTIAL)
    count, balance, sides = leaf_count(leaves), min(f.K, 16) ** 0.25, list[list[Layer]]()
    for phi, points, more in ((f.phi, seeds, 1 / balance), (f.psi, list(f(list(seeds))), balance)):
        counts = {v: 0.8 * count * (1 / more if v else more) for v in directions_of(foliation)}
        if is_preview(quality) and not f.affine:
            sides.append([LEAVES[v] for v in counts])
        else:
            sides.append(_leaf_layers(phi, counts, critical, points))
    plots = [
        _plot(f.phi, "φ on the source", sides[0]).with_source_map(),
        _plot(f.psi, "ψ on the target", sides[1]).with_source_map(f),
    ]
    return Picture(plots, stretch_caption(f) + ("" if f.source.has_boundary else SIDES))


def flow_picture(
    space: GluedSpace, start: Any = None, direction: complex = 2 + 1j, length: float | None = None
) -> Picture:
    """Draw a straight line across the gluings. By default it starts beside the centre."""
    gluing, shape = space.gluing, shape_of(space)
    if start is None:
        centre, edge = shapely.get_coordinates(shapely.maximum_inscribed_circle(shape.region))
        start = complex(*centre) + np.hypot(*(edge - centre)) * (0.11 - 0.23j)
    length = FLOW_LENGTH * gluing.size if length is None else length
    pieces = space.flow(start, direction, length)
    pieces, ending = _until_closed(pieces, gluing.size, length)
    total = sum(abs(b - a) for a, b in pieces)
    first = np.array([piece[0] for piece in pieces[:1]])
    layers = (
        Lines(pieces, "blue", 1.5 if len(pieces) < 100 else 0.7),
        Dots(first, "orange", 9, label="start"),
    )
    plot = shape.plot(f"A straight line of length {total:.4g}", *layers)
    return Picture([plot.with_source_map()], ending + SIDES.replace("A leaf", "A line"))


def _until_closed(pieces: list[Array], size: float, length: float) -> tuple[list[Array], str]:
    """The pieces up to the first return to the start, and a sentence on how the line ends."""
    for i, (a, b) in enumerate(pieces[1:], 1):
        offset = (pieces[0][0] - a) / np.sign(b - a)
        if abs(offset - np.clip(offset.real, 0, abs(b - a))) < 1e-9 * size:
            return [*pieces[:i], np.array([a, pieces[0][0]])], "It closes up."
    is_short = sum(abs(b - a) for a, b in pieces) < length - 1e-6 * size
    return pieces, "It ends at a cone point." if is_short else "It has not closed up."
