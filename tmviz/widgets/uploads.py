"""Outlines from the user's files. They are read in the background, and matched at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import IO, Any

import numpy as np

from ..core.domains.polygon import Polygon
from ..errors import InputError
from ..files.outlines import EDITOR_VERTICES, SUFFIXES, Outline, Reader
from ..files.outlines.ring import MAX_TYPED
from ..matching import DEFAULT_MARKS, correspond, matched
from ..matching.curve import MAX_KEY_CORNERS
from . import controls as ui
from . import shape_files
from .controls import Control, StatusLine
from .draft import Draft
from .edits import more_landmarks
from .gestures import EditingComponent
from .kinds.polygon import PolygonDraft
from .messages import plain_message, progress_line
from .worker import Progress

ACCEPT = ",".join(SUFFIXES)
Outlines = dict[int, Outline]  # by side
Placed = tuple[tuple[Draft, ...], Outlines, str]  # the result of `place_outlines`


class UploadingComponent(EditingComponent):
    """An editing component that takes shapes from files that are opened or dropped on it."""

    def __init__(self, **params: Any):
        super().__init__(**params)
        self._reader = self._new_worker()
        self._unread: dict[int, tuple[Reader, str | None]] = {}  # a file and a shape's name in it
        self._collections: dict[int, Reader] = {}  # by side, if its last file had several shapes
        # The history's epoch at which one file became the source. The next file is then the target.
        self._source_opened_at: int | None = None

    def _handlers(self) -> dict[str, Callable[[Any], Any]]:
        def dropped(value: dict[str, Any]) -> None:
            self._dropped(ui.files(value["files"]), value["side"])

        return super()._handlers() | {"files": dropped}

    def _dropped(self, files: list[IO[bytes]], side: int | None = None) -> None:
        """Assign files to sides, and read them.

        Two files are the source and the target, also if they come one after the other. One that is
        dropped on a shape replaces that shape.
        """
        sides = range(len(self._history.drafts))
        if len(files) > len(sides):
            most = "one file, or two for the source and the target" if sides[-1] else "one file"
            raise InputError(f"That is {len(files)} files. Choose {most}.")
        side = sides[self._next_side if side is None else side]
        self._receive(dict(zip(sides if len(files) > 1 else [side], files)))

    @property
    def _next_side(self) -> int:
        """The side for a single file: -1 (the last) if one has just become the source, else 0.

        A file that has been undone does not count.
        """
        if self._reader.pending:
            return -1 if set(self._unread) == {0} else 0
        opened_at = self._source_opened_at
        return -1 if opened_at is not None and self._history.epoch >= opened_at else 0

    def _forget_files(self, side: int | None = None) -> None:
        """Forget the file of one side, or of both, since its shape is about to be replaced."""
        self._reader.cancel()
        self._source_opened_at = None if side in (None, 0) else self._source_opened_at
        self._collections = {s: r for s, r in self._collections.items() if side not in (None, s)}

    def _swap(self) -> None:
        self._history.commit(*self._history.drafts[::-1], reset_view=True)
        self._collections = {1 - side: reader for side, reader in self._collections.items()}
        self._source_opened_at = None

    def _receive(self, files: dict[int, IO[bytes]]) -> None:
        """Read a file for each side: one of Download's at once, an outline in the background."""
        readers = {side: Reader(file, max_vertices=EDITOR_VERTICES) for side, file in files.items()}
        drafts = list(self._history.drafts)
        for side, reader in list(readers.items()):
            if draft := shape_files.read_shape_file(reader.title, reader.data, drafts[side]):
                drafts[side] = draft
                self._collections.pop(side, None)
                del readers[side]
        if len(readers) < len(files):
            self._history.commit(*drafts, reset_view=True)
            self._source_opened_at = self._history.epoch if set(files) == {0} else None
        if readers:
            self._read({side: (reader, None) for side, reader in readers.items()})

    def _read(self, wanted: dict[int, tuple[Reader, str | None]]) -> None:
        """Start to read outlines: for each side, the named shape of a file, or else its first."""
        # This request takes the place of one that is still being read, and so does its work too.
        self._unread = wanted = (self._unread if self._reader.pending else {}) | wanted
        drafts, origins = self._history.valid, self._origins()

        def work(_: Progress) -> tuple[Placed | None, str, dict[int, bool]]:
            notes, outlines, several = [], {}, {}
            try:
                for side, (reader, name) in sorted(wanted.items()):
                    several[side] = len(reader.shapes) > 1
                    name = name or next(iter(reader.shapes))
                    outlines[side] = outline = reader.outline(name)
                    notes += [f"This is {name:.60}."] if several[side] else []
                    if outline.notes:
                        title = "" if several[side] else f"{reader.title:.60}: "
                        notes.append(title + plain_message(UserWarning(outline.notes)))
                return place_outlines(drafts, origins, outlines), " ".join(notes), several
            except InputError as error:
                return None, plain_message(error), several

        self._notice = None
        self._reader.submit(work, lambda result: self._finish_reading(wanted, *result))
        self._changed()

    def _finish_reading(
        self,
        wanted: dict[int, tuple[Reader, str | None]],
        result: Placed | None,
        message: str,
        several: dict[int, bool],
    ) -> None:
        for side, (reader, _) in wanted.items():
            if several.get(side):  # also after an error, since its other shapes may be sound
                self._collections[side] = reader
            elif result:
                self._collections.pop(side, None)
        if result is None:
            self._notice = StatusLine(message, "error", [*self._menus(), self._dismiss()])
            self._changed()
            return
        if opened := {side for side, (_, name) in wanted.items() if name is None}:
            alone = opened == {0} and len(self._history.drafts) == 2
            self._source_opened_at = self._history.epoch + 1 if alone else None
            message += " The next file that you open will be the target." if alone else ""
        self._show_placed(result, message.strip())

    def _menus(self) -> list[Control]:
        """For each collection, a menu of its shapes."""

        def menu(side: int, reader: Reader) -> Control:
            label = f"{self.editors[side].title or 'Shape'} from {reader.title:.30}"
            return ui.menu(label, reader.shapes, lambda name: self._read({side: (reader, name)}))

        return [menu(*entry) for entry in sorted(self._collections.items())]

    def _origins(self) -> Outlines:
        """For each side that is a bounded polygon, its outline as it was before any matching."""
        history = self._history
        return {
            side: history.origins.get(draft) or _as_outline(draft)
            for side, draft in enumerate(history.valid)
            if draft.is_bounded_polygon
        }

    def _place(self, outlines: Outlines) -> None:
        self._show_placed(place_outlines(self._history.valid, self._origins(), outlines))

    def _match(self) -> None:
        if len(outlines := self._origins()) < 2:
            raise InputError("Only two bounded polygons can be matched. Choose other shapes first.")
        unnumbered = {side: outline._replace(numbered=False) for side, outline in outlines.items()}
        self._show_placed(place_outlines(self._history.valid, unnumbered, {}))

    def _show_placed(self, result: Placed, message: str = "") -> None:
        """Commit the result of `place_outlines`, and show its note followed by `message`."""
        drafts, outlines, note = result
        self._history.commit(*drafts, reset_view=True)
        self._history.origins.update({drafts[side]: outlines[side] for side in outlines})
        if message := f"{note} {message}".strip():
            buttons = [*self._menus(), *self._next_steps(), self._dismiss_note()]
            self._note = StatusLine(message, "note", buttons)
        self._changed()

    def _next_steps(self) -> list[Control]:
        """Further buttons for the note that follows a file or a match."""
        return []

    def _status_line(self) -> StatusLine:
        line = progress_line(self._reader, "Reading")
        if line and line.tone != "busy":
            line = replace(line, buttons=[*line.buttons, ui.button("OK", self._reader.cancel)])
        return line or super()._status_line()

    def _page_state(self) -> dict[str, Any]:
        return super()._page_state() | ({"fresh": "stale"} if self._reader.pending else {})


