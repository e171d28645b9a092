"""The "morph" view: the domain at a point of the Teichmüller geodesic from source to target."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, singledispatch
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, bounded
from ..evaluation import Pull
from ..maps.domain_map import cached_pull
from ..maps.teichmuller import TeichmullerMap
from ..quasiconformal.result import BeltramiMap
from .maps import image_plot, pattern_on
from .picture import Picture
from .plane_morph import last_puncture_at_infinity, plane_plot
from .puncture_paths import successors
from .scene import Box, Lines, Plot
from .shapes import Shape, shape_of

FOLLOW = 1.5  # the view moves with the shape if that shows the shape larger by this factor


def _at(f: Any, t: float) -> Any:
    """The map at the time t: on the geodesic, or else the one for t μ."""
    return f.frame(t) if isinstance(f, BeltramiMap) else f.geodesic(t)


@lru_cache(maxsize=2)
def _pull(f: TeichmullerMap) -> Pull:
    """A cached inverse of the source's chart, which all frames of a morph share."""
    return cached_pull(f.source)


class Framing(NamedTuple):
    """One box for all frames; None if the shapes are unbounded and too unlike to share one.

    If it `follows` the shape, it is relative to that shape's `centre_and_size`.
    """

    box: Box | None
    follows: bool

    @staticmethod
    def of(shapes: Sequence[Shape]) -> "Framing":
        whole, least = Box.around(*(s.box for s in shapes)), min(s.box.size for s in shapes)
        if not all(shape.bounded for shape in shapes):
            return Framing(whole if whole.size < 3 * least else None, False)
        own = [(np.array(s.box) - s.centre_and_size[0]) / s.centre_and_size[1] for s in shapes]
        common = Box.around(*own)
        if whole.size / least > FOLLOW * common.size / min(Box(*box).size for box in own):
            return Framing(common, True)
        return Framing(whole, False)

    def box_for(self, Q: Shape) -> Box | None:
        if not (self.box and self.follows):
            return self.box
        centre, size = Q.centre_and_size
        return Box(centre + size * self.box.low, centre + size * self.box.high)

    def with_ends(self, plot: Plot, Q: Shape, source: Shape, target: Shape) -> Plot:
        """Add the dashed edges of the source and the target to the plot of Q, under its outline."""
        centre, size = Q.centre_and_size
        ends = (source, "green", "source"), (target, "orange", "target")
        for end, colour, name in ends if self.box and source.bounded else ():
            c, r = (end if self.follows else Q).centre_and_size
            edges = [centre + size / r * (z - c) for z in end.edges]
            halo = Lines(edges, "paper", 3.6)  # it sets them off from the pattern
            plot = plot.plus(halo, Lines(edges, colour, 2, dashed=True, label=name))
        outline = [layer for layer in plot.outline_and_marks if isinstance(layer, Lines)]
        return replace(plot, layers=[*(a for a in plot.layers if a not in outline), *outline])


@lru_cache(maxsize=4)
def _framing(f: TeichmullerMap) -> Framing:
    return Framing.of([shape_of(_at(f, t).target) for t in np.linspace(0, 1, 5)])


def is_loop(f: TeichmullerMap) -> bool:
    """Whether the geodesic ends as it began, as on a braid's axis, and so can play in a loop."""
    return last_puncture_at_infinity(f) and successors(f) is not None


@singledispatch
def morph_picture(
    f: Any,
    t: float = 0.5,
    pattern: str | None = None,
    cells: int = 10,
    image: Any = None,
) -> Picture:
    """Draw the domain at the fraction t of the way, with the image of the source's pattern.

    The default pattern is the checkerboard. On a braid's axis it is "leaves", which ends as it
    began.
    """
    g = _at(f, t := bounded(t, "t", 0, 1))
    pattern = pattern or ("leaves" if is_loop(f) else "checkerboard")
    title = f"t = {t:.2f}, K = {g.K:.4f}"
    if isinstance(f, BeltramiMap):
        caption = f"The map whose coefficient is {t:.2f} μ."
    else:
        caption = morph_caption(f, g)
    if is_loop(f):
        caption += f" On its axis, the braid stretches by λ = {f.K**0.5:.6f} in each round."
    if last_puncture_at_infinity(f):
        plot = plane_plot(f, g, t, title, pattern, int(bounded(cells, "cells", 2, 60)), image)
    elif pattern == "leaves":
        raise InputError(
            "A morph shows leaves only for an extremal map of spheres whose last puncture is at "
            "infinity. Choose another pattern."
        )
    else:
        plot = _shape_plot(f, g, title, pattern, cells, image)
    return Picture([plot], caption)


def morph_caption(f: Any, g: Any) -> str:
    return f"Teichmüller distance from the source: {g.distance:.4f} of {f.distance:.4f}."


def _shape_plot(
    f: TeichmullerMap, g: TeichmullerMap, title: str, pattern: str, cells: int, image: Any
) -> Plot:
    """Plot the target of g, a map on f's geodesic, with the outlines of f's two ends dashed."""
    P, Q, framing = shape_of(f.source), shape_of(g.target), _framing(f)
    layers = pattern_on(P, pattern, cells, image)
    plot = image_plot(g.for_drawing(_pull(f)), P, Q, layers, title, framing.box_for(Q))
    return framing.with_ends(plot, Q, P, shape_of(f.target))


def morph_frames(
    f: Any, frames: int, progress: Callable[[float], object], **options: Any
) -> Iterator[Picture]:
    """Yield `frames` pictures at equal steps of t from 0 to 1, and report the share done."""
    for i, t in enumerate(np.linspace(0, 1, frames).tolist()):
        progress(i / frames)
        yield morph_picture(f, t, **options)
