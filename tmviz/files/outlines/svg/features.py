"""Questions about one element's style: whether it shows, and whether it needs what is not drawn."""

import re
from xml.etree.ElementTree import Element

from .style import Style, referenced_id

_ANIMATION_TAGS = ("animate", "animatetransform", "animatemotion", "set")


def is_displayed(element: Element, style: Style) -> bool:
    """False for `display: none`, which does not apply to a `symbol`."""
    return style.get("display") != "none" or element.tag == "symbol"


def is_switch_candidate(child: Element) -> bool:
    """Whether a browser that is set to English may choose this child of a `switch`."""
    return (
        "requiredextensions" not in child.attrib
        and "en" in child.get("systemlanguage", "en")
        and child.tag not in ("title", "desc", "metadata")
    )


def sets_any(style: Style, *names: str) -> bool:
    """Whether any of these properties has a value that turns it on."""
    return any(style.get(name, "none") not in ("none", "normal", "") for name in names)


def unsupported_effect(element: Element, style: Style) -> str:
    """The name of an effect on the element and its children that is not drawn, or ""."""
    if sets_any(style, "filter"):
        return "a filter"
    has_animation_child = any(child.tag in _ANIMATION_TAGS for child in element)
    if has_animation_child or sets_any(style, "animation", "animation-name"):
        return "an animation"
    if sets_any(style, "mix-blend-mode"):
        return "a CSS blend mode"
    return ""


def unsupported_stroke_feature(tag: str, style: Style) -> str:
    """The name of a feature of the element's stroke that is not drawn, or ""."""
    if has_markers(tag, style):
        return "markers"
    if re.search("[1-9]", style.get("stroke-dasharray", "")):
        return "a dashed stroke"
    if style.get("vector-effect", "none") != "none":
        return "a non-scaling stroke"
    return ""


def has_markers(tag: str, style: Style) -> bool:
    """Whether symbols such as arrowheads are drawn at the element's vertices."""
    names = ("marker", "marker-start", "marker-mid", "marker-end")
    takes_markers = tag in ("path", "line", "polygon", "polyline")
    return takes_markers and any(referenced_id(style.get(name, "")) for name in names)