def _as_outline(draft: Draft) -> Outline:
    """A polygon's draft as an outline to be matched.

    Sliding marks are left out, since they were chosen for the old partner.
    """
    if not draft.slides:
        return Outline(draft.domain, "", True)  # type: ignore[arg-type]
    return Outline(Polygon(draft.points, landmarks=draft.landmarks), "", False)


def _mark_count(outlines: Outlines, new: Outlines) -> int | None:
    """How many marks a match should have; None leaves that to `matched`.

    A simple polygon that is already there keeps its number of marks, if the other is a detailed
    outline with every vertex marked.
    """
    (few, side), (many, _) = sorted((len(o.polygon.marked), s) for s, o in outlines.items())
    bare = many == len(outlines[1 - side].polygon.vertices)
    return few if side not in new and bare and 3 < few <= MAX_KEY_CORNERS < many else None


def place_outlines(drafts: tuple[Draft, ...], origins: Outlines, new: Outlines) -> Placed:
    """Put new outlines in place of drafts, and choose marks if the shapes do not correspond.

    `origins` are the outlines of the present drafts. Returns the new drafts, the outlines from
    which they came, and a note for the user.
    """
    outlines, note = origins | new, ""
    # The other shape, if it is no polygon but can be mapped to one.
    partner = next((d for s, d in enumerate(drafts) if s not in outlines and not d.noun), None)
    polygons = {side: outlines[side].polygon for side in sorted(outlines)}
    finite = all(np.isfinite(P.vertices).all() for P in polygons.values())
    if len(outlines) == 2 and finite:
        if changed := not correspond(outlines[0], outlines[1]):
            count = _mark_count(outlines, new)
            polygons[0], polygons[1], note = matched(polygons[0], polygons[1], count)
    elif changed := finite and any(
        len(o.polygon.marked) > MAX_TYPED or not o.numbered for o in new.values()
    ):
        ((side, P),) = polygons.items()  # its partner, if it has one, is no polygon to match
        count = len(partner.marked) if partner else DEFAULT_MARKS
        polygons[side] = matched(P, P, min(max(count, 3), MAX_TYPED))[0]
    result = list(drafts)
    for side, P in polygons.items():
        if side in new or drafts[side].domain != P:
            result[side] = draft = PolygonDraft.of(P)
            if changed and (side in new or drafts[side].slides):
                result[side] = draft.sliding(True)
    if changed and partner and len(partner.marked) < 3:
        enough = more_landmarks(result[side], len(partner.landmarks))
        result[side] = enough.with_fewer_marks(len(partner.marked))
        note = f"It was given as many marks and landmarks as the {partner.kind} has."
    elif changed:
        count = len(next(iter(polygons.values())).marked)
        note = f"{count} marks were chosen. {note}"
    return tuple(result), outlines, note.strip()
