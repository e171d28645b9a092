"""Read polygons from users' files, for code, the command line and the editor alike.

Every format goes through the same steps. Its reader parses the file into shapes (`Entry`), each
made of one or more closed outlines (`Ring`). `Reader` chooses a shape and its largest piece, and
`polygon_of` makes a `Polygon` of that, simplifying and repairing it if need be. An ambiguous file
raises an `InputError` that asks for an option, and a warning says what was left out or changed.

The weak spots: a table without a header, the silhouette in a picture and the background of a
drawing are all found by rules of thumb. Simplifying can change K by much more than its tolerance,
where a neck of the shape is about as thin.

    reading      `Reader`: tell the format, and choose a shape; start here
    ring         `Ring` and `Entry`, and the limits on size
    names        the shapes of a collection, by name
    polygon      from a ring to a `Polygon`
    holes        a shape with its largest hole, as a `tmviz.Ring`
    simplify     Douglas-Peucker simplification, and the repair of thin defects
    regions      areas, winding numbers and outer boundaries, with shapely
    date_line    rings that cross the meridian of 180°
    text         decoding text, and parsing numbers
    table        CSV and other tables, with `rows` and `columns`
    geo          JSON, GeoJSON and WKT
    markup       XML, for `kml` and `svg`
    kml, tps     those two formats; `tps_curves` joins a specimen's curves
    specimen     numbered landmarks as marks, and those that several specimens share
    svg/         SVG drawings
    raster       PNG, JPEG and GIF
"""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Literal, TypedDict, Unpack, overload

from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import PointList
from ...covers.rings.ring import Ring
from ...errors import InputError
from ..filesystem import name_of
from .names import unique
from .reading import Outline, Reader, ShapeSource
from .ring import MAX_ITEMS

__all__ = ["EDITOR_VERTICES", "SUFFIXES", "Outline", "Reader", "read_polygon", "read_shapes"]

# The most vertices of an outline that is read for editing, so that dragging is quick.
EDITOR_VERTICES = 400
MAX_LISTED = 30  # the most shapes that one warning names
# In a folder, only files with these suffixes are tried. Their format is still told by content.
SUFFIXES = [".csv", ".tsv", ".txt", ".dat", ".json", ".geojson", ".wkt", ".kml", ".tps", ".svg"]
SUFFIXES += [".png", ".jpg", ".jpeg", ".gif"]


class _Options(TypedDict, total=False):
    """The keyword arguments of `read_polygon` other than `hole`, for its overloads."""

    angles: Iterable[float] | None
    landmarks: PointList | None
    columns: Sequence[int | str] | None
    decimal: str | None
    part: int | None
    name: str | None
    tolerance: float | None


@overload
def read_polygon(
    source: ShapeSource,
    marked: Iterable[int] | None = None,
    *,
    hole: Literal[False] = False,
    **options: Unpack[_Options],
) -> Polygon: ...
@overload
def read_polygon(
    source: ShapeSource, *, hole: Literal[True], **options: Unpack[_Options]
) -> Ring: ...
def read_polygon(
    source: ShapeSource,
    marked: Iterable[int] | None = None,
    *,
    angles: Iterable[float] | None = None,
    landmarks: PointList | None = None,
    columns: Sequence[int | str] | None = None,
    decimal: str | None = None,
    part: int | None = None,
    name: str | None = None,
    tolerance: float | None = None,
    hole: bool = False,
) -> Polygon | Ring:
    """Read one polygon from a table, a map, a drawing or a picture.

    The format is told by the content: CSV or other text, JSON, GeoJSON, WKT, KML, TPS, SVG, PNG,
    JPEG or GIF. Of a shape with islands or holes, the outer boundary of the largest piece is read.
    A warning says what was left out or changed.

    `columns`, `decimal`, `part` and `name` settle what a file leaves open. If one is needed, the
    error asks for it.

    Parameters
    ----------
    source : path, open file, dict of GeoJSON, or object with `__geo_interface__`
        What to read, of at most 32 MB.
    marked : list of int, optional
        The vertices that must correspond, numbered from 0 in the file's order. They survive
        simplification. The default is the file's own choice if it has one, and otherwise all.
    angles : list of float, optional
        The interior angles in radians, which `Polygon` needs if a vertex is at infinity.
    landmarks : list of points, optional
        Interior points that must correspond.
    columns : pair of int or str, optional
        A table's columns of x and y, by name or by number from 0.
    decimal : {".", ","}, optional
        A table's decimal mark.
    part : int, optional
        One piece, counted from 0 through the file, or through the shape with the given `name`.
    name : str, optional
        One shape of a collection. Letter case and accents are ignored.
    tolerance : float, optional
        Simplify the outline to this fraction of its diameter, from 1e-7 to 0.1. By default a
        valid outline of up to 2,000 vertices is read as it is. Curves, pictures and denser
        outlines get 1e-3, or up to 0.02 if they need it.
    hole : bool
        Keep the largest hole, and return a `Ring`. That has no `marked` vertices, and at most one
        of the `landmarks`. Each of its boundaries is simplified if it has over 500 vertices.

    Returns
    -------
    Polygon or Ring

    Raises
    ------
    InputError
        If the file is unreadable or ambiguous, or its outline is not a simple polygon. The message
        names the file, and the line if that is known.

    Examples
    --------
    >>> import io, tmviz
    >>> table = io.StringIO("x,y\\n0,0\\n3,0\\n3,1\\n1,2\\n0,1\\n")
    >>> P = tmviz.read_polygon(table, marked=[0, 1, 2, 4])
    >>> len(P.vertices), P.punctures.tolist()
    (5, [0j, (3+0j), (3+1j), 1j])
    """
    reader = Reader(source, columns, decimal, tolerance, hole=hole)
    shape: Polygon | Ring
    if not hole:
        given = {"marked": marked, "angles": angles, "landmarks": landmarks}
        shape, notes, _ = reader.outline(name, part, None, **given)
    elif marked is None and angles is None:
        shape, notes = reader.ring(name, part, landmarks)
    else:
        raise InputError("A ring takes no marked= or angles=. Give its one point as landmarks=.")
    if notes:
        warnings.warn(f"{reader.title}: {notes}", stacklevel=2)
    return shape


