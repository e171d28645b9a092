"""Read the outline of the shape that a browser shows for an SVG drawing on a white page.

The shape stands as it is drawn, so y is negated. `painting` lists what each element paints,
`foreground` removes backgrounds and frames, `chart` sets grids and axes aside, and `outline` turns
the rest into one polygon. Text, images, filters and the like are not drawn; a drawing is refused if
they could change its outline.

No library does the painting, because none does as well on the 202 drawings of
tests/benchmarks/morphs.py. This code reads all 71 that paint one piece and misreads none, whereas
picosvg 0.23 reads 65 of the 71, svgelements 1.9 misreads 4, and resvg and its simplifier usvg each
misread 1. The last two also lose a polygon's exact vertices, and svgelements silently ignores a
transform that it cannot read.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ....errors import InputError
from .. import regions
from ..ring import Ring
from .chart import Chart
from .elements import PaintedElement, UnsupportedFeature, unsupported_feature_error
from .foreground import separate_foreground
from .numbering import closed_elements, in_order_of_parts, listed_parts
from .outline import element_outlines, painted_outline
from .painting import SvgPainting
from .single_polygon import shows_all, single_polygon_outline


def ring(root: Element, tolerance: float, with_hole: bool = False) -> Ring:
    """The outer boundary of the largest piece that the drawing paints.

    Curves are followed to within `tolerance`, as a fraction of the diameter. A drawing of just one
    polygon gives that polygon's own vertices, and a chart gives the shape that it shows. If
    `with_hole` is set, a single polygon is read as it is painted, since paint can make its hole.
    """
    with _refusing_extreme_numbers():
        painting = SvgPainting(root, tolerance)
        if painting.unsupported:
            raise unsupported_feature_error(painting.unsupported)
        for element in painting.elements:
            if element.error:
                raise InputError(element.error)
        foreground, background = separate_foreground(painting)
        chart = Chart(foreground)
        if len(chart.guides) and (shape := _shape_in_chart(painting, chart, tolerance)):
            return shape
        regions.check_crossings([path.points for e in foreground for path in e.subpaths])
        if not with_hole and (polygon := single_polygon_outline(painting, foreground)):
            return polygon
        try:
            return painted_outline(foreground, background, painting.viewport, tolerance, with_hole)
        except UnsupportedFeature as error:
            offers = listed_parts(painting, chart.candidates, tolerance)
            raise InputError(
                f"{error} Or choose from {offers}." if offers else str(error)
            ) from None


def _shape_in_chart(painting: SvgPainting, chart: Chart, tolerance: float) -> Ring | None:
    """The one shape that a chart shows, or an error that lists the candidates.

    It is None if the long lines seem to be part of the shape. That is so if they lie inside it, or
    if they do not cross and the drawing has no closed shape.
    """
    if not (chart.is_grid or chart.candidates or chart.panels) or chart.has_guides_inside_shape():
        return None
    shape = chart.only_shape()
    rings = element_outlines(shape, tolerance) if shape and _is_whole(shape, painting) else []
    if len(rings) == 1:
        return rings[0].with_notes("Left out the grid lines, axes and labels around it.")
    rest = [e for e in chart.elements if e not in chart.panels or not chart.candidates]
    if polygon := single_polygon_outline(painting, rest):
        return polygon
    offers = listed_parts(painting, chart.candidates or closed_elements(painting), tolerance)
    remedy = "No element in it is a closed shape. Draw the outline as one polygon or path."
    raise InputError(
        "It has a grid or axes, and it is not clear which shape is meant. "
        + (f"Choose from {offers}." if offers else remedy)
    )


def _is_whole(shape: PaintedElement, painting: SvgPainting) -> bool:
    """Whether the element shows all of its own outline."""
    region = regions.enclosed([path.points for path in shape.subpaths])
    size = regions.diameter(shape.points)
    shown = all(shows_all(window, region, size) for window in (shape.clip, painting.viewport))
    return shown and shape.unsupported in ("", "a pattern")


def parts(root: Element, tolerance: float) -> list[Ring]:
    """The outline of each shape element, painted or not, in the order in which `part=` counts."""
    with _refusing_extreme_numbers():
        shapes = in_order_of_parts(SvgPainting(root, tolerance))
        return [outline for shape in shapes for outline in element_outlines(shape, tolerance)]


@contextmanager
def _refusing_extreme_numbers() -> Iterator[None]:
    """Report a failure of the arithmetic or of shapely as an error in the file."""
    try:
        yield
    except (shapely.errors.ShapelyError, np.linalg.LinAlgError, ArithmeticError):
        raise InputError(
            "Its numbers are too large or too small to draw with. Export it again as plain SVG."
        ) from None
