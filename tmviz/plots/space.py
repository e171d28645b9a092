"""Teichmüller space on the left, and the shape at a chosen point on the right."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import combinations
from string import ascii_uppercase as NAMES
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.numerics.arrays import Array
from ..core.numerics.work import checkpoint
from ..errors import ConvergenceError
from ..geometry.slices import Place, Segment, Slice, identity
from ..maps.teichmuller import TeichmullerMap
from .maps import map_picture
from .scene import Box, Dots, Fill, Layer, Lines, Plot, Text, closed
from .shapes import NOMINAL, shape_of
from .space_background import Background, background_of
from .style import mark

BALL = 0.2  # the unit ball is scaled down to fit, and to a radius of this share of the picture
SCALES = np.outer(10.0 ** -np.arange(6), [1, 0.5, 0.25]).ravel()
MAX_K = 50  # beyond it, a checkerboard's image is unreadable, and takes many seconds
OFF_SLICE = "A dashed line stands for a geodesic that leaves the surface. Its length is true."
PROJECTED = "A hollow point lies off the surface, at its true distance from the base."
ONLY_BASE = "In this surface, circles are about the base."

A = TypeVar("A")
B = TypeVar("B")


@dataclass(frozen=True)
class Options:
    """What to show besides the points. `SpacePlot` describes each."""

    circles: tuple[float, ...] = ()
    about: str = "base"
    ball: bool = False
    shapes: bool | None = None


class SpacePart(NamedTuple):
    """The left plot, its caption, and its background with any small shapes."""

    plot: Plot
    caption: str
    background: Background


def shape_plot(space: Slice, f: TeichmullerMap, name: str, with_pattern: bool) -> Plot:
    """The target of a point, with the image of a checkerboard on the base or without."""
    z, inside = space.place(f)
    label = space.label(z) if inside else ""
    title = f"{name}: {label}, K = {f.K:.4f}" if label else f"{name}: K = {f.K:.4f}"
    plot = (
        map_picture(f, cells=8).plots[1]
        if with_pattern and f.K < MAX_K
        else shape_of(f.target).plot("").with_source_map(f)
    )
    return replace(plot, title=title)


def space_plot(
    space: Slice,
    points: Sequence[TeichmullerMap],
    chosen: int,
    options: Options,
    preview: bool,
    background: Background | None = None,
) -> SpacePart:
    """Draw points in a slice, on the given background or else on one that holds them.

    A preview leaves out all that is too slow to follow the chosen point.
    """
    f, base, failures = points[chosen], _base(space), list[str]()
    inside = space.place(f).inside
    at_point = options.about == "point" and space.has_all_circles and inside
    radii = () if preview and at_point else sorted(options.circles)
    pairs = list(combinations(points, 2)) or ([] if preview else [(base, f)])
    circles = _try_each(partial(space.circle, f if at_point else base), radii, failures)
    segments = list(_try_each(lambda pair: _segment(space, *pair), pairs, failures).values())
    balls = _try_each(space.ball, [f] if options.ball and inside and not preview else [], failures)
    places, centre = [space.place(point) for point in points], space.place(base).z
    z = np.array([place.z for place in places])
    content = np.concatenate([z, [centre], *circles.values(), *(part.path for part in segments)])
    if not background:
        background = background_of(space, content[np.isfinite(content)])
        if shows_shapes(space, options, len(z)) and not preview:
            background = background._replace(
                layers=background.layers + _small_shapes(space, background)
            )
    handles: list[Layer] = [Dots(z, point_colours(places, chosen), 21), Text(z, NAMES[: len(z)])]
    layers = [
        *background.layers,
        *_circle_layers(circles),
        *(
            layer
            for ball in balls.values()
            for layer in _ball_layers(z[chosen], ball, background.box)
        ),
        *_segment_layers(segments),
        *(_lengths(segments, np.append(z, centre), background.box) if len(z) > 1 else ()),
        Dots(np.array([centre]), "ink", 9, "x", label="the base"),
        *handles,
    ]
    notes = {
        OFF_SLICE: any(not part.inside for part in segments),
        PROJECTED: any(not place.inside for place in places),
        ONLY_BASE: radii and options.about == "point" and not at_point,
    }
    caption = " ".join([space.caption, *filter(notes.get, notes), *failures[:1]])
    plot = Plot(space.title, background.box, layers, outline_and_marks=handles)
    return SpacePart(plot, caption, background)


def point_colours(places: Sequence[Place], chosen: int | None) -> list[str]:
    """The chosen point is orange, and one that lies off the slice is hollow."""
    plain = ["faint" if place.inside else "paper" for place in places]
    return ["orange" if i == chosen else colour for i, colour in enumerate(plain)]


def _try_each(find: Callable[[A], B], items: Iterable[A], failures: list[str]) -> dict[A, B]:
    """Call `find` on each item. If that fails, the item is left out and `failures` says why."""
    found = {}
    for item in items:
        checkpoint()
        try:
            found[item] = find(item)
        except ConvergenceError as error:
            failures.append(f"A part of the picture is left out. {str(error).split('. ')[0]}.")
    return found


@lru_cache(maxsize=8)
def _base(space: Slice) -> TeichmullerMap:
    """One object for the base, so that `_segment`'s cache knows it again."""
    return identity(space.base)


