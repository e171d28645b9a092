"""The geometry of each kind of element, as path data: the language of a path's `d` attribute."""

from xml.etree.ElementTree import Element

from .lengths import (
    normalized_diagonal,
    parse_length,
    parse_number_list,
    parse_position,
    parse_size,
)
from .style import Style


def shape_path_data(tag: str, style: Style, viewport_size: complex) -> str:
    """The path that is equivalent to a shape element. It is empty if the shape draws nothing."""
    if tag == "path":
        return "" if style.get("d", "none").strip() == "none" else style["d"]
    if tag == "line":
        x1, y1, x2, y2 = _lengths(style, viewport_size, "x1", "y1", "x2", "y2")
        return f"M {x1} {y1} L {x2} {y2}"
    if tag in ("polygon", "polyline"):
        points = " ".join(map(repr, parse_number_list(style.get("points", ""))))
        close = "Z" if tag == "polygon" else ""
        return f"M {points} {close}" if points else ""
    if tag == "rect":
        return _rect(style, viewport_size)
    return _ellipse(tag, style, viewport_size)


def bounding_path_data(element: Element, style: Style, viewport_size: complex) -> str:
    """Rectangles around all that a text, an image or embedded HTML may paint."""
    if element.tag == "text":
        return _text_boxes(element, style, viewport_size)
    corner, size = parse_position(style, viewport_size), parse_size(style, viewport_size)
    return _box(corner.real, corner.imag, size.real, size.imag)


def _lengths(style: Style, viewport_size: complex, *names: str) -> list[float]:
    """The named properties in pixels, each 0 by default."""

    def whole(name: str) -> float:
        if name == "r":
            return normalized_diagonal(viewport_size)
        vertical = name in ("y", "cy", "ry", "y1", "y2", "height")
        return viewport_size.imag if vertical else viewport_size.real

    return [parse_length(style.get(name) or "0", whole(name)) for name in names]


def _radii(style: Style, viewport_size: complex) -> list[float]:
    """The properties `rx` and `ry`. If only one is given, it stands for both."""
    given = [name for name in ("rx", "ry") if style.get(name, "auto") != "auto"]
    return _lengths(style, viewport_size, given[0], given[-1]) if given else [0, 0]


def _rect(style: Style, viewport_size: complex) -> str:
    rx, ry = _radii(style, viewport_size)
    x, y, width, height = _lengths(style, viewport_size, "x", "y", "width", "height")
    rx, ry = min(rx, width / 2), min(ry, height / 2)
    if rx > 0 and ry > 0:
        return _rounded_box(x, y, width, height, rx, ry)
    return _box(x, y, width, height) if width > 0 and height > 0 else ""


def _ellipse(tag: str, style: Style, viewport_size: complex) -> str:
    """A circle or an ellipse, as a box whose rounded corners take up its whole sides."""
    if tag == "circle":
        rx, ry = _lengths(style, viewport_size, "r", "r")
    else:
        rx, ry = _radii(style, viewport_size)
    cx, cy = _lengths(style, viewport_size, "cx", "cy")
    return _rounded_box(cx - rx, cy - ry, 2 * rx, 2 * ry, rx, ry) if rx > 0 and ry > 0 else ""


def _box(x: float, y: float, width: float, height: float) -> str:
    return f"M {x} {y} h {width} v {height} h {-width} z"


def _rounded_box(x: float, y: float, width: float, height: float, rx: float, ry: float) -> str:
    right, bottom = x + width, y + height
    arc_to = f"A {rx} {ry} 0 0 1"
    return (
        f"M {x + rx} {y} "
        f"H {right - rx} {arc_to} {right} {y + ry} "
        f"V {bottom - ry} {arc_to} {right - rx} {bottom} "
        f"H {x + rx} {arc_to} {x} {bottom - ry} "
        f"V {y + ry} {arc_to} {x + rx} {y} Z"
    )


def _text_boxes(text: Element, style: Style, viewport_size: complex) -> str:
    """A generous box for each span of the text, estimated from its number of characters."""
    em = float(style["font-size"])
    share_before_anchor = {"middle": 0.5, "end": 1}.get(style.get("text-anchor", ""), 0)
    position: Style = {}
    boxes = []
    for span in text.iter():
        for axis in ("x", "y"):  # each may list a value for every character; the first is enough
            if values := span.get(axis, "").strip(" ,"):
                position[axis] = values.replace(",", " ").split()[0]
        anchor = parse_position(position, viewport_size)
        words = "".join(span.itertext()).split()
        if width := 0.75 * em * len(" ".join(words)):
            left = anchor.real - share_before_anchor * width
            boxes.append(_box(left, anchor.imag - em, width, 1.3 * em))
    return " ".join(boxes)
