"""What the pointer and the keys do on a component whose pictures are editors."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..errors import InputError
from . import controls as ui
from . import edits
from .base import Component
from .controls import Control, StatusLine
from .draft_plot import handles
from .edit_history import EditHistory


class EditingComponent(Component):
    """A component that turns a page's gestures into edits of its history.

    `editors` has the PolygonEditor of each side, for its grid, tool and title.
    """

    _history: EditHistory
    editors: Sequence[Any]
    _note: StatusLine | None = None  # about the present shapes; it stays until they are edited

    def undo(self) -> None:
        """Take back the last edit. The two shapes of an Explorer have one history."""
        self._history.undo()

    def redo(self) -> None:
        """Make again the last edit that was taken back."""
        self._history.redo()

    def _undo_buttons(self) -> list[Control]:
        return [
            ui.button("Undo", self.undo, sign="↶", off=not self._history.can_undo),
            ui.button("Redo", self.redo, sign="↷", off=not self._history.can_redo),
        ]

    def _dismiss_note(self) -> Control:
        return ui.button("OK", partial(setattr, self, "_note", None))

    def _status_line(self) -> StatusLine:
        line, note = super()._status_line(), self._note
        if note is None:
            return line
        if line.tone:
            return replace(line, caption=note.text)
        return replace(note, caption=line.text, lasting=True)

    def _map_from(self, side: int) -> edits.PointMap:
        """The map from this side to the other, if there is one for the present shapes."""
        return None

    def _shapes(self) -> dict[str, Any]:
        """The handles of each draft, as the keys "shape0" and "shape1" of the page's state."""
        history, shapes = self._history, {}
        for side, (draft, editor) in enumerate(zip(history.drafts, self.editors)):
            settings = {"snap": editor.snap, "tool": editor.tool, "name": editor.title.lower()}
            if history.refusal and history.refusal.side == side:
                settings["red"] = history.refusal.edges
            shapes[f"shape{side}"] = handles(draft) | settings | {"epoch": history.epoch}
        return shapes

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        kinds = "drag", "drop", "cancel", "edge", "inside", "delete", "mark", "choose", "typed"
        return super()._handlers() | {kind: partial(self._gesture, kind) for kind in kinds}

    def _gesture(self, kind: str, value: dict[str, Any]) -> None:
        """Apply a gesture. `value` has the side, the page's index i of a point, and its path."""
        history, side, i = self._history, value["side"], value.get("i", 0)
        self._notice, snap = None, self.editors[side]._snapped
        path = [snap(complex(*z)) for z in value.get("path", ())]
        indices = history.committed[side].page_handles
        i = indices[i % len(indices)]
        # A different count means that the gesture was aimed at a shape that has since changed.
        if kind == "cancel" or value["count"] != len(indices):
            history.cancel()
        elif kind == "drag":
            history.drag(side, i, path)
        elif kind == "drop":
            history.drop(side, i, path, snap)
        elif kind == "typed":
            self._type(side, i, value["axis"], value["number"])
        else:
            self._edit(kind, side, i, path, complex(*value.get("toward", ())))

    def _type(self, side: int, i: int, axis: int, number: float) -> None:
        if reason := self._history.place(side, i, axis, number):
            text = f"{'xy'[axis]} = {number:.15g} is not possible. {reason} The point stays put."
            self._notice = StatusLine(text, "error", [self._dismiss()])

    def _edit(self, kind: str, side: int, i: int, path: list[complex], toward: complex) -> None:
        """Add, delete, mark or unmark a point, or show why that is refused."""
        drafts, f = self._history.drafts, self._map_from(side)
        try:
            if kind == "edge":
                drafts = edits.add_vertex(drafts, side, path[0], f, toward)
            elif kind == "mark" and i < len(drafts[side].points):
                drafts = edits.toggle_mark(drafts, side, i, f)
            elif kind != "inside":
                drafts = edits.remove(drafts, side, i)
            elif self._history.valid[side].domain.contains(path[0]):
                drafts = edits.add_inside(drafts, side, path[0], f)
            else:
                return
        except InputError as refusal:  # a note and no error, since nothing has changed
            self._notice = StatusLine(str(refusal), "note", [self._dismiss()])
        else:
            self._history.commit(*drafts)
