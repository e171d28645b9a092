"""Lesson 8b: the octagon's cone point and cylinders, and the L-shaped table."""

import numpy as np

from ... import examples
from ...plots.covers.shapes import side_layers
from ...plots.picture import Picture
from ...plots.scene import Box, Fill, Layer, Lines
from ...plots.style import mark
from ..pen import arc, dots, label, line, panel, region

__all__ = ["cone_point", "cutting_the_table", "cylinders_of_the_octagon"]

OCTAGON = examples.regular(8).vertices / abs(np.diff(examples.regular(8).vertices)[0])  # sides of 1
SQUARE = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2


def cone_point() -> Picture:
    """The octagon's corners in the order of a walk around the vertex, and their three turns."""
    order, corners = 3 * np.arange(8) % 8, list[Layer]()
    for step, k in enumerate(order):
        z, start = OCTAGON[k], np.pi / 4 * k
        around = arc(z, 0.36, start, start + 0.75 * np.pi)
        corners += [Fill([np.append(z, around)], mark(1, "tint")), line(around, "blue")]
        corners.append(label(z * 0.85, str(step + 1)))
    turns = np.linspace(0, 6 * np.pi, 8 * 40 + 1)
    spiral = (0.45 + 0.045 * turns) * np.exp(1j * turns)
    ticks = spiral[::40, None] + 0.06 * np.sign(spiral[::40, None]) * [-1, 1]
    names = label(spiral[20::40] + 0.12 * np.sign(spiral[20::40]), list("12345678"))
    return Picture(
        [
            panel(
                "Eight corners, in the order met", region(OCTAGON), corners, side_layers(OCTAGON)
            ),
            panel(
                "They make three full turns",
                line(spiral, "blue"),
                Lines(list(ticks)),
                names,
                dots(0),
            ),
        ]
    )


def cylinders_of_the_octagon() -> Picture:
    """The octagon's two horizontal cylinders, in place and unrolled."""
    v, colours = OCTAGON, (mark(1, "tint"), mark(0, "tint"))
    middle, top, bottom = v[[7, 2, 3, 6]], v[[6, 3, 4, 5]], v[[0, 1, 2, 7]]
    whole = region(middle, colours[0]) + region(top, colours[1]) + region(bottom, colours[1])
    # The bottom part is glued to the top one along their sides d.
    moved, raised = bottom + v[4] - v[7], middle + v[6].real - v[7].real - 0.4j
    parts = region(raised, colours[0]) + region(top, colours[1]) + region(moved, colours[1])
    box = Box(-2.5 - 1.3j, 3.1 + 1.6j)
    sizes = [
        label([raised[:2].mean(), top[3] + 1.2], ["1 + √2", "2 + √2"], [-13j, 13j]),
        label([raised[[0, 3]].mean(), top[[0, 3]].mean()], ["height 1", "height 1/√2"], [-36, -62]),
    ]
    return Picture(
        [panel("Two cylinders", whole, side_layers(v)), panel("Unrolled", parts, sizes, box=box)]
    )


def cutting_the_table() -> Picture:
    """An L of three squares, and the symmetric octagon that moving two triangles makes of it."""
    table = examples.shape("L-shaped table").vertices
    L = np.array([0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]) + SQUARE[0]
    far = np.array([[1.5 - 0.5j, 1.5 + 0.5j, 0.5 + 0.5j], [0.5 + 0.5j, 0.5 + 1.5j, -0.5 + 1.5j]])
    colours, box = (mark(1, "tint"), mark(0, "tint")), Box(-1.8 - 1.8j, 1.8 + 1.8j)
    before = [Fill([z], colour) for z, colour in zip(far, colours)]
    after = [Fill([z], colour) for z, colour in zip(far - np.array([[2], [2j]]), colours)]
    inner = line(np.append(SQUARE, SQUARE[0]), "soft", 1)
    cut = line(table[[1, 3]], "red", dashed=True)
    return Picture(
        [
            panel("Three squares", region(L), before, inner, cut, box=box),
            panel("The same surface", region(table), after, inner, side_layers(table), box=box),
        ]
    )
