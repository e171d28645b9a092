"""`read_landmarks`: numbered points from TPS, .pts, and 3D Slicer's .fcsv and .mrk.json."""

import csv
import json
import re
import warnings
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import InputError, listed
from .filesystem import Source, name_of, read_bytes
from .outlines import names, tps
from .outlines.ring import MAX_MEGABYTES, MAX_TOTAL, Entry, Ring, check_item_count, check_items
from .outlines.text import (
    coordinate_cells,
    decode,
    number,
    parse_with_either_quotes,
    straight_quotes,
)

MISSING_IN_PTS = 9999  # Landmark Editor writes this for each coordinate of a missing point
# The factors that take Slicer's coordinate systems to LPS, by their names and their numbers.
TO_LPS = {"RAS": (-1, -1, 1), "0": (-1, -1, 1), "LPS": (1, 1, 1), "1": (1, 1, 1)}
FCSV_STATUS = 14  # the column of a point's status since Slicer 5, which its header does not name
# The statuses of a point that has no position. JSON writes the name, and .fcsv the number.
UNPLACED = {"undefined": "0", "preview": "1", "missing": "3"}
_FCSV = re.compile(r"(?im)^[ \t\"]*#\s*(markups fiducial|fiducial list|coordinatesystem\b)")
_PTS = re.compile(
    r"(?i)\s*+(?:version[ \t:]++[\d.,]++\s++(?:n_points\s*+:)?|n_points\s*+:)\s*+([0-9]{1,9})\s"
)

Sets = list[tuple[tuple[str, ...], Array]]  # each specimen's names, and its rows of coordinates


def read_landmarks(source: Source, name: str | None = None) -> Array:
    """Read one specimen's landmarks from a TPS, .pts, .fcsv or .mrk.json file.

    The format is told by the content. 3D Slicer's points are given in LPS, the system in which it
    saves meshes, whatever the file's own. Other coordinates are the file's, and TPS's `SCALE` is
    ignored.

    A missing landmark is NaN, so that the others keep their numbers, and a warning names it.

    Parameters
    ----------
    source : path or open file
        The file, of at most 32 MB.
    name : str, optional
        One specimen of several: its ID or image in TPS, or else its number from 0.

    Returns
    -------
    ndarray
        Points of the plane as n complex numbers, or points in space with the shape (n, 3). Give
        them to `Polygon` or `read_surface` as `landmarks`.

    Raises
    ------
    InputError
        If the file cannot be read, or holds several specimens and none is named.

    Examples
    --------
    >>> import io, tmviz
    >>> tmviz.read_landmarks(io.StringIO("LM=2\\n1 2\\n3 4\\n")).tolist()
    [(1+2j), (3+4j)]
    >>> slicer = "# CoordinateSystem = RAS\\n# columns = id,x,y,z\\ntip,1,2,3\\n"
    >>> tmviz.read_landmarks(io.StringIO(slicer)).tolist()
    [[-1.0, -2.0, 3.0]]
    """
    points = chosen_landmarks(source, name, always_named=True)
    if len(missing := np.flatnonzero(~is_present(points))):
        warnings.warn(
            f"{name_of(source)}: Landmark {listed(missing)}, counted from 0, is missing, and is "
            "given as NaN. Leave it out on every specimen.",
            stacklevel=2,
        )
    return points


def is_present(points: Array) -> Array:
    """A mask of the landmarks that are not missing."""
    return np.isfinite(points.sum(axis=1) if points.ndim > 1 else points)


def chosen_landmarks(source: Source, name: str | None, always_named: bool = False) -> Array:
    """Like `read_landmarks`, with no warning.

    Unless `always_named` is set, `name` is ignored in a file of one specimen. On the command line
    it may be meant for the outline's file.
    """
    data = read_bytes(source, MAX_MEGABYTES)
    try:
        if not data.strip():
            raise InputError("It is empty. Save the landmarks again.")
        sets = names.by_name([Entry([Ring(xy)], titles) for titles, xy in _sets(decode(data))])
        if name is None and len(sets) > 1:
            raise InputError(
                f"It holds {len(sets)} specimens: {names.short_list(sets)}. Choose one with name=."
            )
        named = name is not None and (always_named or len(sets) > 1)
        entry = names.find(sets, str(name)) if named else next(iter(sets.values()))
        if not len(rows := np.array(entry.rings[0].points)):
            raise InputError("It has no landmarks. For an outline, use tmviz.read_polygon.")
    except InputError as error:
        raise InputError(f"{name_of(source)}: {error}") from None
    rows[~(np.abs(rows) < 1e100).all(axis=1)] = np.nan
    return rows.view(complex)[:, 0] if rows.shape[1] == 2 else rows + 0.0  # without any -0


