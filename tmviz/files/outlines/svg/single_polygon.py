"""Recognise a figure of one polygon with annotation, so that its exact vertices can be kept."""

import numpy as np
import shapely

from ....core.domains.checks import MAX_VERTICES
from ....core.domains.polygon import Polygon
from ....core.numerics.arrays import xy
from ....errors import InputError
from .. import regions
from ..regions import diameter
from ..ring import Ring
from .colours import UNKNOWN_COLOUR, WHITE, is_same_colour
from .elements import NEGLIGIBLE, THIN_STROKE, PaintedElement
from .foreground import is_dot_on_outline
from .painting import SvgPainting


def single_polygon_outline(painting: SvgPainting, foreground: list[PaintedElement]) -> Ring | None:
    """The polygon's own vertices if the foreground is one polygon with annotation, or else None.

    The polygon's stroke, dots on it, thin lines and labels count as annotation. The result's notes
    say what was left out.
    """
    polygon, *rivals = [e for e in foreground if e.is_primary] or foreground
    if rivals or not _is_simple_polygon(polygon):
        return None
    z = polygon.points
    region, size = regions.enclosed([z]), diameter(z)
    if not shows_all(polygon.clip, region, size):
        return None

    # These two are overlooked only if the file has no other primary element, painted or not.
    wide_stroke = bool(polygon.stroke) and polygon.stroke_width > THIN_STROKE * size
    if polygon.clip is not None and shows_all(region, polygon.clip, size):
        wide_stroke = False  # only its inner half shows
    off_page = not shows_all(painting.viewport, region, size)
    alone = [e for e in painting.elements if e.is_primary] == [polygon]
    if (wide_stroke and not (alone and polygon.is_closed)) or (off_page and not alone):
        return None

    around = _elements_around(polygon, region, foreground)
    if around is None:
        return None
    stroke_note = f"Left out its stroke, {polygon.stroke_width / size:.0%} of its diameter wide."
    return Ring(z, [polygon.line] * len(z)).with_notes(
        stroke_note if wide_stroke else "",
        "Part of it lies off the page, and was read too." if off_page else "",
        "Left out its filter." if polygon.unsupported == "a filter" else "",
        "Left out the lines or labels around it." if around else "",
    )


def _is_simple_polygon(element: PaintedElement) -> bool:
    """Whether the element is one straight-sided subpath whose vertices make a valid `Polygon`.

    A filter or a pattern is allowed. Validity is not checked above `MAX_VERTICES`.
    """
    z = element.points
    if len(element.subpaths) != 1 or not element.subpaths[0].straight or len(z) < 3:
        return False
    if element.unsupported not in ("", "a filter", "a pattern"):
        return False
    try:
        if len(z) <= MAX_VERTICES:
            Polygon(z[z != np.roll(z, 1)])
    except InputError:
        return False
    return True


def shows_all(window: shapely.Geometry | None, region: shapely.Geometry, size: float) -> bool:
    """Whether a clip or viewport, if there is one, cuts next to nothing off the region."""
    return window is None or window.buffer(NEGLIGIBLE * size).covers(region)


def _elements_around(
    polygon: PaintedElement, region: shapely.Geometry, foreground: list[PaintedElement]
) -> list[PaintedElement] | None:
    """The thin lines and labels that reach outside the polygon, whose interior is `region`.

    The result is None if anything else changes the outline, by adding to it or by erasing it.
    """
    size = diameter(polygon.points)
    with_stroke = region.buffer(max(polygon.stroke_width, NEGLIGIBLE * size))
    around = []
    for element in foreground:
        if element is polygon or is_dot_on_outline(element, polygon):
            continue
        may_erase = element.fill == UNKNOWN_COLOUR or is_same_colour(element.fill, WHITE)
        if may_erase and element.fill_region.intersects(region.boundary):
            return None
        thin = element.stroke_width < THIN_STROKE * size
        if with_stroke.covers(shapely.multipoints(xy(element.points))) and thin:
            continue
        is_line = element.tag == "line" and thin
        is_label = element.tag == "text" and element.fill_region.area < region.area
        if not (is_line or is_label):
            return None
        around.append(element)
    return around
