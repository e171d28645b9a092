"""Errors and progress as status lines for a user with no code, with buttons that fix them."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core.domains.domain import MAX_PUNCTURES
from ..errors import ConvergenceError, InputError
from ..maps.teichmuller import TeichmullerMap
from . import controls as ui
from . import edits
from .controls import Control, StatusLine
from .draft import Draft
from .edit_history import EditHistory
from .worker import Worker

# Matches advice that needs Python, such as a keyword argument or a function's name.
_CODE = re.compile(r"\b[a-z_]+=|\[::|[a-z]_[a-z]+\b(?!\.\w)|\buse iterate|shapely|math\.pi")


def plain_message(error: BaseException) -> str:
    """An error's cause, and as much of its remedy as needs no Python."""
    if not isinstance(error, InputError | ConvergenceError | UserWarning):
        return f"Unexpected {type(error).__name__}: {error}"
    cause, *rest = re.split(r"(?<=\.) (?=[A-Z(])", str(error))
    clauses = [re.split(r"; |, or (?=use |pass )", sentence.rstrip(".")) for sentence in rest]
    kept = ("; ".join(c for c in parts if not _CODE.search(c)) for parts in clauses)
    return " ".join([cause, *(f"{text[0].upper()}{text[1:]}." for text in kept if text)])


def readout_of(f: TeichmullerMap | None, stale: bool = False) -> dict[str, Any]:
    """K, k and the distance as text, with no more decimals than the map's error allows."""
    names = "K", "k", "distance"
    if f is None:
        return {"numbers": dict.fromkeys(names, "–"), "stale": True}
    digits = int(np.clip(-np.log10(10 * f.error * f.K + 1e-300), 0, 6))
    return {"numbers": {name: f"{getattr(f, name):.{digits}f}" for name in names}, "stale": stale}


def progress_line(worker: Worker, doing: str, at_once: bool = False) -> StatusLine | None:
    """A line for a worker that is stopped, slow or has failed; otherwise None.

    With `at_once`, work is shown without waiting until it is slow.
    """
    if worker.stopped:
        return StatusLine("Stopped.", "note", [ui.button("Go on", worker.resume)])
    if worker.slow or at_once:
        return StatusLine(f"{doing}…", "busy", [ui.button("Stop", worker.stop)], worker.fraction)
    if worker.error and not worker.pending:
        return StatusLine(plain_message(worker.error), "error")
    return None


def problem_line(
    history: EditHistory, error: Exception | None = None, match: Callable[[], None] | None = None
) -> StatusLine | None:
    """A line on what is wrong with the drafts, or else on the solver's `error`; otherwise None.

    `match` is the action of a Match button, which is offered if two polygons do not correspond.
    """
    if history.refusal:
        return StatusLine(f"{history.refusal.text} If you let go, the point stops short.", "note")
    undo = [ui.button("Undo", history.undo, "take back")] if history.can_undo else []
    for side, draft in enumerate(history.drafts):
        if draft.error:
            name = ("source", "target")[side] if len(history.drafts) == 2 else "shape"
            crossing = f"The {name} crosses itself, at the red edges. Drag a vertex to part them."
            back = ui.button("Back to the last valid shape", lambda: history.commit(*history.valid))
            return StatusLine(
                crossing if draft.error.edges else plain_message(draft.error), "error", [back]
            )
    if error is None:
        return None
    text, buttons = _mismatch(history) or (plain_message(error), [])
    if buttons and match and all(d.is_bounded_polygon for d in history.valid):
        buttons.append(ui.button("Match", match))
    return StatusLine(text, "error", buttons + undo)


def _counted(marks: int, landmarks: int) -> str:
    counts = {"mark": marks, "landmark": landmarks}
    return " and ".join(f"{n or 'no'} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items())


def _mismatch(history: EditHistory) -> tuple[str, list[Control]] | None:
    """How the source and the target fail to correspond, with buttons that make them; or None."""
    P, Q = history.valid

    def fix_button(label: str, *drafts: Draft) -> Control:
        return ui.button(label, lambda: history.commit(*drafts, reset_view=True))

    copies = [
        fix_button("Use the source for both", P, P),
        fix_button("Use the target for both", Q, Q),
    ]
    if P.noun != Q.noun:
        noun = P.noun or Q.noun
        return f"{noun.capitalize()} maps only to {noun}.", copies
    if text := P.mismatch(Q):
        return plain_message(InputError(text)), copies
    (m, a), (n, b) = ((len(draft.marked), len(draft.landmarks)) for draft in (P, Q))
    if min(m, n) < 3 and (m, a) != (n, b):  # with so few marks, landmarks cannot just be removed
        text = f"The source has {_counted(m, a)}, and the target has {_counted(n, b)}."
        if not (P.takes_landmarks and Q.takes_landmarks):
            return f"{text} Each needs a partner.", copies
        both = (edits.more_landmarks(d, max(a, b)).with_fewer_marks(min(m, n)) for d in (P, Q))
        label = f"Give each {_counted(min(m, n), max(a, b))}"
        return f"{text} Each needs a partner.", [fix_button(label, *both)]
    if m != n or m > MAX_PUNCTURES:
        text = f"The source has {m} numbered points and the target has {n}."
        text += " Each needs a partner." if m != n else f" The limit is {MAX_PUNCTURES}."
        count = min(m, n) if min(m, n) <= MAX_PUNCTURES else edits.REDUCED_MARKS
        return text, [
            fix_button(f"Keep {count} on each", *(d.with_fewer_marks(count) for d in (P, Q)))
        ]
    if a != b:
        text = f"The source has {a} landmark{'' if a == 1 else 's'} and the target has {b}."
        kept = (edits.fewer_landmarks(draft, min(a, b)) for draft in (P, Q))
        return f"{text} Each needs a partner.", [fix_button("Remove those with none", *kept)]
    if P.marks_clockwise != Q.marks_clockwise:
        text = "The numbers run clockwise around one shape, and the other way around the other."
        if Q.has_vertices or not P.has_vertices:
            return text, [fix_button("Reverse the target's", P, Q.reversed())]
        return text, [fix_button("Reverse the source's", P.reversed(), Q)]
    return None
