"""Explorer: every view of the map between two domains, which are edited in the views themselves."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import IO, Any, cast

import numpy as np
import param
from numpy.typing import ArrayLike

from .. import examples
from ..core.numerics.arrays import Array, PointList
from ..covers.tori.torus import Torus
from ..curves.curve import Curve, checked_curves
from ..curves.extremal import weighted
from ..curves.twists import twist_paths
from ..errors import ConvergenceError, InputError
from ..files import saved
from ..maps.teichmuller import TeichmullerMap
from . import controls as ui
from . import snapshot
from .base import DomainParameter, Editable
from .braids import Axis, BraidView, find_axis
from .controls import Control, StatusLine
from .curves import CurvesView
from .draft import Draft
from .draft_curves import Source
from .edit_history import EditHistory
from .gallery import cards, gallery
from .geodesic import GeodesicPlayer
from .kinds import draft_of, drafts_for
from .kinds.sphere import SphereDraft
from .map_editor import MapEditor
from .messages import progress_line, readout_of
from .space_view import SpaceView
from .stepper import Stepper
from .trajectories import TrajectoryPlot
from .uploads import ACCEPT, UploadingComponent
from .view import View
from .views import MapPlot, MuPair
from .worker import Progress, partial_progress

TABS = {
    "Map": "map",
    "μ": "mu",
    "Trajectories": "trajectories",
    "Geodesic": "geodesic",
    "Iteration": "iteration",
    "Curves": "curves",
    "Space": "space",
}
SPHERE_TABS = TABS | {"Braid": "braid"}
SLOW_K = 6  # above it the iteration takes minutes, and an export leaves it out unless it is shown
UNTWIST = "Make the target a copy of the source, with no twist"


class Explorer(MapEditor, UploadingComponent):
    """Two domains to edit, and every view of the Teichmüller map between them.

    Drag a point of either domain, and the map follows. Tabs show a pattern, μ, the trajectories,
    the geodesic, the paper's iteration, curves that you draw, and Teichmüller space. Each parameter
    can be assigned later, except `paths`, `braid` and `matrix`.

    Parameters
    ----------
    source, target : Domain, list of points or parameter, optional
        By default two pentagons. If only the source is given, the target starts as the same. They
        may also be two rings or annuli, two tori, or two translation surfaces.
    paths : list of lists of points, optional
        On spheres, a path for each finite puncture, which fixes the homotopy class.
    braid : list of int, optional
        On spheres, a braid word that fixes it instead. Both are as for `teichmuller_map`.
    matrix : 2 × 2 array_like of int, optional
        On tori, the matrix that fixes it.
    curves : Curve, or a list of disjoint ones, optional
        Curves on the source. If they are given, the tab starts as "curves".
    tab : {"map", "mu", "trajectories", "geodesic", "iteration", "curves", "space", "braid"}
        The view that is shown. Only spheres have "braid", and only domains of the plane have
        "curves". Rings have no "space".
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
    tab = param.Selector(objects=SPHERE_TABS, doc="The view that is shown.")

    def __init__(
        self,
        source: Editable | param.Parameter | None = None,
        target: Editable | param.Parameter | None = None,
        *,
        paths: Sequence[PointList] | None = None,
        braid: Sequence[int] | None = None,
        matrix: ArrayLike | None = None,
        curves: Curve | Iterable[Curve] | None = None,
        **params: Any,
    ):
        if source is None and target is None:
            source, target = examples.pair("pentagon")
        params = params if curves is None else {"tab": "curves", **params}
        super().__init__(source=source, target=source if target is None else target, **params)
        self._history = EditHistory(*drafts_for(self.source, self.target, paths, braid, matrix))
        self._curves = CurvesView(self._history, self._twist_target)
        self._space = SpaceView(self._history)
        self._axis_solver = self._new_worker()
        self._stepper_drafts: tuple[Draft, ...] = ()  # those last given to the Iteration tab
        self._folded = 1  # the side whose tools are under ⋯
        views: dict[str, View] = {
            "map": MapPlot(),
            "mu": MuPair(),
            "trajectories": TrajectoryPlot(),
            "geodesic": GeodesicPlayer(),
            "iteration": Stepper(state="mu"),
            "curves": self._curves,
            "space": self._space,
            "braid": BraidView(),
        }
        self._start(views)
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
        return self._awaited_map()

    @property
    def paths(self) -> list[Array] | None:
        """On spheres, the path of each finite puncture from the source to the target; else None.

        The paths fix the homotopy class. Each runs back along the edits of the source, and then
        forward along those of the target.
        """
        self._require_leaders()
        return self._paths

    @property
    def matrix(self) -> Array | None:
        """On tori, the matrix of SL(2, Z) that fixes the homotopy class; else None."""
        self._require_leaders()
        return self._matrix

    @property
    def _matrix(self) -> Array | None:
        source, target = self._history.valid
        return target.matrix_from(source)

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
        """After a change of the drafts, update `source` and `target` too, and the Iteration tab."""
        problem = self._history.valid
        P, Q = (draft.domain for draft in problem)
        self._set(**{k: v for k, v in (("source", P), ("target", Q)) if getattr(self, k) is not v})
        if problem != self._submitted:
            self._axis_solver.cancel()
        if problem != self._stepper_drafts and self._history.dragging is None:  # it needs no solver
            self._stepper_drafts = problem
            homotopy = {"paths": self._paths, "matrix": self._matrix}
            self.views["iteration"].param.update(source=P, target=Q, **homotopy)
        if self.tab not in self._tabs.values():
            self._select_tab("map")
        super()._edited()

    def _solved(self, source: Draft, epoch: int, f: TeichmullerMap) -> None:
        self._curves.solved(Source(source, epoch))
        super()._solved(source, epoch, f)

    def _find_axis(self) -> None:
        assert self._paths
        self._axis_solver.submit(partial(find_axis, self._paths), self._found_axis)

    def _found_axis(self, axis: Axis) -> None:
        if axis.map:
            self._history.maps[axis.drafts[1]] = axis.drafts[0], axis.map
            self._history.commit(*axis.drafts, reset_view=True)
            self._play_geodesic(pattern="leaves")
        self._note = StatusLine(axis.message, "note", [self._dismiss_note()])
        self._changed()

    def _go_to_torus_axis(self) -> None:
        assert self._matrix is not None
        if len(self.source.punctures) > 1:
            raise InputError("Only a torus with at most one marked point has an axis. Delete one.")
        torus = Torus(cast(Torus, Torus.axis(self._matrix).source).tau, 0 * self.source.punctures)
        self._history.commit(*drafts_for(torus, torus, matrix=self._matrix), reset_view=True)
        self._play_geodesic()

    def _play_geodesic(self, **settings: Any) -> None:
        self.views["geodesic"].param.update(t=0.0, **settings)
        self._select_tab("geodesic")
        self.views["geodesic"].playing = True

    @property
    def _tabs(self) -> dict[str, str]:
        P, Q = self._history.valid
        tabs, lacking = SPHERE_TABS if P.has_paths and Q.has_paths else TABS, P.lacking_tabs
        return {label: name for label, name in tabs.items() if name not in lacking + Q.lacking_tabs}

    @property
    def _view(self) -> View:
        return self.views[self.tab]

    def _select_tab(self, tab: str) -> None:
        self._set(tab=tab)

    @param.depends("tab", watch=True)
    def _show_tab(self) -> None:
        if self.tab not in self._tabs.values():
            self._select_tab("map")
        self._set_visible(self._visible)

    # The page

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        own, sides = self._view._control_rows(), {"Source": 0, "Target": 1}
        twistable = self._paths or self._matrix is not None
        more = [
            ui.heading("This picture"),
            *own["more"],
            self._marks_menu(),
            ui.heading("The shapes"),
            ui.button("Match", self._match, "match again", tip="Choose marks that correspond"),
            ui.button("Swap", self._swap, tip="Exchange the source and the target"),
            *([ui.button("Untwist", self._untwist, tip=UNTWIST)] if twistable else []),
            *self._menus(),
            ui.choice(self, "_folded", "Shape", sides, "tabs"),
            *self.editors[self._folded]._tools(),
        ]
        tabs = [ui.choice(self, "tab", "View", self._tabs, "tabs")]
        if self._paths and np.isinf(self.source.points).any():
            tip = "Move the punctures to where their braid distorts least, and play its loop"
            tabs.append(ui.button("Go to the axis", self._find_axis, "axis", tip=tip))
        if self._matrix is not None and abs(self._matrix.trace()) > 2:
            tip = "Change both tori to one on which the matrix distorts least, and play its axis"
            tabs.append(ui.button("Go to the axis", self._go_to_torus_axis, "axis", tip=tip))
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

    def _plot_state(self) -> dict[str, Any]:
        return super()._plot_state() | {"readout": self._readout(), "gallery": cards()}

    @property
    def _is_behind(self) -> bool:
        if self.tab == "iteration":
            return self._stepper_drafts != self._history.valid
        return super()._is_behind

    def _readout(self) -> dict[str, Any] | None:
        if self._has_failed and self._history.dragging is None:  # the last K is of other shapes
            return readout_of(None)
        return self.result and readout_of(self.result, stale=not self._has_map)

    def _solver_line(self) -> StatusLine | None:
        axis = progress_line(self._axis_solver, "Finding the axis", self._axis_solver.pending)
        return axis or super()._solver_line()

    def _own_status(self) -> StatusLine:
        line = super()._own_status()
        if line.tone == "error" and not line.buttons and self.tab != "map" and self._has_map:
            show = ui.button("Show the map", partial(self._select_tab, "map"))
            return replace(line, buttons=[show])
        return line

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        tab = next(label for label, name in self._tabs.items() if name == self.tab)
        recordings = {
            label: self.views[name]._view_recorder() for label, name in self._tabs.items()
        }
        if not self._curves.family and self.tab != "curves":
            recordings.pop("Curves", None)
        if not any(self._space.others) and self.tab != "space":
            recordings.pop("Space", None)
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
