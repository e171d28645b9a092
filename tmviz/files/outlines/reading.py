"""`Reader`: tell the format of one source, and choose a shape and a piece in it."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Protocol
from xml.etree.ElementTree import Element

import numpy as np

from ...core.domains.checks import MAX_VERTICES
from ...core.domains.polygon import Polygon
from ...core.numerics.arrays import Array
from ...core.numerics.immutable import cached
from ...covers.rings import ring as covers
from ...errors import InputError, bounded
from ..filesystem import Source, name_of, read_bytes
from ..foreign import check_not_foreign
from . import geo, kml, markup, names, raster, regions, svg, table, tps
from .date_line import rejoined, unwrapped
from .holes import with_largest_hole
from .polygon import polygon_of
from .ring import MAX_MEGABYTES, TOLERANCE, Entry, Ring, left_out
from .specimen import Specimen, as_specimen, with_landmarks
from .text import decode, parse_with_either_quotes, straight_quotes


class GeoObject(Protocol):
    """An object that can describe itself in GeoJSON, such as a geometry of shapely."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


ShapeSource = Source | GeoObject | Mapping[str, Any]


class Outline(NamedTuple):
    """A polygon that has been read, with the text of any warnings as `notes`.

    `numbered` says whether the numbering of its marks is meaningful. It is if they were given
    explicitly, or if the polygon has all the file's own vertices and was not picked by name from a
    collection.
    """

    polygon: Polygon
    notes: str
    numbered: bool


