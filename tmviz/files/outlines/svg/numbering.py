"""How `part=` numbers a drawing's elements, and the list of them that an error offers."""

import numpy as np

from ....errors import listed
from .. import regions
from ..ring import Ring
from .chart import is_pale
from .elements import SHAPE_TAGS, PaintedElement
from .outline import element_outlines
from .painting import SvgPainting

MAX_OFFERS = 8  # the most candidates that a message lists


def in_order_of_parts(painting: SvgPainting) -> list[PaintedElement]:
    """The shape elements: paths, polygons and rectangles, and then circles, ellipses and copies."""
    shapes = [e for e in painting.elements if e.tag in SHAPE_TAGS and e.tag != "line"]
    return sorted(shapes, key=lambda shape: not shape.is_primary)


def closed_elements(painting: SvgPainting) -> list[PaintedElement]:
    """The closed elements that are no copies, however small or faint; the largest first."""
    closed = [e for e in painting.elements if e.direct and e.is_closed and len(e.points) > 2]
    shapes = [e for e in closed if not e.unsupported and regions.signed_area(e.points)]
    return sorted(shapes, key=lambda e: -regions.diameter(e.points))


def listed_parts(painting: SvgPainting, candidates: list[PaintedElement], tolerance: float) -> str:
    """The first few candidates as text, each with its `part=`; or "" if there is none."""
    # The hollow rings of a polar grid must not crowd out the shape.
    candidates = sorted(candidates, key=lambda e: e.is_painted and is_pale(e))[:MAX_OFFERS]
    offers, count = [], 0
    for element in in_order_of_parts(painting):
        straight = all(path.straight for path in element.subpaths)
        rings = element_outlines(element, tolerance) if straight else [Ring(element.points)]
        for part, outline in enumerate(rings, count):
            if element in candidates and len(z := np.array(outline.points)) > 2:
                what = f"{len(set(z.tolist()))} vertices" if straight else "curved"
                size = f"{np.ptp(z.real):.4g} x {np.ptp(z.imag):.4g}"
                offers.append(f"part={part} ({what}, {size}, on line {element.line})")
        count += len(rings)
    return listed(offers[:MAX_OFFERS]) if offers else ""
