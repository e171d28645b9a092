"""Walk a drawing's tree as a browser does, and list what each element paints."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from ....core.numerics.arrays import Array
from ....errors import InputError
from .. import regions
from ..markup import LINE
from ..ring import MAX_POINTS, LimitError, check_depth, check_item_count, check_items
from .colours import MIN_OPACITY, UNKNOWN_PAINT, Paint, parse_opacity, parse_paint
from .elements import SHAPE_TAGS, PaintedElement
from .features import (
    has_markers,
    is_displayed,
    is_switch_candidate,
    sets_any,
    unsupported_effect,
    unsupported_stroke_feature,
)
from .lengths import normalized_diagonal, parse_length, parse_position, parse_size
from .masks import shown_region
from .paths import Subpath, flatten_path_data
from .shapes import bounding_path_data, shape_path_data
from .strokes import stroke_subpaths
from .style import Style, StyleSheet, referenced_id
from .transforms import (
    parse_transform,
    parse_transform_origin,
    shift_and_scale,
    transform_points,
    transform_region,
)
from .viewports import Context, enter_viewport, outermost_viewport, rectangle, unit_square_to_box

_CONTAINER_TAGS = ("g", "a", "switch", "svg")
# Elements of which only a bounding box is known, with their names in messages.
_UNSUPPORTED_TAGS = {"text": "text", "image": "an embedded image", "foreignobject": "embedded HTML"}
MAX_STOPS = 16  # a gradient with more is not searched for one plain colour
MARKER_SIZE = 6  # in stroke widths: the usual size of an arrowhead


class SvgPainting:
    """What a drawing paints, in the units of its viewBox with y upwards.

    Attributes:
        elements: the `PaintedElement`s, in the order of painting.
        page: the rectangle of the viewBox, or else of the width and height; None without either.
        viewport: the page, with the margins that a browser adds if the aspect ratios differ.
        unsupported: a feature that is not drawn and could affect any element, or "".
    """

    def __init__(self, root: Element, tolerance: float):
        self._sheet = StyleSheet(root)
        self._tolerance = tolerance
        # Of several elements with one id, the first counts.
        self._by_id = {e.get("id"): e for e in reversed(list(root.iter())) if "id" in e.attrib}
        self._parents = {child: parent for parent in root.iter() for child in parent}
        self._element_count = 0
        self._point_count = 0
        self.unsupported = self._sheet.unsupported
        svg = next(root.iter("svg"), root)
        context, self.page, self.viewport = outermost_viewport(svg)
        self.elements = self._visit(svg, context, outermost=True)

    def _visit(
        self,
        element: Element,
        parent: Context,
        use_size: Style | None = None,
        outermost: bool = False,
    ) -> list[PaintedElement]:
        """What the element and its descendants paint.

        If a `use` refers to the element, `use_size` holds any width and height that it gives.
        """
        tag = element.tag
        is_used_symbol = tag == "symbol" and use_size is not None
        has_children = outermost or is_used_symbol or tag in (*_CONTAINER_TAGS, "use")
        if not (has_children or tag in SHAPE_TAGS or tag in _UNSUPPORTED_TAGS):
            return []
        check_depth(parent.depth)
        self._element_count += 1
        check_items(self._element_count, "elements, counting each `use` of them")
        style = self._sheet.computed_style(element, parent.style)
        # An element that only a style sheet hides is kept, without paint, and counts for `part=`.
        if not is_displayed(element, style) and self._sheet.is_hidden_inline(element):
            return []
        try:
            context = self._enter(element, style, parent)
            if tag in ("svg", "symbol") and not outermost:
                context = enter_viewport(context, style | (use_size or {}))
            painted = [] if has_children else [self._paint_element(element, context)]
        except LimitError:
            raise
        except InputError as error:
            return [_unreadable_element(element, error)]
        if has_children:
            painted = list(self._visit_children(element, context))
        return self._apply_mask(self._apply_clip_path(painted, context), context)

    def _visit_children(self, element: Element, context: Context) -> Iterator[PaintedElement]:
        if element.tag == "use":
            yield from self._visit_use(element, context)
            return
        children = list(element)
        if element.tag == "switch":
            children = [child for child in children if is_switch_candidate(child)][:1]
        for child in children:
            yield from self._visit(child, context)

    def _visit_use(self, use: Element, context: Context) -> Iterator[PaintedElement]:
        """An unpainted entry for the `use` itself, and then the copy that it makes."""
        href = use.get("href", "").strip()
        if href and not href.startswith("#"):
            self.unsupported = "a `use` of another file"
        yield PaintedElement("use", _line_number(use), direct=False)
        if (target := self._by_id.get(href[1:])) is not None:
            size = {k: v for k, v in context.style.items() if k in ("width", "height")}
            yield from self._visit(target, replace(context, direct=False), size)

    def _enter(self, element: Element, style: Style, parent: Context) -> Context:
        """The context inside an element, given the context of its parent."""
        transform = parent.transform @ self._own_transform(element, style, parent.viewport_size)
        if element.tag == "use":
            transform = transform @ shift_and_scale(parse_position(style, parent.viewport_size))
        opacity = parse_opacity(style.get("opacity", "1")) if is_displayed(element, style) else 0
        return replace(
            parent,
            transform=transform,
            style=style,
            opacity=parent.opacity * opacity,
            unsupported=unsupported_effect(element, style) or parent.unsupported,
            depth=parent.depth + 1,
        )

    def _own_transform(self, element: Element, style: Style, viewport_size: complex) -> Array:
        """The matrix of the element's `transform`, applied about its `transform-origin`."""
        matrix = parse_transform(style.get("transform", ""))
        if sets_any(style, "rotate", "scale", "translate", "offset-path") and element.tag != "text":
            self.unsupported = "the CSS properties rotate, scale and translate"
        if sets_any(style, "transform") and sets_any(style, "transform-origin", "transform-box"):
            if style.get("transform-box", "view-box") != "view-box":
                self.unsupported = "the CSS property transform-box"
            origin = parse_transform_origin(style.get("transform-origin", "0 0"), viewport_size)
            return shift_and_scale(origin) @ matrix @ shift_and_scale(-origin)
        return matrix

    def _paint_element(self, element: Element, context: Context) -> PaintedElement:
        """What a shape paints; or, for text and images, a box around what they may paint."""
        tag, style = element.tag, context.style
        fill, fill_opacity = self._resolve_paint("fill", context)
        stroke, stroke_opacity = self._resolve_paint("stroke", context)
        if tag in _UNSUPPORTED_TAGS:
            path_data = bounding_path_data(element, style, context.viewport_size)
            unsupported = _UNSUPPORTED_TAGS[tag]
            visible = fill or stroke or (tag != "text" and context.opacity)
            fill = UNKNOWN_PAINT if visible else ""
            stroke = ""
        else:
            path_data = shape_path_data(tag, style, context.viewport_size)
            unsupported = context.unsupported or ("a pattern" if fill == "pattern" else "")
        subpaths = self._flatten(path_data)
        width = _stroke_width(context) if stroke else 0
        scale = abs(np.linalg.det(context.transform[:2, :2])) ** 0.5
        return PaintedElement(
            tag,
            _line_number(element),
            [p._replace(points=transform_points(context.transform, p.points)) for p in subpaths],
            fill=fill if tag != "line" and scale else "",
            stroke=stroke if width > 0 and scale else "",
            fill_opacity=fill_opacity,
            stroke_opacity=stroke_opacity,
            stroke_width=width * scale,
            evenodd=style.get("fill-rule") == "evenodd",
            stroke_region=lambda: self._stroke_region(tag, subpaths, width, context),
            clip=context.clip,
            unsupported=unsupported,
            unsupported_in_stroke=unsupported_stroke_feature(tag, style),
            direct=context.direct and not (tag == "rect" and "%" in style.get("width", "")),
        )

    def _flatten(self, path_data: str) -> list[Subpath]:
        """Flatten a path, and count its points towards the limit for the whole drawing."""
        subpaths = flatten_path_data(path_data, self._tolerance)
        self._point_count += sum(len(path.points) for path in subpaths)
        check_item_count(self._point_count, "or more points", 2 * MAX_POINTS)
        return subpaths

    def _stroke_region(
        self, tag: str, subpaths: list[Subpath], width: float, context: Context
    ) -> shapely.Geometry:
        """The region of a stroke, made wide enough to cover its markers if it has any."""
        if has_markers(tag, context.style):
            width *= MARKER_SIZE
        region = stroke_subpaths(subpaths, context.style, width, self._tolerance)
        return transform_region(context.transform, region)

    def _resolve_paint(self, name: str, context: Context) -> tuple[Paint, float]:
        """The paint of the property "fill" or "stroke", or "" if it is unseen; and its opacity."""
        style = context.style
        text = style.get(name) or ("black" if name == "fill" else "none")
        if (server := self._by_id.get(referenced_id(text) or "")) is not None:
            paint, opacity = self._server_paint(server)
        else:  # a link to nothing may be followed by a colour to fall back on
            colour = text.partition(")")[2].strip() if text.startswith("url(") else text
            paint, opacity = parse_paint(colour, style.get("color", "black"))
        opacity *= context.opacity * parse_opacity(style.get(f"{name}-opacity", "1"))
        visible = opacity > MIN_OPACITY and style.get("visibility", "visible") == "visible"
        return paint if visible else "", opacity

    def _server_paint(self, server: Element) -> tuple[Paint, float]:
        """The colour of a gradient whose stops are all alike; or else the element's tag."""
        stops = set()
        for style in (self._sheet.declared[e] for e in server[:MAX_STOPS] if e.tag == "stop"):
            paint, opacity = parse_paint(style.get("stop-color", "black"), "")
            stops.add((paint, opacity * parse_opacity(style.get("stop-opacity", "1"))))
        plain = len(stops) == 1 and len(server) <= MAX_STOPS and all(paint for paint, _ in stops)
        return stops.pop() if plain else (server.tag, 1.0)

    def _apply_mask(self, painted: list[PaintedElement], context: Context) -> list[PaintedElement]:
        """Restrict what an element and its descendants paint to what its `mask` shows."""
        if not sets_any(context.style, "mask", "mask-image"):
            return painted
        mask = self._by_id.get(referenced_id(context.style.get("mask", "")) or "")
        points = np.concatenate([np.zeros(0), *(element.points for element in painted)])
        if not len(points) or not np.linalg.det(context.transform):
            return painted
        if mask is None or mask.tag != "mask":
            return _clipped(painted, None, "a mask")
        return _clipped(painted, self._mask_region(mask, points, context), "a mask")

    def _mask_region(
        self, mask: Element, points: Array, context: Context
    ) -> shapely.Geometry | None:
        """Like `_clip_region`, for a `mask`."""
        style = self._own_style(mask)
        transform = context.transform
        in_box = transform @ unit_square_to_box(points, transform)
        by_box = style.get("maskcontentunits") == "objectBoundingBox"
        inside = Context(
            in_box if by_box else transform, context.viewport_size, style, depth=context.depth + 1
        )
        content = [shape for child in mask for shape in self._visit(child, inside)]
        regions.check_crossings([path.points for shape in content for path in shape.subpaths])
        region = shown_region(content, by_alpha=style.get("mask-type") == "alpha")
        if region is None or sets_any(style, "mask"):
            return None
        # The mask's own rectangle is in units of the bounding box, unless it says otherwise.
        size = context.viewport_size
        if style.get("maskunits") != "userSpaceOnUse":
            transform, size = in_box, 1 + 1j
        style = {"x": "-10%", "y": "-10%", "width": "120%", "height": "120%"} | style
        window = rectangle(parse_position(style, size), parse_size(style, size))
        return region & shapely.make_valid(transform_region(transform, window))

    def _own_style(self, element: Element) -> Style:
        """The style of an element where it is defined, and not where it is referred to."""
        parent = self._parents.get(element)
        return self._sheet.computed_style(
            element, {} if parent is None else self._own_style(parent)
        )

    def _apply_clip_path(
        self, painted: list[PaintedElement], context: Context
    ) -> list[PaintedElement]:
        """Restrict what an element and its descendants paint to its `clip-path`, if it has one."""
        value = context.style.get("clip-path", "none")
        if value == "none":
            return painted
        clip_id = referenced_id(value)
        clip_path = self._by_id.get(clip_id or "")
        if clip_path is None or clip_path.tag != "clippath":  # a browser ignores a link to nothing
            return painted if clip_id else [replace(e, unsupported="a CSS clip") for e in painted]
        points = np.concatenate([np.zeros(0), *(element.points for element in painted)])
        if not len(points) or not np.linalg.det(context.transform):
            return painted
        region = self._clip_region(clip_path, points, context)
        return _clipped(painted, region, "a clip made of text or other clips")

    def _clip_region(
        self, clip_path: Element, points: Array, context: Context
    ) -> shapely.Geometry | None:
        """The region inside a `clipPath`, or None if it is made with unsupported features.

        `points` and `context` are those of the element that is clipped.
        """
        style = self._sheet.computed_style(clip_path, {})
        transform = context.transform @ parse_transform(style.get("transform", ""))
        if style.get("clippathunits") == "objectBoundingBox":
            transform = transform @ unit_square_to_box(points, context.transform)
        inside = Context(transform, context.viewport_size, style, depth=context.depth + 1)
        shapes = [shape for child in clip_path for shape in self._visit(child, inside)]
        if "clip-path" in style or any(shape.unsupported or shape.error for shape in shapes):
            return None
        declared = self._sheet.declared
        evenodd = any(declared[e].get("clip-rule") == "evenodd" for e in clip_path.iter())
        regions.check_crossings([path.points for shape in shapes for path in shape.subpaths])
        return shapely.union_all([replace(shape, evenodd=evenodd).fill_region for shape in shapes])


def _clipped(
    painted: list[PaintedElement], region: shapely.Geometry | None, feature: str
) -> list[PaintedElement]:
    """The elements cut to a region. If that is unknown, they depend on an unsupported feature."""
    if region is None:
        return [replace(e, unsupported=feature) for e in painted]
    return [replace(e, clip=region if e.clip is None else e.clip & region) for e in painted]


def _line_number(element: Element) -> int:
    return int(element.attrib[LINE])


def _unreadable_element(element: Element, error: InputError) -> PaintedElement:
    """An entry that holds the error, so that `part=` can still choose another element."""
    line = _line_number(element)
    message = f"In the element on line {line}: {error}"
    return PaintedElement(element.tag, line, fill=UNKNOWN_PAINT, error=message)


def _stroke_width(context: Context) -> float:
    """The width of the stroke, in the element's own coordinates."""
    text = context.style.get("stroke-width", "1")
    return parse_length(text, normalized_diagonal(context.viewport_size))