@lru_cache(maxsize=64)
def _segment(space: Slice, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
    return space.segment(f, g)


def _circle_layers(circles: dict[float, Array]) -> list[Layer]:
    radii = [f"{radius:g}" for radius, circle in circles.items() if len(circle)]
    name = f"{'radii' if len(radii) > 1 else 'radius'} {', '.join(radii)}"
    return [Lines(list(circles.values()), "blue", 2, label=name)] if radii else []


def _ball_layers(centre: complex, ball: Array, box: Box) -> list[Layer]:
    if not len(ball):
        return []
    fits = box.holds(centre + SCALES[:, None] * ball).all(axis=1)
    scale = SCALES[np.argmax(fits & (SCALES * np.abs(ball).max() < BALL * box.size))]
    ring = [centre + scale * ball]
    return [Fill(ring, "green 2"), Lines(ring, "green", 1.6, label=f"unit ball, × {scale:g}")]


def _segment_layers(segments: Sequence[Segment]) -> list[Layer]:
    return [
        Lines([part.path for part in segments if part.inside is inside], "red", 2.2, not inside)
        for inside in (True, False)
    ]


def _lengths(segments: Sequence[Segment], points: Array, box: Box) -> list[Layer]:
    """Each geodesic's length, at the place beside it that is clearest of all else."""
    layers: list[Layer] = []
    pixel, steps = box.size / NOMINAL, np.linspace(0, 1, 21)
    paths = [_evenly(part.path, steps) for part in segments]
    taken = points
    for part, path in sorted(zip(segments, paths), key=lambda pair: pair[0].length):
        if path[0] == path[-1]:
            continue
        normal = 1j * np.sign(path[7:16] - path[5:14]) * np.array([[1], [-1]])
        z, shifts = np.tile(path[6:15], 2), (29 * normal.real + 12j * normal.imag).ravel()
        places = z + pixel * shifts
        room = np.minimum(_room(places, taken, pixel), 2 * _room(places, np.ravel(paths), pixel))
        best = np.argmax(np.minimum(room, 19) - np.tile(np.abs(steps[6:15] - 0.5), 2))
        taken = np.append(taken, places[best])
        layers.append(Text(z[[best]], [f"{part.length:.4f}"], shifts[best], "red"))
    return layers


def _evenly(path: Array, shares: Array) -> Array:
    along = np.append(0, np.cumsum(np.abs(np.diff(path))))
    return np.asarray(np.interp(along[-1] * shares, along, path))


def _room(places: Array, others: Array, pixel: float) -> Array:
    """The distance in pixels from each label to the nearest of the others.

    Horizontal distances count a third, since a label is three times as wide as it is high.
    """
    gaps = (places[:, None] - others) / pixel
    return np.maximum(np.abs(gaps.real) / 3, np.abs(gaps.imag)).min(axis=1)


def shows_shapes(space: Slice, options: Options, points: int) -> bool:
    """Whether small shapes are laid out. By default, only where they are quick and hide nothing."""
    is_bare = points == 1 and not (options.circles or options.ball)
    return is_bare and space.is_quick if options.shapes is None else options.shapes


def _small_shapes(space: Slice, background: Background) -> list[Layer]:
    """The shapes at some positions, each drawn small around its position."""
    rings, z, numbers = [], [], []
    for spot in background.spots.tolist():
        if small := _small_shape(space, space.nearest(spot)):
            outline, punctures = small
            shown = np.flatnonzero(np.isfinite(punctures))
            rings.append(closed(spot + background.size * outline))
            z += [*(spot + background.size * punctures[shown])]
            numbers += [*shown]
    return [
        Fill(rings, "land"),
        Lines(rings, "soft", 1),
        Dots(np.array(z), [mark(i) for i in numbers], 5.5),
    ]


@lru_cache(maxsize=128)
def _small_shape(space: Slice, z: complex) -> tuple[Array, Array] | None:
    """The outline and the punctures at a position, within the unit disk. None if it is crowded."""
    checkpoint()
    with suppress(ConvergenceError):
        shape = shape_of(space.point(z).target)
        outline, punctures = max(shape.rings, key=len), shape.punctures
        seen = outline if shape.edges else punctures[np.isfinite(punctures)]
        centre = sum(Box.around(seen)) / 2
        radius = np.abs(seen - centre).max()
        with np.errstate(invalid="ignore"):  # a puncture at infinity
            if not shape.edges:
                return np.exp(2j * np.pi * np.arange(32) / 32), (punctures - centre) / radius * 0.72
            return (outline - centre) / radius, (punctures - centre) / radius
    return None
