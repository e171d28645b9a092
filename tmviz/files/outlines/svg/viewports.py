"""The coordinate systems of a drawing, and the state that an element passes to its children."""

from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ....core.numerics.arrays import Array
from ....errors import InputError
from .lengths import MAX_COORDINATE, parse_length, parse_position, parse_size
from .style import Style
from .transforms import (
    parse_view_box,
    shift_and_scale,
    transform_points,
    transform_region,
    view_box_transform,
)

DEFAULT_VIEWPORT_SIZE = 300 + 150j  # a browser's, for a drawing that states no size


@dataclass(frozen=True)
class Context:
    """The state that an element passes on to its children."""

    transform: Array  # from the element's coordinates to the drawing's
    viewport_size: complex  # what percentages refer to
    style: Style
    opacity: float = 1  # the product over the element and its ancestors
    depth: int = 0
    # These three are as in `PaintedElement`.
    clip: shapely.Geometry | None = None
    unsupported: str = ""
    direct: bool = True


def unit_square_to_box(points: Array, transform: Array) -> Array:
    """The map onto the points' bounding box, in the coordinates from which `transform` starts."""
    z = transform_points(np.linalg.inv(transform), points)
    corner = complex(z.real.min(), z.imag.min())
    return shift_and_scale(corner, complex(np.ptp(z.real), np.ptp(z.imag)))


def outermost_viewport(
    svg: Element,
) -> tuple[Context, shapely.Polygon | None, shapely.Polygon | None]:
    """The initial context, and the `page` and `viewport` of `SvgPainting`."""
    view_box, size = parse_view_box(svg.attrib), _stated_size(svg)
    flip_y = shift_and_scale(0, 1 - 1j)
    if not view_box:
        page = transform_region(flip_y, rectangle(0j, size)) if size else None
        return Context(flip_y, size or DEFAULT_VIEWPORT_SIZE, {}), page, page
    box_corner, box_size = complex(*view_box[:2]), complex(*view_box[2:])
    size = size or box_size
    fit = view_box_transform(view_box, size, svg.get("preserveaspectratio", ""))
    x_scale, y_scale = fit[0, 0], fit[1, 1]
    # Keep the viewBox's units in y, and stretch x as the browser does.
    transform = flip_y @ shift_and_scale(0, complex(x_scale / y_scale, 1))
    page = transform_region(transform, rectangle(box_corner, box_size))
    if not 0 < min(x_scale, y_scale) <= max(x_scale, y_scale) < MAX_COORDINATE:
        raise InputError("Its viewBox does not fit its size. Correct them.")
    viewport = transform_region(transform @ np.linalg.inv(fit), rectangle(0j, size))
    return Context(transform, box_size, {}), page, viewport


def _stated_size(svg: Element) -> complex:
    """The drawing's width and height in pixels, or 0 unless both are positive absolute lengths."""
    try:
        width, height = parse_length(svg.get("width", "")), parse_length(svg.get("height", ""))
    except InputError:
        return 0j
    return complex(width, height) if width > 0 and height > 0 else 0j


def enter_viewport(context: Context, style: Style) -> Context:
    """The context inside a nested `svg` or a `symbol`, which has its own coordinates and clip."""
    corner = parse_position(style, context.viewport_size)
    size = parse_size(style, context.viewport_size)
    transform = context.transform @ shift_and_scale(corner)
    clip = context.clip
    if style.get("overflow") not in ("visible", "auto"):
        window = transform_region(transform, rectangle(0j, size))
        clip = window if clip is None else shapely.make_valid(window) & clip
    if view_box := parse_view_box(style):
        fit = view_box_transform(view_box, size, style.get("preserveaspectratio", ""))
        transform = transform @ fit
        size = complex(*view_box[2:])
    return replace(context, transform=transform, clip=clip, viewport_size=size)


def rectangle(corner: complex, size: complex) -> shapely.Polygon:
    opposite = corner + size
    return shapely.box(corner.real, corner.imag, opposite.real, opposite.imag)
