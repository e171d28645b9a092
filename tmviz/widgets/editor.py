"""PolygonEditor: draw a polygon, or move the punctures of a disk or a sphere."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import IO, Any, cast

import numpy as np
import param

from .. import examples
from ..core.domains.polygon import Polygon
from ..errors import InputError
from ..files.outlines import Outline
from ..plots.marks import with_marks
from ..plots.overlays import checked_overlays, with_overlays
from ..plots.picture import Picture
from ..plots.scene import Box, Plot
from . import controls as ui
from .base import DomainParameter, Editable
from .controls import Control, StatusLine
from .draft import Draft
from .draft_plot import draft_plot
from .edit_history import EditHistory
from .kinds import draft_of
from .kinds.polygon import PolygonDraft
from .messages import problem_line
from .serialize_plots import serialize_picture
from .uploads import ACCEPT, UploadingComponent
from .view import recorded_page
from .worker import Progress

HINTS = {
    "move": Draft.hint,
    "add": "Click to add a point.",
    "delete": "Click a point to delete it.",
    "mark": "Click a vertex to mark or unmark it, or click inside for a landmark.",
}
SHAPES = *examples.SHAPES, *examples.TRANSLATION_SURFACES, *examples.OUTLINES
SLIDE_HINT = "Drag a mark along the outline. Click the outline to add one."


class PolygonEditor(UploadingComponent):
    """An editor for a polygon, a disk, a half-plane, a sphere or a `MappedDomain`.

    It also takes an annulus, a ring, a torus or a translation surface. Their points are the two
    radii, the vertices, or τ; any marked points come after those, as landmarks do.

    Drag a point, click an edge to add a vertex, or double-click inside for a landmark. The methods
    make edits from code. Every edit can be undone. Each parameter can be assigned later, except
    `title` and `height`.

    Parameters
    ----------
    domain : Domain, list of points or parameter, optional
        What to edit; by default a pentagon. It follows the edits, also during a drag, and keeps
        its last valid value while the shape is invalid.
    tool : {"move", "add", "delete", "mark"}
        What a plain click does.
    snap : float
        The spacing of a grid to which points snap; 0 for none.
    title : str
        The title of the plot.
    height : int
        The height of the plots, in pixels.
    marks : {True, "dots", False}
        How to show the punctures, as for `tmviz.draw`.
    overlays : list of layers
        Your own lines, dots and text on the source, as for `tmviz.draw`.
    theme : {"auto", "light", "dark"}
        "auto" follows the page.

    Attributes
    ----------
    problem : str
        Why the shape is invalid; empty if it is valid.
    paths : list of arrays, or None
        On a sphere, the path along which each finite puncture has been moved.
    dragging : bool
        Whether a point is being dragged.

    Examples
    --------
    >>> editor = PolygonEditor([0, 1, 1 + 1j, 1j])
    >>> editor.move(2, 2 + 2j)
    >>> editor.insert(0.5)
    >>> editor.domain.vertices.tolist()
    [0j, (0.5+0j), (1+0j), (2+2j), 1j]
    >>> editor.undo()
    >>> len(editor.domain.vertices)
    4
    """

    domain = DomainParameter(doc="Follows a drag, and keeps its value while the shape is invalid.")
    paths = param.Parameter(
        constant=True, doc="On a sphere, the path along which each finite puncture has moved."
    )
    problem = param.String("", constant=True, doc="Why the shape is invalid, if it is.")
    dragging = param.Boolean(False, constant=True, doc="Whether a point is being dragged.")
    tool = param.Selector(objects={name.title(): name for name in HINTS}, doc="What a click does.")
    snap = param.Number(0.0, bounds=(0, None), doc="The spacing of a grid to snap to; 0 for none.")
    title = param.String("", constant=True)
    height = param.Integer(380, bounds=(150, None), constant=True)

    def __init__(self, domain: Editable | param.Parameter | None = None, **params: Any):
        super().__init__(domain=examples.shape("pentagon") if domain is None else domain, **params)
        self._typing: tuple[Draft, Draft] | None = None  # before the rows were typed, and after
        self._attach(EditHistory(draft_of(self.domain)), 0, [self])

    def _attach(self, history: EditHistory, side: int, editors: Sequence["PolygonEditor"]) -> None:
        """Edit this side of a history, which an Explorer's two editors share."""
        self._history, self._side, self.editors = history, side, editors
        self._published: Draft | None = None
        history.listeners.append(self._publish)
        self._publish()

    @property
    def _draft(self) -> Draft:
        return self._history.drafts[self._side]

    @property
    def _valid(self) -> Draft:
        return self._history.valid[self._side]

    def move(self, index: int, z: complex) -> None:
        """Move a vertex, a puncture or a landmark.

        Parameters
        ----------
        index : int
            Which point, counted from 0. Landmarks come after all the vertices.
        z : complex
            Its new place. A mark on a fixed boundary, such as a disk's, stays on that boundary.
        """
        self._commit(self._draft.moved(self._index(index), self._snapped(z)))

    def insert(self, z: complex) -> None:
        """Add a vertex to the nearest edge of a polygon, or a puncture to another domain.

        Parameters
        ----------
        z : complex
            Its place. On a fixed boundary, such as a disk's, it is moved onto that boundary.
        """
        self._commit(self._draft.inserted(self._snapped(z)))

    def delete(self, index: int) -> None:
        """Delete a vertex, a puncture or a landmark.

        Parameters
        ----------
        index : int
            Which point, as for `move`.
        """
        self._commit(self._draft.deleted(self._index(index)))

    def toggle_mark(self, index: int) -> None:
        """Mark a polygon's vertex, or unmark it. An unmarked vertex needs no partner.

        Parameters
        ----------
        index : int
            Which vertex, counted from 0 with the unmarked ones included.
        """
        self._commit(self._draft.toggled(self._index(index)))

    def shift(self, by: int = 1) -> None:
        """Renumber the marks cyclically, which changes the partner of each.

        Parameters
        ----------
        by : int
            The number of the mark that becomes number 0.
        """
        self._commit(self._draft.shifted(by))

    def reverse(self) -> None:
        """Number the marks the other way round, from the same first one."""
        self._commit(self._draft.reversed())

    def twist(self, *letters: int) -> None:
        """Apply half twists to a sphere, or Dehn twists to a torus.

        Parameters
        ----------
        *letters : int
            A braid word. i swaps finite punctures i and i + 1 counterclockwise, counted from 1 at
            the left, and -i swaps them clockwise. On a torus, 1 twists about the loop 1, and 2
            about the loop τ. An Explorer's target shows their effect.
        """
        self._commit(self._draft.twisted(letters))

    def _index(self, index: int) -> int:
        if not (isinstance(index, int | np.integer) and 0 <= index < len(self._draft.handles)):
            raise InputError(
                f"There is no point {index!r:.20}. Use 0 to {len(self._draft.handles) - 1}."
            )
        return int(index)

    def _snapped(self, z: complex) -> complex:
        z, h = complex(z), self.snap
        if not np.isfinite(z):
            raise InputError(f"Cannot put a point at {z}. Give a finite number.")
        return complex(*(float(f"{round(x / h) * h:.15g}") for x in (z.real, z.imag))) if h else z

    def _commit(self, draft: Draft, reset_view: bool = False) -> None:
        self._history.commit(*self._history.with_side(self._side, draft), reset_view=reset_view)

    def _publish(self) -> None:
        """Bring the parameters up to date with the history."""
        valid, dragging = self._valid, self._history.dragging == self._side
        changes: dict[str, Any] = {"dragging": dragging, "problem": str(self._draft.error or "")}
        if valid is not self._published:
            changes["paths"] = list(valid.frames.T) if valid.has_paths else None
        if valid.domain is not self.domain:
            changes["domain"] = valid.domain
        self._published, self._notice, self._note = valid, None, None
        with param.parameterized.edit_constant(self):
            self._set(**changes)
        self._changed()

    @param.depends("domain", watch=True)
    def _assigned(self) -> None:
        if self.domain is None:
            self._publish()
        elif self.domain is not self._valid.domain:
            self._commit(draft_of(self.domain))

    def _example(self, name: str) -> None:
        domain = examples.shape(name)
        self._file_reader._forget_files(self._side)
        if name in examples.OUTLINES:
            self._file_reader._place({self._side: Outline(cast(Polygon, domain), "", False)})
        else:
            self._commit(draft_of(domain), reset_view=True)

    @property
    def _file_reader(self) -> UploadingComponent:
        """The component that reads this editor's files: its Explorer, if it has one."""
        return self._parent if isinstance(self._parent, UploadingComponent) else self

    def _upload(self, file: IO[bytes]) -> None:
        self._file_reader._receive({self._side: file})

    def _slide(self, slides: bool) -> None:
        self._commit(cast(PolygonDraft, self._draft).sliding(slides))

    def _save(self) -> None:
        suffix, text = self._draft.file()
        name = self.title.lower() or self._draft.kind.replace("-", "")
        self._download(f"{name}.{suffix}", text.encode())

    def _typed(self, text: str) -> None:
        """Apply the typed rows of coordinates.

        Each Enter sends the rows so far. Marks and twists are taken from the draft before the
        typing began, so that an unfinished list does not lose them.
        """
        if text.split() != self._draft.text.split():
            before, after = self._typing or (None, None)
            before = before if before and after is self._draft else self._draft
            self._typing = before, before.with_text(text)
            self._commit(self._typing[1])

    def _twists(self) -> list[Control]:
        """A button for each twist of a sphere or a torus."""
        twists = self._history.committed[self._side].twists()
        return [ui.button(label, partial(self.twist, i), tip=tip) for i, label, tip in twists]

    def _tools(self) -> list[Control]:
        """The controls for this one shape, which an Explorer shows too."""
        draft = self._history.committed[self._side]  # or a drag would send all this at each move
        rows = draft.text
        size = Box.around(draft.points if draft.has_paths else draft.extent).size or 2
        grid = float(10.0 ** np.floor(np.log10(size / 2)))
        grids = {"No grid": 0} | {f"Snap to {grid / n:g}": grid / n for n in (1, 2, 4, 10)}
        order = [
            ui.button("Shift", self.shift, tip="Move the numbers on by one point"),
            ui.button("Reverse", self.reverse, tip="Number the points the other way round"),
        ]
        if draft.is_bounded_polygon:
            order.append(
                Control("toggle", "slides", "Slide marks", self._slide, {"value": draft.slides})
            )
        return [
            ui.menu("Shapes", SHAPES, self._example),
            *(order if draft.has_order else self._twists()),
            ui.upload("Upload", ACCEPT, self._upload),
            ui.button("Download", self._save),
            ui.choice(self, "snap", "Grid", grids),
            Control("text", "rows", "Coordinates", self._typed, {"value": rows}),
        ]

    def _control_rows(self) -> dict[str, Sequence[Control]]:
        tool = ui.choice(self, "tool", "A click", kind="tabs")
        more = [*self._menus(), *self._tools(), self._marks_menu(), ui.heading("A click"), tool]
        return {"bar": self._undo_buttons(), "more": more}

    @property
    def _hint(self) -> str:
        if self.tool != "move":
            return HINTS[self.tool]
        if any(draft.has_vertices and not draft.bounded for draft in self._history.drafts):
            return "Drag a point, or double-click inside for a landmark."
        return SLIDE_HINT if self._draft.slides else self._draft.hint

    def _plot(self) -> Plot:
        """The draft's picture. In an Explorer, only the source's has the overlays."""
        plot = draft_plot(self._draft, self.snap, self.title)
        overlays = checked_overlays(self.overlays)
        if overlays and not self._side:
            plot = with_overlays(plot.with_source_map(), overlays)
        return with_marks(plot, self.marks)

    def _plot_state(self) -> dict[str, Any]:
        picture = Picture([self._plot()], sides=[self._side])
        return (
            serialize_picture(picture, True)
            | self._shapes()
            | {"fresh": "exact", "hint": self._hint}
        )

    def _own_status(self) -> StatusLine:
        return problem_line(self._history) or StatusLine("")

    def _await_own_picture(self, seconds: float | None) -> Picture:
        return Picture([self._plot()], self.problem)

    def _page_recorder(self) -> Callable[[Progress], dict[str, Any]]:
        recordings = {"shape": {"at": 0, "pages": [recorded_page(self.picture())]}}
        return lambda _: {"frame": self._page_settings(), "tab": "shape", "reels": recordings}