def read_shapes(
    source: ShapeSource,
    *,
    columns: Sequence[int | str] | None = None,
    decimal: str | None = None,
    tolerance: float | None = None,
) -> dict[str, Polygon]:
    """Read all the shapes of a collection, or of the files in a folder.

    Shapes that cannot be read are left out, with a warning that names them and the causes.

    Parameters
    ----------
    source : path, open file, dict of GeoJSON, or object with `__geo_interface__`
        A folder, or anything that `read_polygon` takes.
    columns, decimal, tolerance : optional
        As for `read_polygon`. They apply to every shape.

    Returns
    -------
    dict of str to Polygon
        The shapes by name. In a folder, a file with one shape gives it the file's name. Shapes
        with no name go by their numbers, and equal names become "Lake (1)" and "Lake (2)".

    Raises
    ------
    InputError
        If no shape can be read.

    Examples
    --------
    >>> import io, tmviz
    >>> text = '{"wedge": [[0, 0], [2, 0], [0, 1]], "box": [[0, 0], [1, 0], [1, 1], [0, 1]]}'
    >>> {name: len(P.vertices) for name, P in tmviz.read_shapes(io.StringIO(text)).items()}
    {'wedge': 3, 'box': 4}
    """
    found: list[tuple[str, Outline]] = []
    errors: list[str] = []
    for file in _files(source):
        try:
            reader = Reader(file, columns, decimal, tolerance)
            names = list(reader.shapes)
        except InputError as error:
            errors.append(str(error))
            continue
        # A file's only shape takes the file's name, unless the file was given by itself and the
        # shape has a name of its own.
        takes_name = len(names) == 1 and (file is not source or not reader.shapes[names[0]].names)
        named_by_file = takes_name and name_of(file) != "The file"
        for name in names:
            try:
                key = Path(reader.title).stem if named_by_file else name
                found.append((key, reader.outline(name)))
            except InputError as error:
                errors.append(str(error))
    if not found:
        raise InputError(errors[0] if errors else f"{name_of(source)}: There is no shape in it.")
    outlines = dict(zip(unique([key for key, _ in found]), (outline for _, outline in found)))
    notes = [f"{key}: {outline.notes}" for key, outline in outlines.items() if outline.notes]
    for title, lines in (("Could not read", errors), ("Changed", notes)):
        if lines:
            heading = f"{title} {len(lines)} of {len(found) + len(errors)} shapes:"
            rest = [f"and {len(lines) - MAX_LISTED} more; read_polygon tells of each."]
            shown = lines if len(lines) <= MAX_LISTED else lines[:MAX_LISTED] + rest
            warnings.warn("\n  ".join([heading, *shown]), stacklevel=2)
    return {key: outline.polygon for key, outline in outlines.items()}


def _files(source: ShapeSource) -> list[ShapeSource]:
    """The files of shapes in a folder, sorted; or else a list of just the source."""
    if not (isinstance(source, str | os.PathLike) and os.path.isdir(os.path.expanduser(source))):
        return [source]
    try:
        paths = sorted(Path(source).expanduser().iterdir())
    except OSError as error:
        raise InputError(f"{source}: Cannot read the folder: {error.strerror}.") from None
    files = [p for p in paths if p.suffix.lower() in SUFFIXES and p.name[0] != "." and p.is_file()]
    if not 0 < len(files) <= MAX_ITEMS:
        raise InputError(
            f"{source}: The folder has {len(files)} files of shapes. Give one with 1 to "
            f"{MAX_ITEMS:,}, whose names end in {', '.join(SUFFIXES)}."
        )
    return list(files)
