"""Explorer: every view of the map between two domains, which are edited in the views themselves."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import IO, Any, cast
from weakref import WeakKeyDictionary

import numpy as np
import param

import tmviz

from .. import examples
from ..core.domains.polygon import DomainLike
from ..core.numerics.arrays import Array, PointList
from ..curves.curve import Curve, checked_curves
from ..curves.extremal import weighted
from ..curves.twists import twist_paths
from ..errors import ConvergenceError, InputError
from ..files import saved
from ..maps.pseudo_anosov import AxisMap
from ..maps.teichmuller import TeichmullerMap
from ..plots.picture import Picture
from . import controls as ui
from . import snapshot
from .base import DomainParameter
from .braids import Axis, BraidView, find_axis
from .controls import Control, StatusLine
from .curves import CurvesView
from .draft import Draft
from .draft_curves import Source
from .edit_history import EditHistory
from .editor import PolygonEditor
from .edits import PointMap
from .gallery import cards, gallery
from .geodesic import GeodesicPlayer
from .kinds import draft_of, drafts_for
from .kinds.sphere import SphereDraft
from .messages import problem_line, progress_line
from .serialize_plots import empty_view_state, serialize_picture
from .stepper import Stepper
from .trajectories import TrajectoryPlot
from .uploads import ACCEPT, UploadingComponent
from .view import View
from .views import MapPlot, MapView, MuPair
from .worker import Progress, partial_progress

TABS = {
    "Map": "map",
    "μ": "mu",
    "Trajectories": "trajectories",
    "Geodesic": "geodesic",
    "Iteration": "iteration",
    "Curves": "curves",
}
SPHERE_TABS = TABS | {"Braid": "braid"}
SLOW_K = 6  # above it the iteration takes minutes, and an export leaves it out unless it is shown
UNTWIST = "Make the target a copy of the source, with no twist"


class Explorer(UploadingComponent):
    """Two domains to edit, and every view of the Teichmüller map between them.

    Drag a point of either domain, and the map follows. Tabs show a pattern, μ, the trajectories,
    the geodesic, the paper's iteration, and curves that you draw. Each parameter can be assigned
    later, except `paths` and `braid`.

    Parameters
    ----------
    source, target : Domain, list of points or parameter, optional
        By default two pentagons. If only the source is given, the target starts as the same.
    paths : list of lists of points, optional
        On spheres, a path for each finite puncture, which fixes the homotopy class.
    braid : list of int, optional
        On spheres, a braid word that fixes it instead. Both are as for `teichmuller_map`.
    curves : Curve, or a list of disjoint ones, optional
        Curves on the source. If they are given, the tab starts as "curves".
    tab : {"map", "mu", "trajectories", "geodesic", "iteration", "curves", "braid"}
        The view that is shown. Only spheres have "braid".
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Attributes
    ----------
    result : TeichmullerMap or None
        The last map that was finished. Unlike `map` it does not wait, and it is a parameter that
        other components can follow: `MuPlot(explorer.param.result)`.

    Examples
    --------
    >>> explorer = Explorer([0, 1, 1 + 1j, 1j])
    >>> explorer.target = [0, 2, 2 + 1j, 1j]
    >>> round(explorer.map.K, 6)
    2.0
    >>> explorer.undo()
    >>> round(explorer.map.K, 6)
    1.0
    """

    source = DomainParameter(doc="Follows the edits, and keeps its value while they are invalid.")
    target = DomainParameter(doc="As `source`.")
    result = param.Parameter(constant=True, doc="The last finished map, for others to follow.")
    tab = param.Selector(objects=SPHERE_TABS, doc="The view that is shown.")

    _results = ("result",)

    def __init__(
        self,
        source: DomainLike | param.Parameter | None = None,
        target: DomainLike | param.Parameter | None = None,
        *,
        paths: Sequence[PointList] | None = None,
        braid: Sequence[int] | None = None,
        curves: Curve | Iterable[Curve] | None = None,
        **params: Any,
    ):
        if source is None and target is None:
            source, target = examples.pair("pentagon")
        params = params if curves is None else {"tab": "curves", **params}
        super().__init__(source=source, target=source if target is None else target, **params)
        self._history = EditHistory(*drafts_for(self.source, self.target, paths, braid))
        self.editors = tuple(
            PolygonEditor(domain, title=title)
            for domain, title in ((self.source, "Source"), (self.target, "Target"))
        )
        self._curves = CurvesView(self._history, self._twist_target)
        self.views: dict[str, View] = {
            "map": MapPlot(),
            "mu": MuPair(),
            "trajectories": TrajectoryPlot(),
            "geodesic": GeodesicPlayer(),
            "iteration": Stepper(state="mu"),
            "curves": self._curves,
            "braid": BraidView(),
        }
        self._axis_solver = self._new_worker()
        # The maps on axes, by their target drafts, so that Undo and Redo need no solve.
        self._axes: WeakKeyDictionary[Draft, tuple[Draft, AxisMap]] = WeakKeyDictionary()
        self._to_play: AxisMap | None = None  # its loop starts once it is the result
        self._solver = self._new_worker()
        self._submitted: tuple[Draft, ...] = ()  # the drafts last given to the solver
        self._stepper_drafts: tuple[Draft, ...] = ()  # and to the Iteration tab
        self._epoch = 0
        self._folded = 1  # the side whose tools are under ⋯
        for side, editor in enumerate(self.editors):
            editor._attach(self._history, side, self.editors)
        for part in (*self.editors, *self.views.values()):
            part._parent = self
        self._share_appearance()
        self._history.listeners.append(self._edited)
        self._edited()
        if curves is not None:
            self.curves = curves

    @property
    def map(self) -> TeichmullerMap:
        """The Teichmüller map from `source` to `target`. It waits for the solver.

        Raises
        ------
        InputError
            If the two domains do not correspond.
        ConvergenceError
            If the solver fails.
        """
        self._require_leaders()
        self._solver.wait()
        if self._solver.error:
            raise self._solver.error
        return self.result

    @property
    def paths(self) -> list[Array] | None:
        """On spheres, the path of each finite puncture from the source to the target; else None.

        The paths fix the homotopy class. Each runs back along the edits of the source, and then
        forward along those of the target.
        """
        self._require_leaders()
        return self._paths

    @property
    def _paths(self) -> list[Array] | None:
        P, Q = self._history.valid
        if P.has_paths and Q.has_paths and np.array_equal(np.isinf(P.points), np.isinf(Q.points)):
            return list(np.vstack([P.frames[::-1], Q.frames]).T)
        return None

    @property
    def curves(self) -> list[Curve]:
        """The curves of the Curves tab, on the source. Assign one, or several disjoint ones.

        They move along when the source is edited. `explorer.map.push` gives their images.
        """
        self._require_leaders()
        return list(self._curves.family)

    @curves.setter
    def curves(self, curves: Curve | Iterable[Curve]) -> None:
        given = [curve.on(self.source) for curve in checked_curves(curves)]
        self._curves.use(weighted(given, None, "weights") if given else {})

    @property
    def state(self) -> dict[str, Any]:
        """The shapes and every setting, as data that `json` can write. Assign it to restore them.

        It leaves out the undo history and the overlays. Damaged data raises `InputError`, and
        changes nothing.
        """
        self._require_leaders()
        return snapshot.take(self)

    @state.setter
    def state(self, data: dict[str, Any]) -> None:
        snapshot.restore(self, data)

    def save(self, path: str | PathLike[str]) -> None:
        """Write `state` to a JSON file, from which `tmviz.load` makes an Explorer.

        Parameters
        ----------
        path : str or path
            The file to write.
        """
        saved.save_state(self.state, path)

    # From the shapes to the views

    @param.depends("source", "target", watch=True)
    def _assigned(self) -> None:
        domains = self.source, self.target
        if any(domain is not draft.domain for domain, draft in zip(domains, self._history.valid)):
            self._history.commit(*drafts_for(*domains))

    def _edited(self) -> None:
        """After a change of the drafts, update `source` and `target` and start a solve."""
        self._notice = self._note = None
        problem, paths = self._history.valid, self._paths
        P, Q = (draft.domain for draft in problem)
        self._set(**{k: v for k, v in (("source", P), ("target", Q)) if getattr(self, k) is not v})
        if self._epoch != self._history.epoch:  # a picture of unrelated shapes is of no use
            self._epoch = self._history.epoch
            for view in self.views.values():
                view._picture = view._picture if problem == self._submitted else None
        if problem != self._submitted:
            self._submitted = problem
            self._axis_solver.cancel()
            solved = partial(self._solved, Source(problem[0], self._epoch))
            self._solver.submit(partial(self._solve, problem, paths), solved)
        elif not self._solver.pending:
            self._publish()
        if problem != self._stepper_drafts and self._history.dragging is None:  # it needs no solver
            self._stepper_drafts = problem
            self.views["iteration"].param.update(source=P, target=Q, paths=paths)
        if self.tab not in self._tabs.values():
            self._select_tab("map")
        self._changed()

    def _solve(
        self, problem: tuple[Draft, ...], paths: list[Array] | None, progress: Progress
    ) -> Any:
        source, f = self._axes.get(problem[1], (None, None))
        if source is problem[0]:
            return f
        P, Q = (draft.domain for draft in problem)
        return tmviz.teichmuller_map(P, Q, paths=paths, warm=self.result, progress=progress)

    def _solved(self, source: Source, f: TeichmullerMap) -> None:
        with param.parameterized.edit_constant(self):
            self.result = f
        self._curves.solved(source)
        self._publish()
        if f is self._to_play:
            self._to_play, self.views["geodesic"].playing = None, True

    def _find_axis(self) -> None:
        assert self._paths
        self._axis_solver.submit(partial(find_axis, self._paths), self._found_axis)

    def _found_axis(self, axis: Axis) -> None:
        if axis.map:
            self._axes[axis.drafts[1]], self._to_play = (axis.drafts[0], axis.map), axis.map
            self._history.commit(*axis.drafts, reset_view=True)
            self.views["geodesic"].param.update(pattern="leaves", t=0.0)
            self._select_tab("geodesic")
        self._note = StatusLine(axis.message, "note", [self._dismiss_note()])
        self._changed()

    @property
    def _tabs(self) -> dict[str, str]:
        return SPHERE_TABS if all(draft.has_paths for draft in self._history.valid) else TABS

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

    @property
    def _view(self) -> View:
        return self.views[self.tab]

    def _set_visible(self, visible: bool) -> None:
        super()._set_visible(visible)
        self._show_tab()

    def _select_tab(self, tab: str) -> None:
        self._set(tab=tab)

    @param.depends("tab", watch=True)
    def _show_tab(self) -> None:
        """Let only the present tab's view draw."""
        if self.tab not in self._tabs.values():
            self._select_tab("map")
        if self._view._stale and not self._view._visible:
            self._view._picture = None  # it shows earlier shapes
        for view in self.views.values():
            view._set_visible(self._visible and view is self._view)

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

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        own, sides = self._view._control_rows(), {"Source": 0, "Target": 1}
        more = [
            ui.heading("This picture"),
            *own["more"],
            self._marks_menu(),
            ui.heading("The shapes"),
            ui.button("Match", self._match, "match again", tip="Choose marks that correspond"),
            ui.button("Swap", self._swap, tip="Exchange the source and the target"),
            *([ui.button("Untwist", self._untwist, tip=UNTWIST)] if self._paths else []),
            *self._menus(),
            ui.choice(self, "_folded", "Shape", sides, "tabs"),
            *self.editors[self._folded]._tools(),
        ]
        tabs = [ui.choice(self, "tab", "View", self._tabs, "tabs")]
        if self._paths and np.isinf(self.source.points).any():
            tip = "Move the punctures to where their braid distorts least, and play its loop"
            tabs.append(ui.button("Go to the axis", self._find_axis, "axis", tip=tip))
        header = [*self._files(), *self._undo_buttons()]
        return {"header": header, "tabs": tabs, "bar": own["bar"], "more": more}

    def _files(self) -> list[Control]:
        return [
            Control("gallery", "examples", "Examples", self._example),
            ui.upload("Open", ACCEPT, lambda *files: self._dropped(list(files)), several=True),
            ui.button("Save", self._save),
        ]

    def _save(self) -> None:
        self._download("explorer.json", saved.state_bytes(self.state))

    def _dropped(self, files: list[IO[bytes]], side: int | None = None) -> None:
        is_saved = len(files) == 1 and re.search(rb'"format"\s*:\s*"tmviz"', files[0].read())
        files[0].seek(0)
        if is_saved:
            self.state = saved.read_state(files[0])
        else:
            super()._dropped(files, side)

    def _next_steps(self) -> list[Control]:
        morph = ui.button("Show the morph", partial(self._select_tab, "geodesic"))
        return [morph, ui.button("Swap", self._swap, "swap now")]

    def _swap(self) -> None:
        if self._has_map:
            self._curves.keep_images()
        super()._swap()

    def _untwist(self) -> None:
        P = draft_of(self.source)
        self._history.commit(P, P, reset_view=True)

    def _twist_target(self, curves: Iterable[Curve], n: int) -> None:
        if not self._has_map:
            raise InputError("The map is not ready yet. Wait for it, and press again.")
        P, Q = self._history.valid
        motions = [twist_paths(self.result.push(curve), n) for curve in curves]
        self._history.commit(P, cast(SphereDraft, Q).after_motions(Q.frames[:-1], *motions))

    def _example(self, name: str) -> None:
        drafts, message = gallery()[name]
        self._forget_files()
        self._history.commit(*drafts, reset_view=True)
        self.views["trajectories"].param.update(seeds=[], mix=False)
        self._note = StatusLine(message)

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        # The pointer may report for a tab that has just been left.
        idle = dict.fromkeys(["hover", "tap", "curve"], lambda _: None)
        return idle | (self._view._handlers() if self._has_map else {}) | super()._handlers()

    def _plot_state(self) -> dict[str, Any]:
        history, view = self._history, self._view
        bare = [editor._plot() for editor in self.editors]
        picture, extras = view._picture, view._view_state()
        behind = (
            self._stepper_drafts != history.valid
            if isinstance(view, Stepper)
            else not self._has_map
        )
        failed = self._solver.error or view._failure() or any(d.error for d in history.drafts)
        if behind:
            extras["fresh"] = "stale"
        if failed and history.dragging is None:  # the old picture would mislead
            fresh = "stale" if self._solver.pending else "broken"
            picture, extras = None, empty_view_state() | {"fresh": fresh, "hint": ""}
        if picture is None:
            picture, extras["bare"] = Picture(bare), True
        elif isinstance(view, GeodesicPlayer | BraidView):  # the target's editor has the paths
            picture = replace(picture, plots=[bare[0], picture.plots[0], bare[1]], sides=None)
        if {0, 1} & set(picture.plot_sides):
            extras["hint"] = f"{self.editors[1]._hint} {extras['hint']}"
        readout = {"readout": self._readout(), "gallery": cards()}
        return serialize_picture(picture, True) | extras | self._shapes() | readout

    def _readout(self) -> dict[str, Any] | None:
        """K, k and the distance as text, with no more decimals than the map's error allows."""
        names = "K", "k", "distance"
        if (
            self._has_failed and self._history.dragging is None
        ):  # the last K is that of other shapes
            return {"numbers": dict.fromkeys(names, "–"), "stale": True}
        if (f := self.result) is None:
            return None
        digits = int(np.clip(-np.log10(10 * f.error * f.K + 1e-300), 0, 6))
        numbers = {name: f"{getattr(f, name):.{digits}f}" for name in names}
        return {"numbers": numbers, "stale": not self._has_map}

    def _status_line(self) -> StatusLine:
        line = super()._status_line()
        return replace(line, caption="") if line.caption == self._view._caption else line

    def _own_status(self) -> StatusLine:
        error = None if self._solver.pending else self._solver.error
        if line := problem_line(self._history, error, self._match):
            return line
        if line := progress_line(self._axis_solver, "Finding the axis", self._axis_solver.pending):
            return line
        if line := progress_line(self._solver, "Solving"):
            return line
        line = self._view._own_status()
        if line.tone == "error" and not line.buttons and self.tab != "map":
            show = ui.button("Show the map", partial(self._select_tab, "map"))
            return replace(line, buttons=[show])
        return line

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

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        tab = next(label for label, name in self._tabs.items() if name == self.tab)
        recordings = {
            label: self.views[name]._view_recorder() for label, name in self._tabs.items()
        }
        if not self._curves.family and self.tab != "curves":
            del recordings["Curves"]
        if self.result.K > SLOW_K and self.tab != "iteration":
            del recordings["Iteration"]
        fixed = {"frame": self._page_settings(), "tab": tab, "readout": self._readout()}

        def record(progress: Progress) -> dict[str, Any]:
            done = {}
            for i, (label, recorder) in enumerate(recordings.items()):
                progress(i / len(recordings))
                # A tab that has no picture, as the iteration of a crowded shape, is left out.
                with nullcontext() if label == tab else suppress(InputError, ConvergenceError):
                    done[label] = recorder(
                        partial_progress(progress, i / len(recordings), 1 / len(recordings))
                    )
            return fixed | {"reels": done}

        return record
