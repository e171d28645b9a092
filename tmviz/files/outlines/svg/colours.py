"""Colours and opacities, as far as they decide whether paint can be seen."""

import re
from functools import lru_cache
from typing import Any

import numpy as np
from tinycss2 import color4, color5

# The value of a fill or stroke: red, green and blue from 0 to 1, or "" for no paint. Any other
# string stands for paint whose colour is not known, such as a gradient.
Paint = tuple[float, float, float] | str
WHITE: Paint = (1.0, 1.0, 1.0)
UNKNOWN_PAINT: Paint = "?"
# One colour that only a browser can work out. Unlike a gradient, it may well be the page's.
UNKNOWN_COLOUR: Paint = "a computed colour"
COLOUR_TOLERANCE = 0.04  # two colours that differ by less in each channel look the same
MIN_OPACITY = 0.03  # fainter paint is ignored; icon sets give their invisible page 0.01
MAX_LENGTH = 200  # characters of a colour that are read

_NO_PAINT = "none", "context-fill", "context-stroke"
# What browsers accept and tinycss2 does not: formulas, channels in mixed units, system colours.
_COMPUTED = re.compile(
    r"(color-mix|contrast-color|light-dark)\(.*\)|[a-z]+\((\s*from\s|.*[a-z]\().*\)"
    r"|(rgb|hsl)a?\((\s*[-+.\d]+[%a-z]*\s+){2}[-+.\d]+%?\s*(/.*)?\)"
    r"|canvas|field|mark|menu|window|highlight|[a-z]+text|button(face|border)|accentcolor"
)
# From CIE XYZ with the white point D65 to linear sRGB, as in IEC 61966-2-1.
_XYZ_TO_RGB = np.array(
    [[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]]
)


def is_valid_paint(text: str) -> bool:
    """Whether a browser accepts this value. It ignores a declaration with any other."""
    text = text[:MAX_LENGTH].lower()
    keywords = (*_NO_PAINT, "currentcolor", "inherit", "initial", "unset")
    return text in keywords or text.startswith("url(") or "var(" in text or bool(_colour(text))


def parse_paint(text: str, current: str) -> tuple[Paint, float]:
    """A CSS colour and its opacity. `current` is the value of `currentColor`."""
    text = (current if text.lower() == "currentcolor" else text)[:MAX_LENGTH].lower()
    return _colour(text) or ("", 0)


@lru_cache(1024)  # a drawing has few colours, on many elements
def _colour(text: str) -> tuple[Paint, float] | None:
    """The colour and its opacity on a light page, or None if the text is no colour."""
    try:
        colour = color5.parse_color(text, ["light"])
        if isinstance(colour, color4.Color) and colour.space in color4.COLOR_SPACES:
            red, green, blue = np.clip(_srgb(colour), 0, 1).tolist()
            return (red, green, blue), colour.alpha
    except (ValueError, ArithmeticError, LookupError, AttributeError, TypeError, RecursionError):
        pass  # tinycss2 raises these for a function with the wrong arguments
    return (UNKNOWN_COLOUR, 1.0) if _COMPUTED.fullmatch(text) else None


def _srgb(colour: Any) -> Any:
    """A colour of tinycss2 in sRGB. Greys are exact, and hues from other gamuts approximate."""
    space = colour.space
    if space in ("hsl", "hwb"):
        return colour.to("srgb").coordinates
    if space in ("lab", "lch", "xyz-d50"):
        linear = _XYZ_TO_RGB @ (
            np.divide(color4.D65, color4.D50) * colour.to("xyz-d50").coordinates
        )
    elif space in ("oklab", "oklch", "xyz", "xyz-d65"):
        xyz = colour.to("xyz").coordinates if space[0] == "o" else _channels(colour)
        linear = _XYZ_TO_RGB @ xyz
    elif space == "srgb-linear":
        linear = _channels(colour)
    else:
        return _channels(colour)
    return np.where(linear < 0.0031308, 12.92 * linear, 1.055 * abs(linear) ** (1 / 2.4) - 0.055)


def _channels(colour: Any) -> Any:
    return np.array([x or 0.0 for x in colour.coordinates])  # the keyword `none` gives None


def parse_opacity(text: str) -> float:
    """A number or a percentage, clamped to [0, 1]. Anything else counts as opaque."""
    try:
        value = float(text.removesuffix("%"))
    except ValueError:
        return 1.0
    return min(1.0, max(0.0, value / 100 if "%" in text else value))


def is_same_colour(a: Paint, b: Paint) -> bool:
    """Whether both are known colours that look the same."""
    if isinstance(a, str) or isinstance(b, str):
        return False
    return bool(np.abs(np.subtract(a, b)).max() < COLOUR_TOLERANCE)
