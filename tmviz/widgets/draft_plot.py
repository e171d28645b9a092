"""A draft as a plot, with its faults in red; and its handles as data for a page."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..plots.scene import Box, Dots, Layer, Lines, Marks, Plot, Text
from ..plots.shapes import at_infinity
from ..plots.style import mark
from .draft import Draft

MANY_VERTICES = 60  # from this many vertices on, only the marked ones can be dragged


@lru_cache(maxsize=8)
def draft_plot(draft: Draft, snap: float, title: str) -> Plot:
    """Plot a draft, over a grid of spacing `snap` unless that is 0."""
    v, box, error = draft.points, _view_box(draft), draft.error
    background, foreground = draft.layers(box)
    if error:
        sides = [draft.edge(e) for e in error.edges if e < len(v)]
        foreground.append(Lines([side for side in sides if np.isfinite(side).all()], "red", 4))
        if not error.edges:
            blamed = _finite(v[[i for i in error.vertices if i < len(v)]])
            background.append(Dots(blamed, "red", 31, edge="red"))
    punctures = np.append(v[list(draft.marked)], draft.landmarks)
    numbers = np.flatnonzero(np.isfinite(punctures))
    z = punctures[numbers]
    unmarked = v[:0] if draft.slides else _finite(np.delete(v, list(draft.marked)))
    marks: list[Layer] = [
        Dots(unmarked, "paper", 9 if len(v) < MANY_VERTICES else 4),
        Dots(z, [mark(i) for i in numbers], 21),
        Text(z, [str(i) for i in numbers], 0 * z, "black"),
    ]
    far = at_infinity(punctures, box.high, -4 - 13j)
    layers = [*_grid(box, snap), *background, *foreground, *marks, *far]
    return Plot(
        title,
        box,
        layers,
        outline_and_marks=foreground + marks,
        marks=Marks(len(punctures), marks + far),
    )


def _view_box(draft: Draft) -> Box:
    """A box around the draft, with room to drag in."""
    box = Box.around(draft.extent, draft.landmarks)
    if not box.size:
        box = Box(box.low - 1 - 1j, box.high + 1 + 1j)
    return box.padded(0.1 if draft.bounded else 0.3)


@lru_cache(maxsize=8)
def handles(draft: Draft) -> dict[str, Any]:
    """The draft's points and outline as JSON data.

    The page draws these itself, so that they follow the pointer without delay. Its indices are
    places in `draft.page_handles`.
    """
    n, shown = len(draft.points), draft.page_handles
    z, numbered = draft.handles[shown], [*draft.marked, *range(n, len(draft.handles))]
    numbers = {shown.index(i): number for number, i in enumerate(numbered)}
    draggable = list(numbers) if n >= MANY_VERTICES else range(len(z))
    return draft.page_data() | {
        "kind": draft.kind,  # only so that the view is reset when it changes
        "vertices": len(z) - len(draft.landmarks),
        "points": [[p.real, p.imag] if np.isfinite(p) else None for p in z.tolist()],
        "handles": [[i, numbers.get(i)] for i in draggable if np.isfinite(z[i])],
        "red": draft.error.edges if draft.error else [],
    }


def _finite(z: Array) -> Array:
    return z[np.isfinite(z)]


def _grid(box: Box, h: float) -> list[Layer]:
    """Grid lines at spacing h; none if they would be too dense."""
    if not h or box.size / h > 80:
        return []
    a, b = box.padded(0.7)  # the page may be wider than the box
    xs, ys = (h * np.arange(np.ceil(p / h), q / h) for p, q in ((a.real, b.real), (a.imag, b.imag)))
    upright = [x + 1j * np.array([a.imag, b.imag]) for x in xs]
    return [Lines(upright + [np.array([a.real, b.real]) + 1j * y for y in ys], "faint", 0.8)]
