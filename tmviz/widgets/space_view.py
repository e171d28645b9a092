"""The view of Teichmüller space, for a SpacePlot and for the Explorer's Space tab.

The *chosen* point is the map between the two drafts. To drag it is to edit the target, and to edit
the target is to move it. The other points are remembered with each target, and so come back with it
on Undo.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np
import param

from ..core.domains.domain import Domain
from ..core.numerics.arrays import xy
from ..errors import ConvergenceError, InputError
from ..files.saved.maps import extremal_map_from_data, map_data
from ..geometry.choice import slice_through
from ..geometry.hyperbolic import ModularPlane
from ..geometry.paths import paths_of
from ..geometry.slices import Place, Slice
from ..maps.marking import in_default_class
from ..maps.teichmuller import TeichmullerMap
from ..plots.picture import Picture
from ..plots.space import NAMES, Options, shape_plot, shows_shapes, space_plot
from ..plots.space_background import Background
from . import controls as ui
from .controls import Control, StatusLine
from .draft import Draft
from .edit_history import EditHistory
from .kinds import draft_of
from .kinds.sphere import SphereDraft
from .messages import plain_message
from .space_page import SIDE, handles_of, recorded_space
from .view import Job
from .views import MapView
from .worker import Progress

MAX_POINTS = 6  # they have 15 geodesics, whose lengths can just be read
RADII = {
    "No circles": [],
    "Small circles": [0.1, 0.2, 0.3],
    "Circles": [0.25, 0.5, 0.75],
    "Large circles": [0.5, 1, 1.5],
}
OVERLAPS = "The shape would overlap itself there, or lose a side."
WINDS = "The landmarks would wind around each other there, which a shape cannot show."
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


class Others(NamedTuple):
    """The points that come before the chosen one, and after it."""

    before: tuple[TeichmullerMap, ...] = ()
    after: tuple[TeichmullerMap, ...] = ()

    @staticmethod
    def around(points: Sequence[TeichmullerMap], i: int) -> "Others":
        return Others(tuple(points[:i]), tuple(points[i + 1 :]))

    def out_of(self, base: Domain) -> "Others":
        return Others(*(tuple(f for f in part if f.source == base) for part in self))


class Shown(NamedTuple):
    """What the picture on the page has in it. A gesture refers to this."""

    space: Slice
    points: list[TeichmullerMap]
    chosen: int
    places: list[Place]
    ground: Background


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
        self._in_hand: tuple[Shown, int] | None = None  # as the drag began
        self._heading: tuple[int, complex] | None = None  # a point that is not yet where it is sent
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

    def _points(self) -> tuple[list[TeichmullerMap], int]:
        before, after = self._others.out_of(self.map.source)
        return [*before, self.map, *after], len(before)

    def use(self, others: Others) -> None:
        """Replace the other points, with no step in the history."""
        self._others = self._remembered[self._history.valid[1]] = others
        self._refresh()

    def commit(self, points: Sequence[TeichmullerMap], chosen: int) -> None:
        """Make these the points, and their source the base, as one step of the history."""
        if len(points) > MAX_POINTS:
            raise InputError(f"There is room for {MAX_POINTS} points. Delete one first.")
        self._mover.cancel()
        f, source = points[chosen], self._history.valid[0]
        source = source if (same := f.source == source.domain) else draft_of(f.source)
        self._note_target(source, draft := _draft_for(source, f), f, Others.around(points, chosen))
        self._history.commit(source, draft, reset_view=not same)

    def _note_target(self, source: Draft, draft: Draft, f: TeichmullerMap, others: Others) -> None:
        self._history.maps[draft], self._remembered[draft] = (source, f), others

    # What the user does

    def gesture(self, kind: str, value: dict[str, Any]) -> None:
        """Apply a gesture on the left plot. It is ignored if that has changed meanwhile."""
        shown, i = self._shown, value.get("i", 0)
        is_current = shown and shown.space.base == self._history.valid[0].domain
        if kind == "cancel" or not (shown and is_current and value["count"] == len(shown.points)):
            self._mover.cancel()
            self._in_hand = self._heading = None
            self._history.cancel()
        elif kind in ("drag", "drop"):
            shown, i = self._in_hand or (shown, i)
            self._in_hand = (shown, i) if kind == "drag" else None
            self._move(shown, i, complex(*value["path"][-1]), final=kind == "drop")
        elif kind == "typed":
            z = xy(np.array(shown.places[i].z))
            z[value["axis"]] = value["number"]
            self._move(shown, i, complex(*z), final=True)
        elif kind == "inside":
            self._add(shown, complex(*value["path"][-1]))
        elif kind == "choose" and i != shown.chosen:
            self.commit(shown.points, i)
        elif kind == "delete":
            self._delete(shown, i)

    def _add(self, shown: Shown, z: complex) -> None:
        if len(shown.points) == MAX_POINTS:
            raise InputError(f"There is room for {MAX_POINTS} points. Delete one first.")
        more = shown._replace(points=[*shown.points, shown.points[shown.chosen]])
        self._move(more, len(shown.points), z, final=True)

    def _add_anywhere(self) -> None:
        """Add a point near the base, as far as can be from the others."""
        if shown := self._shown:
            self._add(shown, shown.space.free_position([place.z for place in shown.places]))

    def _delete(self, shown: Shown, i: int) -> None:
        if len(shown.points) == 1:
            raise InputError("The last point must stay, as its shape is shown. Move it instead.")
        rest = shown.points[:i] + shown.points[i + 1 :]
        self.commit(rest, max(shown.chosen - (shown.chosen >= i), 0))

    def _move(self, shown: Shown, i: int, z: complex, final: bool) -> None:
        """Start to find the shape at z, which then becomes point i and the target."""
        space, source, like = shown.space, self._history.valid[0], shown.points[i]
        self._heading = i, (z := space.nearest(z))

        def work(_: Progress) -> tuple[Draft, TeichmullerMap] | str:
            try:
                return _editable(_draft_for(source, f := space.point(z, like)), f), f
            except (InputError, ConvergenceError) as error:
                return plain_message(error)

        others = Others.around(shown.points, i)
        self._mover.submit(work, partial(self._moved, source, others, final))

    def _moved(self, source: Draft, others: Others, final: bool, found: Any) -> None:
        history = self._history
        if source is not history.valid[0]:
            self._heading = None
        elif not isinstance(found, str):
            self._note_target(source, found[0], found[1], others)
            history.commit(source, found[0]) if final else history.pass_through(1, found[0])
        elif not final:
            history.refuse(1, found)
        else:  # the point stops at the last place that it could reach
            self._heading = None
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
            ground = old.ground if preview and old and old.space is space else None
            left = space_plot(space, points, chosen, options, preview, ground)
            right = shape_plot(space, points[chosen], NAMES[chosen], with_pattern=not preview)
            shown = Shown(space, points, chosen, [space.place(f) for f in points], left.ground)
            return shown, Picture([left.plot, right], left.caption, sides=[SIDE, 1])

        return work

    def _preview_job(self) -> Job:
        return self._job(preview=True)

    def _show(self, result: Any) -> None:
        self._shown, picture = result
        self._space = result[0].space
        if not (self._in_hand or self._mover.pending) and self.map in result[0].points:
            self._heading = None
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
        handles = self._shown and handles_of(self._shown.places, self._shown.chosen, self._heading)
        return super()._view_state() | {f"shape{SIDE}": handles, "help": HELP}

    def _own_status(self) -> StatusLine:
        return self._notice or super()._own_status()

    def _refresh(self, *events: Any) -> None:
        self._notice = self._notice if self.map in getattr(self._shown, "points", ()) else None
        super()._refresh(*events)


def others_data(others: Others) -> list[list[dict[str, Any]]]:
    """The points as JSON data. This is part of the saved format."""
    return [[map_data(f) for f in part] for part in others]


def others_from_data(data: Any) -> Others:
    """The inverse of `others_data`."""
    before, after = data
    if len(before) + len(after) >= MAX_POINTS:
        raise ValueError(f"it has over {MAX_POINTS} points in Teichmüller space")
    return Others(*(tuple(map(extremal_map_from_data, part)) for part in (before, after)))


def _draft_for(source: Draft, f: TeichmullerMap) -> Draft:
    """The target's draft for a map from this source. On spheres, its trail carries the class."""
    draft = draft_of(f.target)
    if not (draft.has_paths and np.array_equal(np.isinf(source.points), np.isinf(draft.points))):
        return draft
    with suppress(InputError, ConvergenceError):  # too crowded for paths; it can still be shown
        draft = cast(SphereDraft, draft).after_motions(source.frames[:-1], paths_of(f))
    return draft.with_domain(f.target)


def _editable(draft: Draft, f: TeichmullerMap) -> Draft:
    """Return the draft, or raise InputError unless its points alone can stand for the map."""
    if replace(draft).error:
        raise InputError(OVERLAPS)
    if len(draft.landmarks) > 1 and not in_default_class(f.marking):
        raise InputError(WINDS)
    return draft
