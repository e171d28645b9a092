"""Tell the shape from the rectangles that only fill or frame the page."""

from typing import Literal

import numpy as np
import shapely

from ....errors import InputError
from ..regions import diameter
from ..simplify import distances
from .colours import WHITE, Paint, is_same_colour
from .elements import THIN_STROKE, PaintedElement
from .painting import SvgPainting

FRAME_MARGIN = 0.05  # of the page: a frame stands no further in than this
BACKGROUND_MARGIN = FRAME_MARGIN / 5  # likewise, for a background

_Role = Literal["background", "frame", "shape"]


def separate_foreground(painting: SvgPainting) -> tuple[list[PaintedElement], Paint]:
    """The painted elements that are neither background nor frame, and the background's colour."""
    painted = [e for e in painting.elements if e.is_painted and len(e.points)]
    foreground: list[PaintedElement] = []
    background: Paint = WHITE
    for element in painted:
        role = _role(element, painting.page)
        hides_earlier_paint = role == "background" and foreground and element.direct
        if role == "shape" or hides_earlier_paint or _is_only_content(element, painting):
            foreground.append(element)
        elif role == "background":
            background = element.fill
    if not foreground and len(painted) > 1:  # the shape may be a rectangle that fills its frame
        foreground = [e for e in painted if _role(e, painting.page) == "background"][-1:]
    if not foreground:
        raise InputError(
            "There is no polygon in it: it paints nothing but a background or a frame. "
            "Give the shape a fill, or choose an element with part=."
        )
    return foreground, background


def is_dot_on_outline(dot: PaintedElement, outline: PaintedElement) -> bool:
    """Whether `dot` is a circle that marks a vertex of `outline`, or a small one on an edge."""
    if dot.tag not in ("circle", "ellipse") or not len(dot.points):
        return False
    z, w = outline.points, dot.points
    radius = diameter(w) / 2
    centre = complex(w.real.min() + w.real.max(), w.imag.min() + w.imag.max()) / 2
    if np.abs(z - centre).min() < radius / 10:
        return radius < diameter(z) / 3
    on_edge = distances(centre, z, np.roll(z, -1)).min() < radius / 10
    return bool(on_edge and radius < THIN_STROKE * diameter(z))


def _is_only_content(element: PaintedElement, painting: SvgPainting) -> bool:
    """Whether the drawing has no `use` and no other paint, except dots on this element."""
    others = (
        other
        for other in painting.elements
        if other is not element and not is_dot_on_outline(other, element)
    )
    return not any(other.is_painted or other.tag == "use" for other in others)


def _role(element: PaintedElement, page: shapely.Polygon | None) -> _Role:
    """Whether the element is a rectangle that fills the page, one that frames it, or neither."""
    box = element.rectangle
    if box is None or element.unsupported not in ("", "a pattern"):  # such as squared paper
        return "shape"
    if page is None:  # without a page, only the likes of width="100%" can be said to fill it
        fills_page = element.tag == "rect" and not element.direct and element.fill
        return "background" if fills_page else "shape"
    margin = _widest_margin(box, page)
    clip = element.clip
    if element.fill and margin < BACKGROUND_MARGIN and (clip is None or clip.covers(page)):
        return "background"
    hollow = not element.fill or is_same_colour(element.fill, WHITE)
    thin = element.stroke_width < 2 * THIN_STROKE * diameter(element.points)
    return "frame" if hollow and thin and margin < FRAME_MARGIN else "shape"


def _widest_margin(box: shapely.Polygon, page: shapely.Polygon) -> float:
    """The widest of the four gaps around the box, as a fraction of the page's width or height."""
    left, bottom, right, top = page.bounds
    width, height = right - left, top - bottom
    gaps = (np.array(box.bounds) - page.bounds) * [1, 1, -1, -1]
    return float((gaps / [width, height, width, height]).max())
