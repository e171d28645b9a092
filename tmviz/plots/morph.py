"""The source morphing into the target along the Teichmüller geodesic."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.domains.domain_map import Pull, remembering
from ..core.numerics.arrays import bounded
from .maps import image_plot, pattern_on
from .picture import Picture
from .scene import Box, Lines
from .shapes import Shape, shape_of

FOLLOW = 1.5  # the view follows the shape, if it then shows it larger by this much


@lru_cache(maxsize=2)
def _pull(f: Any) -> Pull:
    return remembering(f.source)


def _place(shape: Shape) -> tuple[complex, float]:
    """A centre and a size, which change smoothly along a geodesic."""
    z = shape.punctures[np.isfinite(shape.punctures)]
    return complex(z.mean()), float(z.std())


@lru_cache(maxsize=4)
def _stage(f: Any) -> tuple[Box | None, bool]:
    """One view for the whole morph, and whether it is relative to the `_place` of the shape."""
    shapes = [shape_of(f.geodesic(t).target) for t in np.linspace(0, 1, 5)]
    whole, least = Box.around(*(s.box for s in shapes)), min(s.box.size for s in shapes)
    if all(shape.bounded for shape in shapes):
        own = [(np.array(s.box) - _place(s)[0]) / _place(s)[1] for s in shapes]
        common = Box.around(*own)
        if whole.size / least > FOLLOW * common.size / min(Box(*box).size for box in own):
            return common, True
        return whole, False
    return whole if whole.size < 3 * least else None, False


def morph_picture(
    f: Any, t: float = 0.5, pattern: str = "checkerboard", cells: int = 10, image: Any = None
) -> Picture:
    """The domain at the fraction t of the way, with the source's pattern carried onto it."""
    g = f.geodesic(bounded(t, "t", 0, 1))
    P, Q, (box, follows) = shape_of(f.source), shape_of(g.target), _stage(f)
    centre, size = _place(Q)
    if box and follows:
        box = Box(centre + size * box.low, centre + size * box.high)
    layers = pattern_on(P, pattern, cells, image)
    title = f"t = {t:.2f}, K = {g.K:.4f}"
    plot = image_plot(g._for_drawing(_pull(f)), P, Q, layers, title, box)
    ends = ((P, "soft", "source"), (shape_of(f.target), "orange", "target"))
    for end, colour, name in ends if box and P.bounded else ():
        c, r = _place(end) if follows else (centre, size)
        edges = [centre + size / r * (z - c) for z in end.edges]
        plot = plot.plus(Lines(edges, colour, 1.4, dashed=True, label=name))
    caption = f"Teichmüller distance from the source: {g.distance:.4f} of {f.distance:.4f}."
    return Picture([plot], caption)


def morph_frames(
    f: Any, frames: int, progress: Callable[[float], object], **options: Any
) -> Iterator[Picture]:
    for i, t in enumerate(np.linspace(0, 1, frames).tolist()):
        progress(i / frames)
        yield morph_picture(f, t, **options)
