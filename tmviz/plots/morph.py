"""The source morphing into the target along the Teichmüller geodesic."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.numerics.arrays import bounded
from .maps import image_plot, pattern_on
from .picture import Picture
from .scene import Box, Lines
from .shapes import shape_of


@lru_cache(maxsize=4)
def _stage(f: Any) -> Box | None:
    """One view for the whole morph, unless the shapes would be lost in it."""
    boxes = [shape_of(f.geodesic(t).target).box for t in np.linspace(0, 1, 5)]
    whole = Box.around(*boxes)
    return whole if whole.size < 3 * min(box.size for box in boxes) else None


def morph_picture(
    f: Any, t: float = 0.5, pattern: str = "checkerboard", cells: int = 10, image: Any = None
) -> Picture:
    """The domain at the fraction t of the way, with the source's pattern carried onto it."""
    g = f.geodesic(bounded(t, "t", 0, 1))
    P, box = shape_of(f.source), _stage(f)
    layers = pattern_on(P, pattern, cells, image)
    plot = image_plot(g, P, shape_of(g.target), layers, f"t = {t:.2f}, K = {g.K:.4f}", box)
    if box and P.bounded:
        ends = [
            Lines(shape_of(domain).edges, colour, 1.4, dashed=True, label=name)
            for domain, colour, name in (
                (f.source, "soft", "source"),
                (f.target, "orange", "target"),
            )
        ]
        plot = plot.plus(*ends)
    caption = f"Teichmüller distance from the source: {g.distance:.4f} of {f.distance:.4f}."
    return Picture([plot], caption)


def morph_frames(f: Any, frames: int = 25, **options: Any) -> Iterator[Picture]:
    return (morph_picture(f, t, **options) for t in np.linspace(0, 1, frames).tolist())