def _sets(text: str) -> Sets:
    """Tell the format, and call its reader. There is at least one set, which may be empty."""
    check_item_count(text.count("\n"), "lines", MAX_TOTAL)
    if text.lstrip().startswith("{"):
        return parse_with_either_quotes(_markups, text)
    if tps.is_tps(text := straight_quotes(text)):
        return [(specimen.names, specimen.landmarks) for specimen in tps.specimens(text)]
    if header := _FCSV.search(text):
        return [((), _fcsv(text, text.count("\n", 0, header.start())))]
    if header := _PTS.match(text := re.sub(r"(?m)^[ \t]*(#|//).*", "", text)):
        return [((), _pts(text, header))]
    raise InputError(
        "It is not a TPS, .pts, .fcsv or .mrk.json file. Save the landmarks in one of these; "
        "or read a plain table with numpy.loadtxt."
    )


def _coordinates(cells: list[str], line: int) -> list[float]:
    """The numbers in a row's cells. A missing one is NaN."""
    values = [
        np.nan if cell.strip().lower() in ("", "na", "nan") else number(cell.replace(",", "."))
        for cell in cells
    ]
    if not all(isinstance(x, float) for x in values):
        raise InputError(f"On line {line}, {' '.join(cells)!r:.60} is no point. Correct it.")
    return [x.real for x in values if x is not None]


def _pts(text: str, header: re.Match[str]) -> Array:
    """iBUG's rows x y between braces, or Landmark Editor's rows of a label and x y z."""
    rows, first = [], text.count("\n", 0, header.end()) + 1
    for line, row in enumerate(re.sub("[{}]", "", text[header.end() :]).split("\n"), first):
        if cells := coordinate_cells(row):
            rows.append(_coordinates(cells[1:] if len(cells) == 4 else cells, line))
            if len(rows[-1]) not in (2, 3) or len(rows[-1]) != len(rows[0]):
                raise InputError(
                    f"Line {line} has {len(cells)} values. Give x y, or x y z, on all."
                )
    if len(rows) != int(header[1]):
        raise InputError(
            f"It announces {header[1]} points, and has {len(rows)}. Correct the count."
        )
    points = np.array(rows, ndmin=2)[: len(rows)]
    points[(points == MISSING_IN_PTS).all(axis=1) | (points == -1).all(axis=1)] = np.nan
    return points


def _in_lps(rows: list[list[float]], system: Any) -> Array:
    if (factors := TO_LPS.get(str(system).upper())) is None:
        raise InputError(
            f"Its coordinate system is {str(system)!r:.20}. Save it from Slicer as LPS or RAS."
        )
    return np.array(rows).reshape(-1, 3) * factors


def _fcsv(text: str, lines_above: int) -> Array:
    """Slicer's table. One that names no coordinate system is from before there was LPS."""
    fields = re.findall(r'(?m)^[ \t"]*+#[ \t]*+(\w++)[ \t]*+=(.*)', text)
    header = {key.lower(): value.strip(' ,;"') for key, value in fields}
    separator = max(",;\t", key=header.get("columns", "").count)  # a spreadsheet may change it
    columns = [x.strip(' "') for x in header.get("columns", "id,x,y,z").lower().split(separator)]
    if not {"x", "y", "z"} <= set(columns):
        raise InputError("Its line '# columns' lacks x, y or z. Save it again from Slicer.")
    places, rows = [columns.index(axis) for axis in "xyz"], []
    for line, row in enumerate(text.split("\n"), 1):
        if row.strip(' \t,;"')[:1] in ("", "#"):
            continue
        if line <= lines_above:
            raise InputError(f"Line {line}, {row!r:.60}, stands above the header. Remove it.")
        try:
            cells = next(csv.reader([row], delimiter=separator, skipinitialspace=True))
            point = _coordinates([cells[i] for i in places], line)
        except (csv.Error, IndexError):
            raise InputError(f"Line {line}, {row!r:.60}, lacks x, y or z. Correct it.") from None
        unplaced = len(cells) == FCSV_STATUS + 2 and cells[FCSV_STATUS] in UNPLACED.values()
        rows.append([np.nan] * 3 if unplaced else point)
    return _in_lps(rows, header.get("coordinatesystem", "RAS"))


def _markups(text: str) -> Sets:
    """The lists of points in Slicer's JSON."""
    try:
        markups = json.loads(text, parse_int=float)["markups"]
        check_items(len(markups), "markups")
        sets = [
            ([*map(_position, m.get("controlPoints", []))], m.get("coordinateSystem", "LPS"), m)
            for m in markups
        ]
    except json.JSONDecodeError as error:
        raise InputError(f"The JSON is damaged at line {error.lineno}. Save it again.") from None
    except (KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            'It is not a .mrk.json file of Slicer, whose "markups" have "controlPoints" with a '
            '"position" x, y, z and a known "positionStatus". Save it again from Slicer.'
        ) from None
    found: Sets = [
        ((str(m["name"]),) if m.get("name") else (), _in_lps(*rest)) for *rest, m in sets
    ]
    return found or [((), np.zeros((0, 3)))]


def _position(point: Any) -> list[float]:
    """A control point's coordinates, or NaN if it is not placed. Raises TypeError if malformed."""
    status = point.get("positionStatus", "defined").strip().lower()
    if status in UNPLACED or not point.get("position"):
        return [np.nan] * 3
    if status != "defined" or [*map(type, point["position"])] != [float] * 3:
        raise TypeError
    return point["position"]
