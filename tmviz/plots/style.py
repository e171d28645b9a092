"""Colours and colour scales.

A layer names its colour by a role, such as "ink", and the theme gives each role its colour.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.ticker import MaxNLocator

from ..errors import InputError

THEMES = ("light", "dark")
FONT = 14  # pixels

# The punctures' colours, after Okabe and Ito's palette, which colour-blind readers tell apart.
_MARKS = ["#e69f00", "#56b4e9", "#00b083", "#f0e442", "#3d8fd1", "#ee7733", "#cc79a7", "#b5b5b5"]
_ROLES = {  # the colour of each role in the light theme, and in the dark one
    "ink": ("#1d2329", "#e8eaed"),
    "paper": ("#ffffff", "#111111"),
    "soft": ("#7b858f", "#8d97a1"),
    "faint": ("#d3d9df", "#3a4149"),
    "land": ("#f3f0e8", "#242a31"),  # the background of a domain
    "tile": ("#6c9fcb", "#4a82b4"),  # the dark parts of a pattern
    "blue": ("#1f6fb4", "#62aef0"),
    "orange": ("#d9731a", "#f2a04e"),
    "green": ("#008f68", "#35c79f"),
    "red": ("#c81e4a", "#ff6b8b"),
    "purple": ("#7d4fb5", "#bb94f0"),
    "deep blue": ("#1f6fb4", "#1f6fb4"),  # these two are for surfaces, which are always light
    "deep orange": ("#d9731a", "#d9731a"),
    "white": ("#ffffff", "#ffffff"),
    "black": ("#111111", "#111111"),
    "veil": ("#ffffff70", "#ffffff70"),  # translucent: a mesh over a field, or a hidden mark
    "shade": ("#00000066", "#00000066"),  # translucent: a hidden mark's border and number
    "dusk": ("#1d232908", "#00000014"),  # one layer of a globe's shading
    "check": ("#1d232930", "#ffffff38"),  # a checkerboard over tints
    **{f"mark{i}": (colour, colour) for i, colour in enumerate(_MARKS)},
    **{f"tint{i}": (colour + "55", colour + "55") for i, colour in enumerate(_MARKS)},
}
CURVE_COLOURS = "blue", "orange", "green", "red", "purple"  # of several curves, in turn
_OPACITIES = "1c", "36", "52", "70"  # of the shades of each, in hexadecimal
SHADES = len(_OPACITIES)
_ROLES |= {
    f"{role} {level}": (_ROLES[role][0] + opacity, _ROLES[role][1] + opacity)
    for role in CURVE_COLOURS
    for level, opacity in enumerate(_OPACITIES)
}

# The roles that users can count on. "ink" is the text's colour, and "paper" the page's.
COLOURS = "ink", "paper", "soft", "blue", "orange", "green", "red", "white", "black"


def palette(theme: str) -> dict[str, str]:
    """The colour of each role in a theme, as a hexadecimal string."""
    if theme not in THEMES:
        raise InputError(f"The theme must be 'light' or 'dark', not {theme!r:.40}.")
    return {role: pair[THEMES.index(theme)] for role, pair in _ROLES.items()}


def mark(i: int | np.integer, kind: str = "mark") -> str:
    """The role of puncture i's colour; with `kind="tint"`, that of its translucent version."""
    return f"{kind}{i % len(_MARKS)}"


def shade(role: str, level: int) -> str:
    """The role of a translucent shade of one of the `CURVE_COLOURS`. Level 0 is the faintest."""
    return f"{role} {level}"


@dataclass(frozen=True)
class Scale:
    """A colour bar: its name, its range, and the name of its colours for `colour_map`.

    `digits` is the number of decimals with which a page shows the value under the pointer.
    """

    name: str
    low: float
    high: float
    colours: str = "viridis"
    digits: int = 3
    unit: str = ""

    @property
    def ticks(self) -> dict[float, str]:
        """The values that are marked on the bar, with their labels."""
        locator = MaxNLocator(5, steps=[1, 2, 5, 9, 10] if self.unit == "°" else [1, 2, 5, 10])
        places = [float(f"{x:.6g}") for x in locator.tick_values(self.low, self.high)]
        return {
            x: f"{x:g}{self.unit}".replace("-", "−") for x in places if self.low <= x <= self.high
        }


ARGUMENT = Scale("arg μ", -180, 180, "cyclic", 0, "°")


@cache
def colour_map(name: str) -> Colormap:
    """Matplotlib's colour map of this name; or "cyclic", for arguments."""
    if name != "cyclic":
        return colormaps[name]
    # Turned so that real μ, the commonest, is blue or red, and not as dark or light as the page.
    return ListedColormap(np.roll(colormaps["twilight"](np.linspace(0, 1, 256)), 64, axis=0))


def round_up(x: float) -> float:
    """Round up to one significant digit, for the top of a scale."""
    unit = 10.0 ** np.floor(np.log10(max(x, 1e-12)))
    return float(f"{np.ceil(max(x, 1e-12) / unit) * unit:.1g}")
