"""Teichmüller space as data for a page: the handles of its points, and a page with no kernel."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

import numpy as np
import shapely

from ..core.numerics.arrays import Array, xy
from ..errors import ConvergenceError
from ..geometry.slices import Place, Slice
from ..maps.teichmuller import TeichmullerMap
from ..plots.arcs import arc_layers, arcs
from ..plots.picture import Picture
from ..plots.scene import Dots, Plot, paths_of
from ..plots.space import NAMES, Options, point_colours, shape_plot, space_plot
from ..plots.space_background import Background
from .messages import readout_of
from .serialize_plots import serialize_plot
from .view import recorded_page
from .worker import Progress

SIDE = 2  # the page edits the space as it does the source and the target, which are 0 and 1
ROWS = 17  # of the lattice of positions that an exported page has
HINT = "Drag the orange point. It stops at the nearest of the shapes that this page holds."


def handles_of(
    places: Sequence[Place], chosen: int, destination: tuple[int, complex] | None = None
) -> dict[str, Any]:
    """The points, in the form of a draft's `handles`.

    `destination` is the number and the new position of a point whose shape is still being found.
    """
    places = list(places)
    if destination and destination[0] < len(places):
        chosen, z = destination
        places[chosen] = Place(z)
    return {
        "kind": "space",
        "name": "",
        "noun": "point",
        "tool": "choose",
        "points": [[place.z.real, place.z.imag] for place in places],
        "vertices": len(places),
        "handles": [[i, NAMES[i]] for i in range(len(places))],
        "roles": point_colours(places, chosen),
        "red": [],
        "trails": [],
    }


def recorded_space(
    drawn: tuple[Any, Picture],
    options: Options,
    decorate: Callable[[Picture], Picture],
    progress: Progress,
) -> dict[str, Any]:
    """A recording in which one point can be moved, to any of its `stops`.

    If there are several points, they stay with their geodesics, and one more is there to move.
    """
    (space, points, chosen, places, background), picture = drawn
    name, plot = NAMES[len(points) if len(points) > 1 else 0], picture.plots[0]
    if len(points) > 1:
        dots, names = plot.outline_and_marks
        fixed = replace(cast(Dots, dots), colour=point_colours(places, None))
        plot = replace(plot, layers=[*plot.layers[:-2], fixed, names], outline_and_marks=())
    else:  # the geodesic from the base, and whatever else lies about the point, would stay behind
        plot = space_plot(space, points, chosen, options, True, background).plot
    stops = [_stop(places[chosen].z, picture.plots[1], points[chosen])]
    positions = _lattice(space, background)
    for n, z in enumerate(positions):
        progress(n / len(positions))
        with suppress(ConvergenceError):
            f = space.point(z, points[chosen])
            shape = _with_paths(shape_plot(space, f, name, with_pattern=False), f)
            stops.append(_stop(z, decorate(Picture([shape])).plots[0], f))
    handles = handles_of([places[chosen]], 0) | {"handles": [[0, name]], "fixed": True}
    left: dict[str, Any] = {
        "plot0": serialize_plot(plot, SIDE),
        f"shape{SIDE}": handles,
        "hint": HINT,
    }
    return {"at": 0, "pages": [recorded_page(picture, **left)], "stops": stops}


def _stop(z: complex, shape: Plot, f: TeichmullerMap) -> dict[str, Any]:
    return {"z": [z.real, z.imag], "plot": serialize_plot(shape), "readout": readout_of(f)}


def _with_paths(plot: Plot, f: TeichmullerMap) -> Plot:
    """A sphere has no pattern here, so only its punctures' paths can show its twists."""
    if not f.source.in_plane or f.solution.paths is None:
        return plot
    numbers = np.flatnonzero(np.isfinite(f.source.punctures))
    return plot.plus(*arc_layers(arcs(f.solution.paths, numbers), plot.box.size))


def _lattice(space: Slice, background: Background) -> list[complex]:
    """Positions of the slice that cover the background: on a triangular lattice, or on a line."""
    box = background.box
    if space.dimension < 2:
        line = np.linspace(box.low.real, box.high.real, 4 * ROWS + 1)
        return list(dict.fromkeys(space.nearest(complex(x)) for x in line))
    n = np.arange(-3 * ROWS, 3 * ROWS + 1)
    z: Array = (
        sum(box) / 2 + box.span.imag / ROWS * (n + n[:, None] * np.exp(1j * np.pi / 3)).ravel()
    )
    inside = shapely.contains_xy(
        shapely.Polygon(xy(paths_of(background.layers[0])[0])), z.real, z.imag
    )
    return [point for point in z[inside].tolist() if space.nearest(point) == point]