class Reader:
    """One file or object, which is parsed on first use and can give any of its shapes.

    It returns warnings as text and issues none, so it is safe on any thread. `columns`, `decimal`
    and `tolerance` are those of `read_polygon`. An outline with over `max_vertices` vertices is
    simplified; a given tolerance lifts that limit to `MAX_VERTICES`. `title` names the source in
    messages. `hole` must be set if `ring` is to be called.
    """

    def __init__(
        self,
        source: ShapeSource,
        columns: Sequence[int | str] | None = None,
        decimal: str | None = None,
        tolerance: float | None = None,
        max_vertices: int = MAX_VERTICES,
        hole: bool = False,
    ):
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal= must be "." or ",", not {decimal!r:.40}.')
        self.tolerance = None if tolerance is None else bounded(tolerance, "tolerance=", 1e-7, 0.1)
        self._table_options, self._hole = (columns, decimal), hole
        self._max_vertices = MAX_VERTICES if tolerance else max_vertices
        if hasattr(source, "__geo_interface__") or isinstance(source, Mapping):
            self.title, self.data = type(source).__name__, geo.as_json(source)
        else:
            self.title, self.data = name_of(source), read_bytes(source, MAX_MEGABYTES)

    @cached
    def shapes(self) -> dict[str, Entry]:
        """The shapes by name, in the file's order. There is at least one."""
        with self._naming_source(), np.errstate(all="ignore"):
            if not (entries := self._entries()):
                raise InputError("There is no polygon in it. Give a file with an outline.")
            return names.by_name(entries)

    @cached
    def _content(self) -> Element | str:
        """The root element of an XML file, or else the decoded text."""
        check_not_foreign(self.data)
        text = decode(self.data)
        return parse_with_either_quotes(markup.parse, text) if markup.is_markup(text) else text

    def _entries(self) -> list[Entry]:
        """Tell the format, and call its reader."""
        tolerance = self.tolerance or TOLERANCE
        if raster.is_picture(self.data):
            return [Entry([raster.raster_ring(self.data, tolerance)])]
        if not isinstance(content := self._content, str):
            if kml.is_kml(content):
                return kml.kml_entries(content)
            return [Entry([svg.ring(content, tolerance, self._hole)])]
        parse_json = partial(geo.json_values, must_be_json=self.title.lower().endswith("json"))
        if (values := parse_with_either_quotes(parse_json, content)) is not None:
            return geo.json_entries(values)
        if tps.is_tps(content := straight_quotes(content)):
            return tps.tps_entries(content)
        if entries := geo.wkt_entries(content):
            return entries
        if re.match(r"(?i)\s*version[ \t:]+[\d.]+\s+(n_points|\d+\s+[A-Z]\d)", content):
            raise InputError("This is a .pts file of landmarks. Read it with tmviz.read_landmarks.")
        return [Entry([table.table_ring(content, *self._table_options)])]

    def outline(
        self,
        name: str | None = None,
        part: int | None = None,
        specimen: Array | None = None,
        **given: Any,
    ) -> Outline:
        """Make a polygon of one shape. `name` and `part` are those of `read_polygon`.

        `given` are arguments for `Polygon`. Those that are not None override the file's own.
        `specimen` has numbered landmarks from another file, to be treated as those of TPS are.
        """
        given = {key: value for key, value in given.items() if value is not None}
        ring = self._chosen_ring(name, part)
        several = name is not None and len(self.shapes) > 1
        with self._naming_source(f", {name!r:.60}" if several else ""), np.errstate(all="ignore"):
            if specimen is not None and not ring.error:
                ring = with_landmarks(ring, specimen)
            if ring.error:
                raise InputError(ring.error)
            try:
                polygon, notes = polygon_of(ring, given, self.tolerance, self._max_vertices)
            except InputError as error:  # one of the ring's notes may explain it
                message = " ".join([str(error), *ring.notes])
                raise InputError(message, error.vertices, error.edges) from None
        if ring.numbers:
            own = zip(("marked", "landmarks"), ring.numbers)
            marks, inner = (None if key in given else numbers for key, numbers in own)
            polygon = as_specimen(polygon, Specimen(marks or None, inner))
        marks_given = "marked" in given or "marked" in (ring.options or {})
        all_vertices = len(polygon.vertices) >= len(set(ring.points))
        numbered = marks_given or (all_vertices and not (ring.traced or several))
        return Outline(polygon, " ".join(filter(None, [*ring.notes, *notes])), numbered)

    def ring(
        self, name: str | None, part: int | None, points: Any = None
    ) -> tuple[covers.Ring, str]:
        """The ring between one shape and its largest hole, and the text of any warnings."""
        outer = self._chosen_ring(name, part)
        with self._naming_source(), np.errstate(all="ignore"):
            return with_largest_hole(outer, points, self.tolerance, self._max_vertices)

    def _chosen_ring(self, name: str | None, part: int | None) -> Ring:
        """The piece numbered `part`, or else the largest piece of the named or only shape."""
        if name is None and part is not None:
            with self._naming_source(), np.errstate(all="ignore"):
                root = None if raster.is_picture(self.data) else self._content
                if isinstance(root, Element) and not kml.is_kml(root):
                    return _part(svg.parts(root, self.tolerance or TOLERANCE), part)
        shapes = self.shapes
        with self._naming_source():
            if name is not None:
                rings = names.find(shapes, str(name)).rings
            elif part is not None or len(shapes) == 1:
                rings = [ring for entry in shapes.values() for ring in entry.rings]
            else:
                raise InputError(
                    f"It holds {len(shapes)} shapes: {names.short_list(shapes)}. "
                    "Choose one with name=, or keep only one in the file."
                )
            return _largest(rings) if part is None else unwrapped(_part(rings, part))

    @contextmanager
    def _naming_source(self, which: str = "") -> Iterator[None]:
        """Put the source's title, and then `which`, before the message of any `InputError`."""
        try:
            yield
        except InputError as error:
            raise InputError(f"{self.title}{which}: {error}", error.vertices, error.edges) from None


def _part(rings: list[Ring], part: int) -> Ring:
    if not rings:
        raise InputError("There is no polygon in it. Give a file with an outline.")
    if not (isinstance(part, int | np.integer) and 0 <= part < len(rings)):
        raise InputError(f"There is no part {part!r:.40}. Choose from 0 to {len(rings) - 1}.")
    return rings[part]


def _largest(rings: list[Ring]) -> Ring:
    """The ring with the largest area, with a note on the others.

    A ring that cannot be read might be the largest, so it is returned for its error.
    """
    if unreadable := [ring for ring in rings if ring.error]:
        return unreadable[0]
    rings = rejoined([ring if ring.traced else unwrapped(ring) for ring in rings])
    if len(rings) == 1:
        return rings[0]
    with np.errstate(all="ignore"):
        areas = np.nan_to_num(
            [abs(regions.signed_area(np.array(r.points, complex))) for r in rings]
        )
        share = 1 - areas.max() / areas.sum()
    return rings[areas.argmax()].with_notes(left_out(len(rings) - 1, share))
