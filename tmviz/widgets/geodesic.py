"""GeodesicPlayer: the morph. Its frames are drawn ahead, and the page plays them by itself."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import param

from ..plots import static
from ..plots.maps import PATTERNS
from ..plots.morph import is_loop, morph_frames, morph_picture
from ..plots.picture import Picture
from ..plots.plane_morph import last_puncture_at_infinity
from ..plots.scene import Photo
from ..quasiconformal.result import BeltramiMap
from . import controls as ui
from .base import Editable
from .controls import Control, StatusLine
from .messages import progress_line
from .serialize_plots import serialize_plot
from .view import PLAY, Job, Player, recorded_page
from .views import MapArgument, PatternView, require_extremal
from .worker import Progress

FRAMES = 51  # steps of 0.02 in t: under two seconds to play, and about as long to draw
GIF_FRAMES = 25  # in a GIF, each frame takes ten times as long to draw


class GeodesicPlayer(PatternView, Player):
    """The source morphing into the target along the Teichmüller geodesic.

    `export` also writes it as a .gif. On a braid's axis the pattern becomes "leaves", which close
    up, and the geodesic plays as a loop. Each parameter can be assigned later, except `target` and
    `height`. For a result of `solve_beltrami`, it plays the maps for t μ, which are no geodesic.

    Parameters
    ----------
    map : TeichmullerMap, BeltramiMap, domain or parameter, optional
        The map, or a parameter that holds one; or the source, if `target` is given.
    target : Domain or list of points, optional
        If it is given, the map is solved for at once.
    t : float
        The fraction of the distance from the source, between 0 and 1.
    playing : bool
        Whether the animation is running.
    pattern : {"checkerboard", "grid", "circles", "image", "leaves"}
        What to draw on the domain.
    cells : int
        About how many cells of the pattern lie across the source, from 2 to 30.
    image : file name, array or Pillow image, optional
        For the pattern "image". If it is given, the pattern starts as that.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Examples
    --------
    >>> player = GeodesicPlayer([0, 1, 1 + 1j, 1j], [0, 4, 4 + 1j, 1j], t=0.5, cells=2)
    >>> player.picture()
    Picture(t = 0.50, K = 2.0000)
    """

    pattern = param.Selector(
        objects={name.title(): name for name in (*PATTERNS, "leaves")}, doc="What to draw."
    )
    t = param.Number(0.5, bounds=(0, 1), step=0.01, doc="The fraction of the distance.")

    _inputs = ("map", "t", "pattern", "cells", "image")
    _saved_inputs = ("t", "pattern", "cells")
    _between_editors = True

    def __init__(self, map: MapArgument = None, target: Editable | None = None, **params: Any):
        super().__init__(map, target, **params)
        self._animator = self._new_worker()
        self._animation: list[Any] | None = None
        self._on_axis = False
        if not {"pattern", "image"} & set(params):
            self._adapt_pattern()

    @property
    def _loops(self) -> bool:
        return self.pattern == "leaves" and self.map is not None and is_loop(self.map)

    def _adapt_pattern(self) -> None:
        """Switch to the pattern "leaves" on reaching a braid's axis, and back on leaving it."""
        before, self._on_axis = self._on_axis, self.map is not None and is_loop(self.map)
        if self._on_axis and not before and self.pattern == "checkerboard":
            self._set(pattern="leaves")
        elif self.pattern == "leaves" and not self._on_axis and (before or not self._has_leaves):
            self._set(pattern="checkerboard")

    @property
    def _has_leaves(self) -> bool:
        return self.map is None or last_puncture_at_infinity(self.map)

    def _pattern_menu(self) -> Control:
        menu = super()._pattern_menu()
        options = [
            label for label in menu.attributes["options"] if label != "Leaves" or self._has_leaves
        ]
        return replace(menu, attributes=menu.attributes | {"options": options})

    def _job(self) -> Job:
        f, t, style = self.map, self.t, self._style()
        return lambda _: replace(morph_picture(_playable(f), t, **style), sides=())

    def _frames(self, count: int) -> Callable[[Progress], Iterator[Picture]]:
        """A function, safe on another thread, that draws so many frames from t = 0 to 1."""
        f, style, decorate = self.map, self._style(), self._decorator()
        return lambda progress: map(decorate, morph_frames(_playable(f), count, progress, **style))

    def _animation_job(self) -> Job:
        frames = self._frames(FRAMES)
        return lambda progress: list(map(_serialize_frame, frames(progress)))

    def _refresh(self, *events: Any) -> None:
        if any(event.name == "map" for event in events):
            self._adapt_pattern()
        if any(event.name != "t" for event in events):
            self._animation = None
            self._play(False)
        if self.playing:  # the page has this frame
            self._stale = True
        else:
            super()._refresh()

    @param.depends("playing", watch=True)
    def _started(self) -> None:
        if not self.playing:
            self._animator.cancel()
        elif self.t >= 1:
            self._set(t=0.0)
        self._set_visible(self._visible)

    def _set_visible(self, visible: bool) -> None:
        super()._set_visible(visible)
        if self.playing and self._animation is None and self.map and not self._animator.pending:
            self._animator.submit(self._animation_job(), self._receive_animation)

    def _receive_animation(self, frames: list[Any]) -> None:
        self._animation = frames
        self._changed()

    def _slider(self) -> Control:
        return ui.slider(self, "t", "t", step=0.01)

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        more = [self._pattern_menu(), *self._pattern_controls()]
        return {"bar": [self._play_button(), self._slider()], "more": more}

    def _view_state(self) -> dict[str, Any]:
        animation = {"film": self._animation, "loops": self._loops}
        return super()._view_state() | animation | {"t": self.t, "playing": self.playing}

    def _own_status(self) -> StatusLine:
        waiting = self.playing and self._animation is None
        return progress_line(self._animator, "Drawing the frames", waiting) or super()._own_status()

    @property
    def _formats(self) -> tuple[str, ...]:
        return (*super()._formats, "gif")

    def encoder(self, kind: str, dpi: float = 200) -> Callable[[Progress], bytes]:
        other = super().encoder(kind, dpi)  # raises if there is nothing to draw
        loops, theme = self._loops, self._still_theme
        frames = self._frames(FRAMES if loops else GIF_FRAMES)  # a loop shows each frame only once
        if kind != "gif":
            return other
        return lambda progress: static.gif(
            (frame.plots for frame in frames(progress)), theme, loops
        )

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        job, animate = self._decorated(self._job()), self._animation_job()
        state = {"t": self.t, "loops": self._loops}
        bar = [PLAY, ui.slider(self, "t", "t", step=1 / (FRAMES - 1))]
        return lambda progress: {
            "at": 0,
            "pages": [recorded_page(job(progress), bar, film=animate(progress), **state)],
        }


def _playable(f: Any) -> Any:
    """Return f, or raise InputError if no family of maps leads to it."""
    return f if isinstance(f, BeltramiMap) else require_extremal(f)


def _serialize_frame(picture: Picture) -> dict[str, Any]:
    """One frame as JSON data. An image has half its resolution, or all would take 20 MB."""
    (plot,) = picture.plots
    layers = [replace(a, rgba=a.rgba[::2, ::2]) if isinstance(a, Photo) else a for a in plot.layers]
    return {"plot": serialize_plot(replace(plot, layers=layers)), "caption": picture.caption}
