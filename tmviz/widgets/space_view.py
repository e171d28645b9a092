"""The view of Teichmüller space, for a SpacePlot and for the Explorer's Space tab.

The *chosen* point is the map between the two drafts. To drag it is to edit the target, and to edit
the target is to move it. The other points are remembered with each target, and so come back with it
on Undo.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
import param

from ..core.numerics.arrays import xy
from ..errors import ConvergenceError, InputError
from ..geometry.choice import slice_through
from ..geometry.hyperbolic import ModularPlane
from ..geometry.slices import Place, Slice
from ..maps.teichmuller import TeichmullerMap
from ..plots.picture import Picture
from ..plots.space import NAMES, Options, shape_plot, shows_shapes, space_plot
from ..plots.space_background import Background
from . import controls as ui
from .controls import Control, StatusLine
from .draft import Draft
from .edit_history import EditHistory
from .kinds import draft_of
from .messages import plain_message
from .space_page import SIDE, handles_of, recorded_space
from .space_points import Others, check_count, draft_for, editable
from .view import Job
from .views import MapView
from .worker import Progress

RADII = {
    "No circles": [],
    "Small circles": [0.1, 0.2, 0.3],
    "Circles": [0.25, 0.5, 0.75],
    "Large circles": [0.5, 1, 1.5],
}
HELP = {
    "Teichmüller space": [
        "Each point on the left is a shape, up to conformal maps, with a map to it from the base. "
        "The shape of the orange point is on the right, with the image of a checkerboard.",
        "Drag a point, or edit its shape. Double-click the space to add a point: the geodesics "
        "between the points appear, with their lengths. Click a point to see its shape.",
        "The unit ball holds the velocities of speed 1 at the orange point. It would be an ellipse "
        "if the metric were Riemannian.",
    ]
}


class Shown(NamedTuple):
    """What the picture on the page has in it."""

    space: Slice
    points: list[TeichmullerMap]
    chosen: int
    places: list[Place]
    background: Background


class Radii(param.Parameter):
    """A list of distances, or a single one."""

    def __set__(self, owner: Any, value: Any) -> None:
        plain = not param.parameterized.resolve_ref(value)
        super().__set__(owner, np.ravel(value).tolist() if plain else value)

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        radii = np.ravel(value).tolist()
        if len(radii) > 12 or not all(isinstance(r, int | float) and 0 < r <= 2 for r in radii):
            raise InputError(
                f"circles takes up to 12 radii above 0 and up to 2, such as [0.5, 1], not "
                f"{value!r:.40}."
            )


class SpaceOptions(param.Parameterized):
    """The settings that a SpacePlot shares with its view."""

    circles = Radii([], allow_refs=True, doc="The radii of circles to draw.")
    about = param.Selector(
        objects={"About the base": "base", "About the point": "point"},
        allow_refs=True,
        doc="Their centre.",
    )
    ball = param.Boolean(False, allow_refs=True, doc="Draw the unit ball at the chosen point.")
    shapes = param.Boolean(None, allow_refs=True, doc="Lay out small shapes.")
    model = param.Selector(
        objects={"Half-plane": "half-plane", "Disk": "disk"},
        allow_refs=True,
        doc="Of the hyperbolic plane, for four punctures.",
    )


SETTINGS = "circles", "about", "ball", "shapes", "model"


class SpaceView(MapView, SpaceOptions):
    """Points in a slice of Teichmüller space, and the shape of the chosen one."""

    _inputs = ("map", *SETTINGS)
    _saved_inputs = SETTINGS
    _hint = "Drag a point of the space or of the shape. Double-click the space to add a point."

    def __init__(self, history: EditHistory):
        super().__init__()
        self._history, self._mover = history, self._new_worker()
        self._space: Slice | None = None  # it stays for as long as it holds the chosen point
        self._shown: Shown | None = None
        # During a drag: the points as they were at its start, and the number of the one that moves.
        self._dragged: tuple[list[TeichmullerMap], int] | None = None
        self._destination: tuple[int, complex] | None = None  # see `handles_of`
        self._others = Others()
        self._remembered: WeakKeyDictionary[Draft, Others] = WeakKeyDictionary()
        history.listeners.append(self._edited)
        self._edited()

    def _edited(self) -> None:
        target = self._history.valid[1]
        others, self._others = self._others, self._remembered.setdefault(target, self._others)
        if others != self._others:
            self._stale = True

    @property
    def others(self) -> Others:
        """The other points. Those of an earlier base are hidden."""
        return self._others.out_of(self._history.valid[0].domain)

    @property
    def points(self) -> list[TeichmullerMap]:
        """All the points, with the latest result as the chosen one."""
        return self._points()[0]

    @property
    def is_used(self) -> bool:
        """Whether it has other points, or a setting that is not the default."""
        changed = (getattr(self, name) != self.param[name].default for name in SETTINGS)
        return any(self.others) or any(changed)

    def _points(self) -> tuple[list[TeichmullerMap], int]:
        before, after = self._others.out_of(self.map.source)
        return [*before, self.map, *after], len(before)

    def use(self, others: Others) -> None:
        """Replace the other points, with no step in the history."""
        self._others = self._remembered[self._history.valid[1]] = others
        self._refresh()

    def commit(self, points: Sequence[TeichmullerMap], chosen: int) -> None:
        """Make these the points, and their source the base, as one step of the history."""
        check_count(len(points))
        self._mover.cancel()
        f, source = points[chosen], self._history.valid[0]
        source = source if (same := f.source == source.domain) else draft_of(f.source)
        self._note_target(source, draft := draft_for(source, f), f, Others.around(points, chosen))
        self._history.commit(source, draft, reset_view=not same)

    def _note_target(self, source: Draft, draft: Draft, f: TeichmullerMap, others: Others) -> None:
        self._history.maps[draft], self._remembered[draft] = (source, f), others

    # What the user does

    def gesture(self, kind: str, value: dict[str, Any]) -> None:
        """Apply a gesture on the left plot.

        One that names a point is ignored if points have since been added or deleted.
        """
        space, i = self._shown_space, value.get("i", 0)
        points, chosen = self._points() if space else ([], 0)
        if kind == "cancel":
            self._mover.cancel()
            self._dragged = self._destination = None
            self._history.cancel()
        elif space and kind == "inside":
            self._add(space, complex(*value["path"][-1]))
        elif not space or value["count"] != len(points):
            self._dragged = None
        elif kind in ("drag", "drop"):
            if self._dragged and self._dragged[1] == i:
                points = self._dragged[0]
            self._dragged = (points, i) if kind == "drag" else None
            self._move(space, points, i, complex(*value["path"][-1]), final=kind == "drop")
        elif kind == "typed":
            z = xy(np.array(space.place(points[i]).z))
            z[value["axis"]] = value["number"]
            self._move(space, points, i, complex(*z), final=True)
        elif kind == "choose" and i != chosen:
            self.commit(points, i)
        elif kind == "delete" and len(points) > 1:
            self.commit(points[:i] + points[i + 1 :], max(chosen - (chosen >= i), 0))
        elif kind == "delete":
            raise InputError("The last point must stay, as its shape is shown. Move it instead.")

    @property
    def _shown_space(self) -> Slice | None:
        """The slice that the page shows, unless the base has changed since."""
        base = self._history.valid[0].domain
        is_current = self._shown and self._shown.space.base == base == self.map.source
        return self._shown.space if self._shown and is_current else None

    def _add(self, space: Slice, z: complex) -> None:
        check_count(len(points := [*self.points, self.map]))
        self._move(space, points, len(points) - 1, z, final=True)

    def _add_anywhere(self) -> None:
        if space := self._shown_space:
            self._add(space, space.free_position([space.place(f).z for f in self.points]))

    def _move(
        self, space: Slice, points: list[TeichmullerMap], i: int, z: complex, final: bool
    ) -> None:
        """Start to find the shape at z, which then becomes point i and the target."""
        source, like = self._history.valid[0], points[i]
        self._destination = i, (z := space.nearest(z))

        def work(_: Progress) -> tuple[Draft, TeichmullerMap] | str:
            try:
                return editable(draft_for(source, f := space.point(z, like)), f), f
            except (InputError, ConvergenceError) as error:
                return plain_message(error)

        others = Others.around(points, i)
        self._mover.submit(work, partial(self._moved, source, others, final))

    def _moved(self, source: Draft, others: Others, final: bool, found: Any) -> None:
        history = self._history
        if source is not history.valid[0]:
            self._destination = None
        elif not isinstance(found, str):
            self._note_target(source, found[0], found[1], others)
            if final:
                history.commit(source, found[0])
            else:
                history.pass_through(1, found[0])
        elif not final:
            history.refuse(1, found)
        else:  # the point stops at the last place that it could reach
            self._destination = None
            if history.drafts != history.committed:
                history.commit(*history.drafts)
            else:
                history.cancel()
            self._notice = StatusLine(found, "note")
        self._changed()

    # Pictures

    @property
    def _options(self) -> Options:
        return Options(tuple(self.circles), self.about, self.ball, self.shapes)

    def prefer(self, space: Slice) -> None:
        """Show this slice, if it holds the chosen point."""
        self._space = space
        self._refresh()

    def slice_for(self, f: TeichmullerMap) -> Slice:
        """The slice in which the point f is shown, if it is the chosen one."""
        self._space = slice_through(f, self._space, self.model == "half-plane")
        return self._space

    def _job(self, preview: bool = False) -> Job:
        (points, chosen), present, options = self._points(), self._space, self._options
        half_plane, old = self.model == "half-plane", self._shown

        def work(_: Progress) -> tuple[Shown, Picture]:
            space = slice_through(points[chosen], present, half_plane)
            background = old.background if preview and old and old.space is space else None
            left = space_plot(space, points, chosen, options, preview, background)
            right = shape_plot(space, points[chosen], NAMES[chosen], with_pattern=not preview)
            shown = Shown(space, points, chosen, [space.place(f) for f in points], left.background)
            return shown, Picture([left.plot, right], left.caption, sides=[SIDE, 1])

        return work

    def _preview_job(self) -> Job:
        return self._job(preview=True)

    def _show(self, result: Any) -> None:
        self._shown, picture = result
        self._space = result[0].space
        if not (self._dragged or self._mover.pending) and self.map in result[0].points:
            self._destination = None
        super()._show(picture)

    @property
    def _freshness(self) -> str:
        return "stale" if self._mover.pending else super()._freshness

    def _view_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        job, options, decorate = self._decorated(self._job()), self._options, self._decorator()
        return lambda progress: recorded_space(job(progress), options, decorate, progress)

    # The page

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        space, points = self._shown[:2] if self._shown else (None, [])
        shapes = {"value": bool(space and shows_shapes(space, self._options, len(points)))}
        bar = [
            ui.button("Add a point", self._add_anywhere, "add point", off=not space),
            ui.choice(self, "circles", "Circles", RADII),
            ui.toggle(self, "ball", "Unit ball"),
            Control("toggle", "small", "Small shapes", lambda on: self._set(shapes=on), shapes),
        ]
        more = [ui.choice(self, "about", "Circles about", kind="tabs")]
        if isinstance(space, ModularPlane):
            more.append(ui.choice(self, "model", "Model", kind="tabs"))
        return {"bar": bar, "more": more}

    def _view_state(self) -> dict[str, Any]:
        handles = self._shown and handles_of(
            self._shown.places, self._shown.chosen, self._destination
        )
        return super()._view_state() | {f"shape{SIDE}": handles, "help": HELP}

    def _own_status(self) -> StatusLine:
        return self._notice or super()._own_status()

    def _refresh(self, *events: Any) -> None:
        self._notice = self._notice if self.map in getattr(self._shown, "points", ()) else None
        super()._refresh(*events)
