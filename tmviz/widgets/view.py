"""The base classes of components that draw in the background, and of those that can play."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import param

from ..plots.picture import Picture
from ..plots.unsure import with_unsure_region
from . import controls as ui
from .base import NOTHING_TO_DRAW, Component
from .controls import Control, StatusLine
from .messages import progress_line
from .serialize_plots import empty_view_state, serialize_picture
from .worker import Progress, Worker, call_later

# Seconds for which a preview must stand before the exact picture is begun. The page takes up to 0.2
# to paint it and report the next move, and an exact picture begun by then would slow every frame.
PREVIEW_PAUSE = 0.4

Job = Callable[[Progress], Any]


class View(Component):
    """A component that draws again whenever one of its `_inputs` changes.

    While `_dragging` is set it draws a preview, and the exact picture once the pointer pauses.
    """

    height = param.Integer(380, bounds=(150, None), constant=True, doc="Of the plots, in pixels.")

    _inputs: ClassVar[tuple[str, ...]] = ()
    _saved_inputs: ClassVar[
        tuple[str, ...]
    ] = ()  # the inputs that are plain data, and can be saved
    _caption = ""  # for a picture that has none
    _hint = ""  # what the pointer can do
    _between_editors = False  # whether an Explorer shows its one plot between the two shapes

    def __init__(self, **params: Any):
        super().__init__(**params)
        # Previews have their own worker, so that they never wait for an outdated exact picture.
        self._worker, self._previewer = self._new_worker(), self._new_worker()
        self._previewer.param.watch(self._preview_failed, "error")
        self._picture: Picture | None = None
        self._stale = True
        self._dragging = False
        self._requested = self._displayed = (0, True)  # a request's number, and whether it is exact
        self.param.watch(self._refresh, [*self._inputs, "marks", "overlays"])

    @property
    def _empty(self) -> bool:
        """Whether it has a parameter `map`, and that holds nothing yet."""
        return "map" in self.param and self.map is None

    def _job(self) -> Job | None:
        """A function that draws the present inputs, and is safe on another thread."""
        raise NotImplementedError

    def _preview_job(self) -> Job | None:
        """As `_job`, for a preview. None if this view has none."""
        return None

    def _decorated(self, job: Job, exact: bool = True) -> Job:
        """The job, with the present marks and overlays applied to its picture.

        A job returns that picture, or a tuple that ends with it. Unless it is a preview, the place
        where a map's images are uncertain is marked too.
        """
        marked, subject = self._decorator(), getattr(self, "map", None) if exact else None

        def decorate(picture: Picture) -> Picture:
            return marked(with_unsure_region(picture, subject))

        def work(progress: Progress) -> Any:
            result = job(progress)
            if isinstance(result, tuple):
                return *result[:-1], decorate(result[-1])
            return decorate(result)

        return work

    def _set_visible(self, visible: bool) -> None:
        super()._set_visible(visible)
        self._start_deferred()

    def _start_deferred(self) -> None:
        if self._stale and self._needed:  # nothing is drawn until somebody looks
            self._draw(self._dragging)

    def _refresh(self, *_: Any) -> None:
        """Note that an input has changed, and draw if the picture is needed."""
        self._stale = True
        self._set_visible(self._visible)

    def _draw(self, preview: bool = False) -> None:
        """Submit a job for the present inputs."""
        self._stale = False
        if self._empty:
            return
        quick = self._preview_job() if preview else None
        if job := quick or self._job():
            job = self._decorated(job, exact=not quick)
            self._requested = request = self._requested[0] + 1, not quick
            (self._previewer if quick else self._worker).submit(
                job, partial(self._receive_picture, request)
            )
            if quick:  # an outdated exact picture would only slow this one down
                self._worker.cancel()
            elif not self._dragging:
                self._previewer.cancel()

    def _after_pause(self, request: tuple[int, bool]) -> None:
        """Replace a preview by the exact picture, unless something newer has been requested."""
        if request == self._requested and self._visible:
            self._draw_exactly()

    def _preview_failed(self, event: Any) -> None:
        if event.new:
            self._draw_exactly()  # the exact picture may yet succeed, or has the error to show

    def _draw_exactly(self) -> None:
        """Request the exact picture, unless that has been done for the present inputs."""
        if self._stale or not self._requested[1]:
            self._draw()

    def _receive_picture(self, request: tuple[int, bool], result: Any) -> None:
        """Show a job's result, unless that of a later request is already shown."""
        if request > self._displayed:
            self._displayed = request
            self._show(result)
        if not request[1]:
            call_later(PREVIEW_PAUSE, partial(self._after_pause, request))
        self._changed()

    def _show(self, picture: Any) -> None:
        self._picture = picture

    def _await_results(self, seconds: float | None) -> bool:
        self._draw_exactly()
        return self._worker.wait(seconds) and not self._worker.error

    @property
    def _out_of_date(self) -> bool:
        return self._stale or self._worker.pending

    @property
    def _error(self) -> Exception | None:
        return self._worker.error

    def _await_own_picture(self, seconds: float | None) -> Picture | None:
        return self._picture if self._await_results(seconds) else None

    @property
    def _freshness(self) -> str:
        if self._error and not self._out_of_date:
            return "broken"
        if self._stale or self._displayed[0] < self._requested[0]:
            return "stale"
        return "exact" if self._displayed[1] else "rough"

    def _view_state(self) -> dict[str, Any]:
        """What `_plot_state` has besides the picture."""
        return empty_view_state() | {"fresh": self._freshness, "hint": self._hint}

    def _plot_state(self) -> dict[str, Any]:
        return serialize_picture(self._picture) | self._view_state()

    def _controls(self) -> dict[str, Sequence[Control]]:
        rows = super()._controls()
        return rows | {"more": [*rows["more"], self._marks_menu()]}

    def _own_status(self) -> StatusLine:
        if self._empty and not (self._leaders or self._parent):
            return StatusLine(NOTHING_TO_DRAW, "note")
        caption = self._picture.caption if self._picture else ""
        return progress_line(self._worker, "Drawing") or StatusLine(caption or self._caption)

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        record, frame = self._view_recorder(), self._page_settings()
        return lambda progress: {"frame": frame, "tab": "view", "reels": {"view": record(progress)}}

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        """A function, safe on another thread, that records this view for a page with no kernel.

        Its result has the "pages" that can be shown, and the index "at" of the first to show.
        """
        job = self._job()
        assert job
        job = self._decorated(job)
        return lambda progress: {"at": 0, "pages": [recorded_page(job(progress))]}


def recorded_page(picture: Picture, bar: Sequence[Control] = (), **more: Any) -> dict[str, Any]:
    """One state of an exported page: a picture, the controls above it, and any further keys."""
    text = {"line": StatusLine(picture.caption).data, "hint": "", "bar": [c.data for c in bar]}
    return serialize_picture(picture) | empty_view_state() | text | more


class Player(View):
    """A view with a Play button. It pauses when it is hidden, and when work fails or is stopped."""

    playing = param.Boolean(False, doc="Whether it goes on by itself.")

    def _play_button(self) -> Control:
        label = "Pause" if self.playing else "Play"
        return Control("button", "play", label, self._play, {"value": not self.playing})

    def _play(self, playing: bool) -> None:
        self._set(playing=playing)

    def _set_visible(self, visible: bool) -> None:
        self._play(self.playing and visible)
        super()._set_visible(visible)

    def _new_worker(self) -> Worker:
        def pause(event: Any) -> None:
            self._play(self.playing and not event.new)

        worker = super()._new_worker()
        worker.param.watch(pause, ["error", "stopped"])
        return worker


PLAY = ui.button("Play", lambda: None, value=True)  # on a page with no kernel
