"""The drafts that are being edited, one or a pair, with their common history."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from ..braids.words import word_along
from ..errors import InputError
from ..files.outlines import Outline
from ..maps.teichmuller import TeichmullerMap
from .draft import Draft
from .kinds.polygon import PolygonDraft
from .state_sync import batch_updates

BACKTRACK_POINTS = 16  # points on the line that is searched after a drop at a forbidden place

_State = tuple[tuple[Draft, ...], tuple[Draft, ...], int]


class Refusal(NamedTuple):
    """Why a point cannot go where it is dragged, with any edges that would cross."""

    text: str
    side: int
    edges: Sequence[int] = ()


class EditHistory:
    """One draft or a pair, with undo and redo.

    `drafts` are those that are shown. `valid` has, for each side, the last draft that was a valid
    domain. A drag changes both as it goes, and becomes one step of the history at its end.
    """

    def __init__(self, *drafts: Draft):
        self.drafts = self.valid = drafts
        self.dragging: int | None = None  # the side on which a point is being dragged
        self.refusal: Refusal | None = None  # why it is not where the pointer is
        self.epoch = 0  # counts the changes to unrelated shapes, at which a page resets its view
        self.listeners: list[Callable[[], None]] = []
        self._committed = drafts, drafts, 0  # drafts, valid and epoch before the present drag
        # For a draft that a match has made, the outline as it was before.
        self.origins: WeakKeyDictionary[Draft, Outline] = WeakKeyDictionary()
        # For a target whose map needs no solve: the source, and that map.
        self.maps: WeakKeyDictionary[Draft, tuple[Draft, TeichmullerMap]] = WeakKeyDictionary()
        self._past: list[_State] = []
        self._future: list[_State] = []

    @property
    def committed(self) -> tuple[Draft, ...]:
        """The drafts as they were before the present drag, if there is one."""
        return self._committed[0]

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def with_side(self, side: int, draft: Draft) -> tuple[Draft, ...]:
        """The present drafts, with that of one side replaced."""
        return (*self.drafts[:side], draft, *self.drafts[side + 1 :])

    def commit(self, *drafts: Draft, reset_view: bool = False) -> None:
        """Make these the drafts, as one step. Pass `reset_view` if they are unrelated shapes."""
        self._past.append(self._committed)
        self._future.clear()
        valid = tuple(old if new.error else new for old, new in zip(self.valid, drafts))
        self._set_state(drafts, valid, self.epoch + 1 if reset_view else self.epoch)

    def undo(self) -> None:
        self._restore_from(self._past, self._future)

    def redo(self) -> None:
        self._restore_from(self._future, self._past)

    def forget(self) -> None:
        """Make the present the start of the history."""
        self._past.clear()

    def _restore_from(self, source: list[_State], destination: list[_State]) -> None:
        """Restore the last state on one stack, and push the present one on the other."""
        if source:
            destination.append(self._committed)
            self._set_state(*source.pop())

    def _set_state(self, drafts: tuple[Draft, ...], valid: tuple[Draft, ...], epoch: int) -> None:
        self.drafts, self.valid, self.epoch = self._committed = drafts, valid, epoch
        self.dragging = self.refusal = None
        self._notify()

    def _notify(self) -> None:
        with batch_updates():
            for listener in self.listeners:
                listener()

    def drag(self, side: int, i: int, path: Sequence[complex]) -> None:
        """Move point i along a path. A valid shape stays so: the point skips forbidden places.

        Only on a sphere does more than the end of the path matter.
        """
        self.dragging = side
        for z in path if self.drafts[side].has_paths else path[-1:]:
            self.refusal = self._try_move(side, i, z)
        self._notify()

    def pass_through(self, side: int, draft: Draft) -> None:
        """Show a valid draft in the course of a drag that changes the whole shape."""
        self.dragging, self.refusal, self.drafts = side, None, self.with_side(side, draft)
        self.valid = (*self.valid[:side], draft, *self.valid[side + 1 :])
        self._notify()

    def refuse(self, side: int, reason: str) -> None:
        """Say why such a drag cannot go where the pointer is."""
        self.dragging, self.refusal = side, Refusal(reason, side)
        self._notify()

    def drop(
        self, side: int, i: int, path: Sequence[complex], snap: Callable[[complex], complex]
    ) -> None:
        """End a drag, and commit it unless nothing has changed.

        If the point cannot go to the end of the path, it goes to the first allowed place on the
        straight line from there back to where it is.
        """
        with batch_updates():
            self.drag(side, i, path)
            old, new = self.committed[side], self.drafts[side]
            now = new.handles[new.page_handles[old.page_handles.index(i)]]
            back = np.linspace(path[-1], now, BACKTRACK_POINTS)[1:-1]
            for z in back if self.refusal else ():
                if not self._try_move(side, i, snap(z)):
                    break
            new = self.drafts[side]
            same = np.array_equal(old.handles, new.handles) and old.marked == new.marked
            if same and not (new.has_paths and word_along(old.frames) != word_along(new.frames)):
                self.cancel()
            else:
                self.commit(*self.drafts)

    def place(self, side: int, i: int, axis: int, number: float) -> str | None:
        """Give point i exactly this x or y. If it cannot have it, change nothing and say why."""
        old = self.drafts[side]
        if (old.handles[i].real, old.handles[i].imag)[axis] == number:
            return None
        try:
            new = old.with_coordinate(i, axis, number)
        except InputError as error:
            return str(error)
        if (new is None or not old.error) and (refusal := _refusal_for(old, new, side)):
            return refusal.text
        assert new
        self.commit(*self.with_side(side, new))
        return None

    def cancel(self) -> None:
        """Abandon the present drag."""
        self._set_state(*self._committed)

    def _try_move(self, side: int, i: int, z: complex) -> Refusal | None:
        """Move point i to z; or, if that would spoil a valid shape, return the reason."""
        old = self.drafts[side]
        if old.slides and i in self.committed[side].marked and not old.error:
            new: Draft | None = cast(PolygonDraft, self.committed[side]).slid(i, z)
        elif old.handles[i] == z:
            return None
        else:
            new = old.dragged(i, z)
        if not old.error and (refusal := _refusal_for(old, new, side)):
            return refusal
        assert new
        self.drafts = self.with_side(side, new)
        self.valid = tuple(a if b.error else b for a, b in zip(self.valid, self.drafts))
        return None


def _refusal_for(old: Draft, new: Draft | None, side: int) -> Refusal | None:
    """Why a move from `old` to `new` is not allowed; None if it is."""
    if new is None:
        return Refusal("Two points cannot share a place.", side)
    if new.error and new.error.edges:
        return Refusal("Edges cannot cross.", side, new.error.edges)
    if new.error and len(new.landmarks) and not (new.error.vertices or new.noun):
        return Refusal("A landmark must stay inside.", side)
    if new.error or new.marks_clockwise != old.marks_clockwise:
        return Refusal(new.refusal_text, side)
    return None
