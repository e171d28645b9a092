"""TPS, the format of geometric morphometrics: specimens with landmarks, curves and outlines."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...core.numerics.arrays import Array
from ...errors import InputError
from .ring import MAX_TOTAL, Entry, Ring, check_item_count, check_items
from .specimen import MAX_LANDMARKS, with_landmarks
from .text import coordinate_cells
from .tps_curves import joined_curves


@dataclass
class Record:
    """One specimen, which starts with LM= or LM3= on `line`.

    Its points are rows of two or three coordinates. `labels` has its other fields, such as ID.
    """

    line: int
    landmarks: Array
    curves: list[Array] = field(default_factory=list)
    outlines: list[Array] = field(default_factory=list)
    labels: dict[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, ...]:
        """Its ID, and the name of its image with and without the suffix."""
        image = re.split(r"[/\\]", self.labels.get("IMAGE", ""))[-1]
        return tuple(filter(None, (self.labels.get("ID", ""), image, image.rpartition(".")[0])))


def is_tps(text: str) -> bool:
    """Whether the text starts with LM= or LM3=, after any comments."""
    return bool(re.match(r"(?:\s++|#.*+)*+LM3?\s*=", text, re.I))


def tps_entries(text: str) -> list[Entry]:
    """One shape for each specimen."""
    return [Entry(_rings(record), record.names) for record in specimens(text)]


def specimens(text: str) -> list[Record]:
    """The records of a text for which `is_tps` holds. A missing landmark is NaN."""
    check_item_count(text.count("\n"), "lines", MAX_TOTAL)
    lines = ((n, t) for n, line in enumerate(text.split("\n"), 1) if (t := line.strip()))
    lines = ((n, line) for n, line in lines if line[0] != "#")
    records: list[Record] = []
    into, list_count = list[Array](), 0
    for n, line in lines:
        key, equals, value = (part.strip() for part in line.partition("="))
        key = key.upper()
        if not equals:
            raise InputError(
                f"Line {n}, {line!r:.40}, is more than the LM= or POINTS= above it announces. "
                "Correct that count."
            )
        if key in ("LM", "LM3"):
            landmarks = _points(lines, n, value, 3 if key == "LM3" else 2)
            landmarks[(landmarks == -1).all(axis=1)] = np.nan  # how tpsDig writes a missing one
            records.append(Record(n, landmarks))
            into = records[-1].curves
        elif not records:
            raise InputError(f"Line {n} stands before any LM=. Start the file with that.")
        elif key in ("CURVES", "OUTLINES"):
            into = getattr(records[-1], key.lower())
        elif key == "POINTS":
            into.append(_points(lines, n, value, records[-1].landmarks.shape[1]))
        elif key in ("RADII", "CHAIN"):
            raise InputError(f"Line {n} has {key}=. Save the outline as x and y, with POINTS=.")
        else:
            records[-1].labels[key] = value
        if key in ("LM", "LM3", "POINTS"):
            list_count += 1
            check_items(list_count, "specimens and curves")
    return records


def _points(lines: Iterator[tuple[int, str]], n: int, count: str, width: int) -> Array:
    """Consume the `count` points that line n announces, as rows. A missing coordinate is NaN."""
    if not re.fullmatch(r"[0-9]{1,9}", count):
        raise InputError(f"On line {n}, {count!r:.40} is no count of points. Correct it.")
    check_item_count(int(count))
    values: list[float] = []
    while len(values) < width * int(count):
        at, line = next(lines, (n, "="))
        try:
            cells = coordinate_cells(line)
            row = [float("nan" if c in ("NA", "?") else c.replace(",", ".")) for c in cells]
        except ValueError:
            row = []
        if not row or len(row) % width or len(values) + len(row) > width * int(count):
            cause = "is cut short" if "=" in line else f"has {line!r:.40} on line {at}"
            axes = "x and y" if width == 2 else "x, y and z"
            raise InputError(
                f"The list of {count} points from line {n} {cause}. Give {axes} for each."
            )
        values += row
    xy = np.array(values).reshape(-1, width)
    return np.where(np.abs(xy) < 1e100, xy, np.nan)


def _rings(s: Record) -> list[Ring]:
    """The specimen's outlines, or else its curves joined into one.

    The messages in here lack a subject, which is put before them at the end.
    """
    try:
        if s.landmarks.shape[1] == 3:
            raise InputError("has landmarks in space. Read them with tmviz.read_landmarks.")
        if max(len(s.landmarks), len(s.curves)) > MAX_LANDMARKS:
            raise InputError(
                f"has more than the limit of {MAX_LANDMARKS} landmarks or curves. Keep fewer."
            )
        if any(np.isnan(xy).any() for xy in s.outlines or s.curves):
            raise InputError("has a missing point in its outline. Remove it.")
        landmarks, curves = _as_complex(s.landmarks), [*map(_as_complex, s.curves)]
        outlines = [Ring(_as_complex(xy)) for xy in s.outlines if len(xy) > 2]
        outlines = outlines or [joined_curves(curves, landmarks)]
    except InputError as error:
        return [Ring(error=f"The specimen from line {s.line} on {error}")]
    return [with_landmarks(ring, landmarks) for ring in outlines]


def _as_complex(xy: Array) -> Array:
    return xy.view(complex)[:, 0]
