"""SurfacePlot: surfaces that turn in the page."""

from collections.abc import Callable, Sequence
from typing import Any

import param

import tmviz

from ..errors import InputError
from ..plots import surfaces
from ..plots.maps import read_image
from ..plots.picture import Picture
from ..surfaces.maps import SurfaceMap
from ..surfaces.surface import Surface
from . import controls as ui
from .controls import Control
from .view import Job, View, recorded
from .worker import Progress

_PATTERNS = {name.title(): name for name in (*surfaces.PATTERNS, "plain")}


class SurfacePlot(View):
    """A pattern or the leaves on the source and on the target, or one surface alone. Drag to turn.

    Takes a map of surfaces, a source and a target to solve for, or a Surface.
    """

    map = param.Parameter(allow_refs=True)
    pattern = param.Selector(objects=_PATTERNS)
    cells = param.Integer(10, bounds=(2, 30), doc="About how many cells lie across the source.")
    leaves = param.Integer(20, bounds=(4, 60))
    image = param.Parameter(doc="A file name, an array or a Pillow image, for the pattern 'image'.")
    values = param.Parameter(doc="A number or a colour for each of the source's vertices.")
    turn = param.Number(surfaces.TURN, bounds=(-180, 180), doc="To the right, in degrees.")
    tilt = param.Number(None, bounds=(-180, 180), doc="Of the top, away; by default as suits.")

    _inputs = ("map", "pattern", "cells", "leaves", "image", "values")
    _hint = "Drag to turn, or use the arrow keys."

    def __init__(self, map: Any = None, target: Any = None, **params: Any):
        if params.get("image") is not None:
            params = {"pattern": "image", **params, "image": read_image(params["image"])}
        if params.get("values") is not None:
            params = {"pattern": "values", **params}
        super().__init__(
            map=map if target is None else tmviz.teichmuller_map(map, target), **params
        )
        self._check()

    @param.depends("map", watch=True)
    def _check(self) -> None:
        if not (self.map is None or isinstance(self.map, SurfaceMap | Surface)):
            raise InputError(
                f"SurfacePlot shows a surface or its map, not a {type(self.map).__name__}. "
                "For domains in the plane, use tmviz.MapPlot."
            )

    def _job(self, pattern: str | None = None) -> Job:
        f, leaves = self.map, self.leaves
        style = pattern or self.pattern, self.cells, self.image, self.values
        if isinstance(f, Surface):
            return lambda _: surfaces.surfaces(f, *style)
        if style[0] == "trajectories":
            return lambda _: surfaces.foliated(f, "both", leaves)
        return lambda _: surfaces.carried(f, *style)

    @property
    def _angles(self) -> list[float]:
        return [self.turn, surfaces.tilt_for(self.map, self.tilt)]

    def _current(self, seconds: float | None) -> Picture | None:
        """Only a still needs the angles: the page turns the solids by itself."""
        picture = super()._current(seconds)
        return picture and surfaces.still(picture, *self._angles)

    def _extras(self) -> dict[str, Any]:
        return super()._extras() | {"angles": self._angles}

    def _reflexes(self) -> dict[str, Callable[[Any], Any]]:
        def turned(angles: list[float]) -> None:
            self.param.update(turn=angles[0], tilt=angles[1])

        return super()._reflexes() | {"angles": turned}

    def _offered(self) -> dict[str, str]:
        lacking = {
            "image": self.image is None,
            "values": self.values is None,
            "trajectories": isinstance(self.map, Surface),
        }
        return {label: name for label, name in _PATTERNS.items() if not lacking.get(name)}

    def _rows(self) -> dict[str, Sequence[Control]]:
        def use(file: Any) -> None:
            self.param.update(image=read_image(file), pattern="image")

        count = "leaves" if self.pattern == "trajectories" else "cells"
        return {
            "bar": [ui.choice(self, "pattern", "Pattern", self._offered())],
            "more": [
                ui.slider(self, count, count.title()),
                ui.upload("Your image", "image/*", use),
            ],
        }

    def _recorder(self) -> Callable[[Progress], dict[str, Any]]:
        """A map's page has tabs for the present pattern, and for the leaves or the checkerboard."""
        other = "checkerboard" if self.pattern == "trajectories" else "trajectories"
        names = [self.pattern, other][: 1 + isinstance(self.map, SurfaceMap)]
        jobs, frame = {name.title(): self._job(name) for name in names}, self._frame()
        more: dict[str, Any] = {"hint": self._hint, "angles": self._angles}
        return lambda progress: {
            "frame": frame,
            "tab": names[0].title(),
            "reels": {
                name: {"at": 0, "pages": [recorded(job(progress), **more)]}
                for name, job in jobs.items()
            },
        }
