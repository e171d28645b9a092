"""A picture as the part of a page's state that shows it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from ..plots import live
from ..plots.picture import Picture
from ..plots.scene import Plot

MAX_PLOTS = 4  # in one picture. Each has its own key, and is sent only if it has changed.
_encoded: WeakKeyDictionary[Plot, dict[int | None, Any]] = WeakKeyDictionary()


def serialize_plot(plot: Plot, side: int | None = None) -> dict[str, Any]:
    """A plot as JSON data, cached.

    If it is the editor of a `side`, its outline and marks are left out: the page draws those.
    """
    known = _encoded.setdefault(plot, {})
    if side not in known:
        layers = [
            layer for layer in plot.layers if side is None or layer not in plot.outline_and_marks
        ]
        known[side] = live.plot_data(replace(plot, layers=layers)) | {"side": side}
    return known[side]


def serialize_picture(picture: Picture | None, editable: bool = False) -> dict[str, Any]:
    """A picture as the keys "plot0" to "plot3", and "key" for its legend."""
    plots = picture.plots if picture else []
    sides: Sequence[int | None] = (
        picture.plot_sides if picture and editable else [None] * len(plots)
    )
    data = [*map(serialize_plot, plots, sides), *[None] * MAX_PLOTS]
    return {f"plot{i}": data[i] for i in range(MAX_PLOTS)} | {
        "key": live.key_entries(picture.key) if picture else []
    }


def empty_view_state() -> dict[str, Any]:
    """None for each key that only some views use.

    A page keeps any key that it is not sent, so each view must clear those of the others.
    """
    keys = "pointer", "probe", "film", "t", "playing", "bare", "brush", "help", "shape2"
    return dict.fromkeys(keys)
