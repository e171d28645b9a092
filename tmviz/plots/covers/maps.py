"""A pattern on a ring or a closed surface and its image, and the surfaces along the geodesic."""

from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...core.numerics.threads import one_thread
from ...covers.cover import Cover
from ...covers.gluing import GluedSpace
from ...covers.maps import CoverMap
from ...errors import ConvergenceError, bounded
from ..maps import check_pattern, map_pair, map_picture, pattern_on, warped
from ..morph import Framing, morph_caption, morph_picture
from ..overlays import mapped_layer, overlay_image
from ..picture import Picture
from ..sampling import Quality, is_preview, sample_mesh
from ..scene import Fill, Layer, Lines, Photo
from ..shapes import shape_of
from .glued import glued_image, glued_pattern, glued_photo
from .rings import ring_pattern

LAST = 1 - 1e-9  # see `_frame`
ON_SPHERE = " At this time the surface is no polygon with the same gluing, so its sphere is shown."


def _on_source(f: CoverMap, pattern: str, cells: int, image: Any) -> Layer:
    check_pattern(pattern)
    if pattern == "image":
        return pattern_on(shape_of(f.source), pattern, cells, image)[0]
    if isinstance(f.source, GluedSpace):
        return glued_pattern(f.source, pattern, cells)
    return _ring_pattern(f.covers[0], pattern, cells)


@lru_cache(maxsize=4)
def _ring_pattern(cover: Cover, pattern: str, cells: int) -> Layer:
    """The pattern on a ring itself, which all frames of a morph or a drag share."""
    return ring_pattern(CoverMap(cover, cover), pattern, cells)


def _on_target(f: CoverMap, pattern: str, cells: int, on_source: Any) -> Layer:
    """The image of the source's pattern. A ring's is made anew from its grid in ζ."""
    is_glued = isinstance(f.source, GluedSpace)
    if not isinstance(on_source, Photo):
        return glued_image(f, on_source) if is_glued else ring_pattern(f, pattern, cells)
    if is_glued:
        return glued_photo(f, on_source)
    return warped(f, sample_mesh(shape_of(f.source)), shape_of(f.target), on_source)


@map_picture.register
@one_thread()
def cover_map_picture(
    f: CoverMap,
    pattern: str = "checkerboard",
    cells: int = 10,
    image: Any = None,
    quality: Quality = "exact",
) -> Picture:
    """Draw a pattern and its image. On a ring, the pattern follows the polar grid.

    A preview is the same picture, as that is quick enough.
    """
    is_preview(quality)
    cells = int(bounded(cells, "cells", 2, 60))
    before = _on_source(f, pattern, cells, image)
    picture = map_pair(f, [before], shape_of(f.target), [_on_target(f, pattern, cells, before)])
    if f.covers[1].has_own_basis:
        return picture
    return replace(picture, caption=f"The class is that of {f.covers[1].matrix.tolist()}.")


@overlay_image.register
def _(f: CoverMap, layer: Any, size: float) -> Any:
    if isinstance(f.source, GluedSpace) and isinstance(layer, Fill | Lines):
        return glued_image(f, layer)
    return mapped_layer(f, layer, size)


def _frame(f: CoverMap, t: float) -> CoverMap:
    """The map at the time t.

    With `matrix=`, the target's own parallelogram is not the limit of the earlier ones. So the last
    frame is taken just before the end.
    """
    return f.geodesic(t if f.covers[1].has_own_basis else min(t, LAST))


@lru_cache(maxsize=4)
def _framing(f: CoverMap) -> Framing:
    shapes = []
    for t in np.linspace(0, 1, 5):
        with suppress(ConvergenceError):
            shapes.append(shape_of(_frame(f, t).target))
    return Framing.of(shapes)


@morph_picture.register
@one_thread()
def cover_morph_picture(
    f: CoverMap, t: float = 0.5, pattern: str | None = None, cells: int = 10, image: Any = None
) -> Picture:
    """Draw the surface at the fraction t of the way, with the image of the source's pattern."""
    t, cells = bounded(t, "t", 0, 1), int(bounded(cells, "cells", 2, 60))
    try:
        g = _frame(f, t)
    except ConvergenceError:
        if f.source.has_boundary:
            raise
        sphere = morph_picture(f.flat, t, "checkerboard", cells)
        plot = replace(sphere.plots[0], from_source=None)
        return Picture([plot], sphere.caption + ON_SPHERE)
    pattern = pattern or "checkerboard"
    layer = _on_target(g, pattern, cells, _on_source(f, pattern, cells, image))
    Q, framing = shape_of(g.target), _framing(f)
    plot = Q.plot(f"t = {t:.2f}, K = {g.K:.4f}", layer, box=framing.box_for(Q))
    if not f.source.has_boundary:  # four more loops would hide a ring
        plot = framing.with_ends(plot, Q, shape_of(f.source), shape_of(_frame(f, 1).target))
    return Picture([plot.with_source_map(g)], morph_caption(f, g))
