"""Teichmüller space as data for a page: the handles of its points, and a page with no kernel."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import ConvergenceError
from ..geometry.slices import Place, Slice
from ..plots.picture import Picture
from ..plots.scene import Box
from ..plots.space import NAMES, Options, shape_plot, space_plot
from .messages import readout_of
from .serialize_plots import serialize_plot
from .view import recorded_page
from .worker import Progress

SIDE = 2  # the page edits the space as it does the source and the target, which are 0 and 1
ROWS = 16  # of the lattice of positions that an exported page has
HINT = "Drag the orange point. It stops at the nearest of the shapes that this page holds."


def handles_of(
    places: Sequence[Place], chosen: int, heading: tuple[int, complex] | None = None
) -> dict[str, Any]:
    """The points, in the form of a draft's `handles`. One may be `heading` for another position."""
    places = list(places)
    if heading and heading[0] < len(places):
        chosen, places[heading[0]] = heading[0], Place(heading[1])
    roles = ["faint" if place.inside else "paper" for place in places]
    roles[chosen] = "orange"
    return {
        "kind": "space",
        "name": "",
        "noun": "point",
        "tool": "choose",
        "points": [[place.z.real, place.z.imag] for place in places],
        "vertices": len(places),
        "handles": [[i, NAMES[i]] for i in range(len(places))],
        "roles": roles,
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
    (space, points, chosen, places), picture = drawn
    name, plot = NAMES[len(points) if len(points) > 1 else 0], picture.plots[0]
    if len(points) > 1:
        plot = replace(plot, outline_and_marks=())
    else:  # the geodesic from the base, and whatever else lies about the point, would stay behind
        plot = replace(space_plot(space, points, chosen, options, preview=True)[0], box=plot.box)
    positions, stops = _lattice(space, plot.box), []
    for n, z in enumerate([places[chosen].z, *positions]):
        progress(n / len(positions))
        with suppress(ConvergenceError):
            f = space.point(z, points[chosen]) if n else points[chosen]
            (shape,) = decorate(Picture([shape_plot(space, f, name, not n)])).plots
            stops.append(
                {"z": [z.real, z.imag], "plot": serialize_plot(shape), "readout": readout_of(f)}
            )
    handles = handles_of([places[chosen]], 0) | {"handles": [[0, name]], "fixed": True}
    left: dict[str, Any] = {
        "plot0": serialize_plot(plot, SIDE),
        f"shape{SIDE}": handles,
        "hint": HINT,
    }
    return {"at": 0, "pages": [recorded_page(picture, **left)], "stops": stops}


def _lattice(space: Slice, box: Box) -> list[complex]:
    """Positions of the slice that lie evenly in the box: on a triangular lattice, or on a line."""
    if space.dimension < 2:
        line = np.linspace(box.low.real, box.high.real, 4 * ROWS + 1)
        return list(dict.fromkeys(space.nearest(complex(x)) for x in line))
    n = np.arange(-3 * ROWS, 3 * ROWS + 1)
    z: Array = (
        sum(box) / 2 + box.span.imag / ROWS * (n + n[:, None] * np.exp(1j * np.pi / 3)).ravel()
    )
    return [point for point in z[box.holds(z)].tolist() if space.nearest(point) == point]
