"""`MapEditor`: two drafts, the map between them, and a view of it in which they are edited."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

import tmviz

from ..core.numerics.arrays import Array
from ..maps.teichmuller import TeichmullerMap
from ..plots.picture import Picture
from .controls import StatusLine
from .draft import Draft
from .editor import PolygonEditor
from .edits import PointMap
from .gestures import EditingComponent
from .messages import problem_line, progress_line
from .serialize_plots import empty_view_state, serialize_picture
from .space_page import SIDE
from .space_view import SpaceView
from .view import View
from .views import MapView
from .worker import Progress


class MapEditor(EditingComponent):
    """The base class of the Explorer and the SpacePlot. It solves again after each edit.

    A subclass makes its `_history` and its views, and then calls `_start`.
    """

    result = param.Parameter(constant=True, doc="The last finished map, for others to follow.")

    _results = ("result",)
    _space: SpaceView

    def _start(self, views: dict[str, View]) -> None:
        self.views, self._solver = views, self._new_worker()
        self._submitted: tuple[Draft, ...] = ()  # the drafts last given to the solver
        self._epoch = 0
        self.editors = tuple(
            PolygonEditor(draft.domain, title=title)
            for draft, title in zip(self._history.valid, ("Source", "Target"))
        )
        for side, editor in enumerate(self.editors):
            editor._attach(self._history, side, self.editors)
        for part in (*self.editors, *views.values()):
            part._parent = self
        self._share_appearance()
        self._history.listeners.append(self._edited)

    @property
    def _view(self) -> View:
        """The view that is shown."""
        raise NotImplementedError

    def _set_visible(self, visible: bool) -> None:
        """Let only the view that is shown draw."""
        super()._set_visible(visible)
        if self._view._stale and not self._view._visible:
            self._view._picture = None  # it shows earlier shapes
        for view in self.views.values():
            view._set_visible(visible and view is self._view)

    # From the shapes to the views

    @property
    def _paths(self) -> list[Array] | None:
        P, Q = self._history.valid
        if P.has_paths and Q.has_paths and np.array_equal(np.isinf(P.points), np.isinf(Q.points)):
            return list(np.vstack([P.frames[::-1], Q.frames]).T)
        return None

    def _edited(self) -> None:
        """After a change of the drafts, start a solve, unless their map is known."""
        self._notice = self._note = None
        problem = self._history.valid
        if self._epoch != self._history.epoch:  # a picture of unrelated shapes is of no use
            self._epoch = self._history.epoch
            for view in self.views.values():
                view._picture = view._picture if problem == self._submitted else None
        if problem != self._submitted:
            self._submitted = problem
            self._submit(problem)
        elif not self._solver.pending:
            self._publish()
        self._changed()

    def _submit(self, problem: tuple[Draft, ...]) -> None:
        solved = partial(self._solved, problem[0], self._epoch)
        source, f = self._history.maps.get(problem[1], (None, None))
        if f and source is problem[0]:
            self._solver.cancel()
            solved(f)
        else:
            self._solver.submit(partial(self._solve, problem, self._paths), solved)

    def _solve(
        self, problem: tuple[Draft, ...], paths: list[Array] | None, progress: Progress
    ) -> Any:
        P, Q = problem
        homotopy: dict[str, Any] = {"paths": paths, "matrix": Q.matrix_from(P)}
        return tmviz.teichmuller_map(
            P.domain, Q.domain, **homotopy, warm=self.result, progress=progress
        )

    def _solved(self, source: Draft, epoch: int, f: TeichmullerMap) -> None:
        with param.parameterized.edit_constant(self):
            self.result = f
        self._publish()

    def _awaited_map(self) -> TeichmullerMap:
        self._require_leaders()
        self._solver.wait()
        if self._solver.error:
            raise self._solver.error
        return self.result

    def _publish(self) -> None:
        """Give `result` to the views, and tell them whether a drag is going on."""
        dragging = self._history.dragging is not None
        for view in self.views.values():
            # After a drop, drawing a result from the middle of the drag would delay the final one.
            late = view._dragging and not dragging and self._solver.pending
            if isinstance(view, MapView) and not late:
                view._dragging = dragging
                if view.map is not self.result:
                    view.map = self.result
                elif view._visible and not view._dragging:
                    view._draw_exactly()

    @param.depends("theme", "marks", "overlays", watch=True)
    def _share_appearance(self) -> None:
        for part in (*self.editors, *self.views.values()):
            part.param.update(theme=self.theme, marks=self.marks, overlays=self.overlays)

    @property
    def _has_failed(self) -> bool:
        """Whether the shapes that are shown are known to have no map."""
        failed = self._solver.error and not self._solver.pending
        return bool(failed or any(draft.error for draft in self._history.drafts))

    @property
    def _has_map(self) -> bool:
        """Whether `result` is the map between the shapes that are shown."""
        return not (self._has_failed or self._solver.pending)

    def _map_from(self, side: int) -> PointMap:
        return (self.result.inverse if side else self.result) if self._has_map else None

    # The page

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        # The pointer may report for a tab that has just been left.
        idle = dict.fromkeys(["hover", "tap", "curve"], lambda _: None)
        return idle | (self._view._handlers() if self._has_map else {}) | super()._handlers()

    def _gesture(self, kind: str, value: dict[str, Any]) -> None:
        if value["side"] == SIDE:
            self._notice = None
            self._space.gesture(kind, value)
        else:
            super()._gesture(kind, value)

    def _plot_state(self) -> dict[str, Any]:
        history, view = self._history, self._view
        bare = [editor._plot() for editor in self.editors]
        picture, extras = view._picture, view._view_state()
        failed = self._solver.error or view._failure() or any(d.error for d in history.drafts)
        if self._is_behind:
            extras["fresh"] = "stale"
        if failed and history.dragging is None:  # the old picture would mislead
            fresh = "stale" if self._solver.pending else "broken"
            picture, extras = None, empty_view_state() | {"fresh": fresh, "hint": ""}
        if picture is None:
            picture, extras["bare"] = Picture(bare), True
        elif view._between_editors:  # the target's editor has the paths
            picture = replace(picture, plots=[bare[0], picture.plots[0], bare[1]], sides=None)
        if {0, 1} & set(picture.plot_sides):
            extras["hint"] = self._hint(extras["hint"])
        return serialize_picture(picture, True) | extras | self._shapes()

    @property
    def _is_behind(self) -> bool:
        """Whether the view has yet to be given the present shapes."""
        return not self._has_map

    def _hint(self, own: str) -> str:
        """The view's hint, after the editor's; the space's own covers both."""
        return own if self._view is self._space else f"{self.editors[1]._hint} {own}"

    def _status_line(self) -> StatusLine:
        line = super()._status_line()
        return replace(line, caption="") if line.caption == self._view._caption else line

    def _own_status(self) -> StatusLine:
        error = None if self._solver.pending else self._solver.error
        line = problem_line(self._history, error, getattr(self, "_match", None))
        return line or self._solver_line() or self._view._own_status()

    def _solver_line(self) -> StatusLine | None:
        return progress_line(self._solver, "Solving")

    def _close(self) -> None:
        """Cancel all background work."""
        for part in (self, *self.views.values()):
            for worker in part._workers:
                worker.cancel()

    # Pictures and files

    def _await_results(self, seconds: float | None) -> bool:
        return self._solver.wait(seconds) and not self._solver.error

    @property
    def _out_of_date(self) -> bool:
        return self._solver.pending

    @property
    def _error(self) -> Exception | None:
        return self._solver.error

    def _await_own_picture(self, seconds: float | None) -> Picture | None:
        return self._view._await_picture(seconds) if self._await_results(seconds) else None

    @property
    def _drawing(self) -> bool:
        return self._out_of_date or (not self._error and self._view._drawing)

    def _failure(self) -> Exception | None:
        return super()._failure() or self._view._failure()

    @property
    def _formats(self) -> tuple[str, ...]:
        return self._view._formats

    def encoder(self, kind: str, dpi: float = 200) -> Callable[[Progress], bytes]:
        self.picture()
        return super().encoder(kind) if kind == "html" else self._view.encoder(kind, dpi)
