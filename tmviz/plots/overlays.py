"""The user's own layers. They are given on the source, and mapped to each plot of a picture."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array, PointList, point_list
from ..errors import InputError, bounded
from .sampling import map_paths
from .scene import Dots, Fill, Lines, PlaneMap, Plot, Text, closed, paths_of, with_paths
from .style import COLOURS, palette

PIECES = 100  # a path is cut into about so many, to find where it leaves the domain
MARKERS = "circle", "square", "triangle", "x"

Overlay = Fill | Lines | Dots | Text


def checked_overlays(overlays: Overlay | Iterable[Overlay | PointList]) -> list[Overlay]:
    """Check the value of `overlays=`, and convert it to layers of arrays.

    A plain list of points becomes a red line.
    """
    if isinstance(overlays, Overlay):
        return [_checked(overlays)]
    if (
        isinstance(overlays, str)
        or not np.iterable(overlays)
        or any(map(np.isscalar, given := list(overlays)))
    ):
        raise InputError(
            "overlays= takes a list of layers, such as [tmviz.plots.Lines([curve]), "
            "tmviz.plots.Dots(points)]. For one curve, write overlays=[curve]."
        )
    return [_checked(a if isinstance(a, Overlay) else Lines([_points(a)], "red", 2)) for a in given]


def _points(z: Any) -> Array:
    """Convert one point or a list of them to a vector. Unlike a domain's, they may be NaN."""
    with suppress(TypeError, ValueError):
        if (array := np.atleast_1d(np.asarray(z, complex))).ndim == 1:
            return array
    return point_list(z, "overlay point")


def _paths(paths: Any) -> list[Array]:
    """Convert a list of paths, or one path of complex numbers, to a list of vectors."""
    given = list(paths) if np.iterable(paths) else [paths]
    return [_points(path) for path in ([given] if any(map(np.isscalar, given)) else given)]


def _checked(layer: Overlay) -> Overlay:
    if isinstance(layer, Fill | Lines):
        bounded(getattr(layer, "width", 1), "An overlay's width", 0, 100)
        layer, colours = with_paths(layer, _paths(paths_of(layer))), [layer.colour]
    elif isinstance(layer, Dots):
        layer = replace(layer, z=_points(layer.z), size=bounded(layer.size, "A dot's size", 0, 100))
        _check_count(layer, len(layer.colours), "colours")
        if layer.marker not in MARKERS:
            raise InputError(f"There is no marker {layer.marker!r:.40}. Use {', '.join(MARKERS)}.")
        colours = [*layer.colours, layer.edge]
    else:
        words = (
            layer.words
            if np.iterable(layer.words) and not isinstance(layer.words, str)
            else [layer.words]
        )
        layer = replace(layer, z=_points(layer.z), words=list(map(str, words)))
        _check_count(layer, len(layer.words), "words")
        _check_count(
            layer, np.size(layer.shift) if np.ndim(layer.shift) else len(layer.z), "shifts"
        )
        colours = [layer.colour]
    for colour in colours:
        if not (isinstance(colour, str) and colour in palette("light")):
            raise InputError(
                f"There is no colour {colour!r:.40}. Use one of: {', '.join(COLOURS)}."
            )
    return layer


def _check_count(layer: Dots | Text, count: int, noun: str) -> None:
    if count != len(layer.z):
        raise InputError(f"An overlay has {len(layer.z)} points and {count} {noun}. Give as many.")


def with_overlays(plot: Plot, overlays: Sequence[Overlay]) -> Plot:
    """Add the overlays' images to a plot, under its outline and its marks.

    A plot with no `from_source` map is returned as it is.
    """
    if not (overlays and (f := plot.from_source)):
        return plot
    images = [a if f is np.asarray else overlay_image(f, a, plot.box.size) for a in overlays]
    top = [*plot.outline_and_marks, *plot.marks.beside, *plot.marks.inside]
    under = [layer for layer in plot.layers if layer not in top]
    return replace(plot, layers=[*under, *images, *(a for a in plot.layers if a in top)])


def mapped_layer(f: PlaneMap, layer: Overlay, size: float) -> Overlay:
    """Map a layer by f, for a plot that is `size` across. Parts outside the source are dropped."""
    if isinstance(layer, Fill):
        rings = [_subdivided(closed(ring)) for ring in layer.rings if len(ring) > 2]
        return replace(layer, rings=map_paths(f, rings, size))
    if isinstance(layer, Lines):
        pieces = [piece for path in layer.paths for piece in _inside(path, f)]
        return replace(layer, paths=map_paths(f, pieces, size))
    w = np.asarray(f(layer.z))
    keep = np.flatnonzero(np.isfinite(w)).tolist()
    if isinstance(layer, Dots):
        return replace(
            layer,
            z=w[keep],
            colour=layer.colour
            if isinstance(layer.colour, str)
            else [layer.colour[i] for i in keep],
        )
    return Text(w[keep], [layer.words[i] for i in keep], layer.shifts[keep], layer.colour)


overlay_image = singledispatch(mapped_layer)  # a map across glued sides has its own


def _subdivided(path: Array) -> Array:
    parts = max(PIECES // len(path), 1)
    return np.interp(np.arange((len(path) - 1) * parts + 1) / parts, np.arange(len(path)), path)


def _inside(path: Array, f: PlaneMap) -> list[Array]:
    """The parts of a path on which f is finite."""
    if len(path) < 2:
        return []
    z = _subdivided(np.where(np.isfinite(path), path, np.nan))
    good = np.isfinite(f(z))
    cuts = 1 + np.flatnonzero(np.diff(good))
    return [
        part for part, ok in zip(np.split(z, cuts), np.split(good, cuts)) if ok[0] and len(ok) > 1
    ]
