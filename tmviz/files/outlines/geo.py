"""Read JSON lists of points, GeoJSON, objects with `__geo_interface__`, and WKT."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import shapely

from ...core.numerics.arrays import Array, xy
from ...errors import InputError
from .columns import columns_by_name
from .names import names_in
from .regions import signed_area
from .ring import (
    CURVES_MESSAGE,
    MAX_TOTAL,
    Entry,
    Ring,
    check_depth,
    check_item_count,
    check_items,
    left_out,
)
from .text import number

_REPEATED = float("nan")  # compared by identity; a float, so that a message can quote it as JSON
_STRING = r'"(?:[^"\\\n]|\\.)*+"?'
_COMMENT = r"(?://|#)[^\n]*|/\*(?s:.*?)(?:\*/|\Z)"
_WKT = re.compile(
    r"\b(?:(?:MULTI)?(?:POLYGON|SURFACE)|MULTILINESTRING|GEOMETRYCOLLECTION|\w{0,8}CURVE\w{0,7})"
    r"\s*+(?:ZM?|M)?\s*+(?:\(\s*+(?=\(|[A-Z]+[\sZM]*\()|EMPTY\b)"
    r"|\b(?:LINESTRING|LINEARRING|CIRCULARSTRING)\s*+(?:ZM?|M)?\s*+\((?=\s*+[-+.\deE]++\s+[-+.\d])",
    re.I,
)


def _bracket_depths(text: str) -> Array:
    """The depth of nesting at the start, which is 0, and after each bracket."""
    codes = np.frombuffer(text.encode(errors="replace"), np.uint8)
    opens, closes = (np.isin(codes, list(brackets)) for brackets in (b"[{(", b"]})"))
    return np.append(0, np.cumsum(np.where(opens[opens | closes], 1, -1)))


def as_json(source: object) -> bytes:
    """Serialize a dict or an object with `__geo_interface__`, to be checked as a file is."""

    def plain(value: Any) -> Any:
        value = getattr(value, "__geo_interface__", value)
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        return dict(value) if isinstance(value, Mapping) else str(value)

    try:
        return json.dumps(plain(source), default=plain, skipkeys=True).encode()
    except (ValueError, RecursionError):
        raise InputError("The object holds itself. Give plain GeoJSON data.") from None


def json_values(text: str, must_be_json: bool) -> list[Any] | None:
    """Parse JSON or JSON Lines, which may have comments and trailing commas, into a list of values.

    Returns None if the text is better read as a table, like a list of tuples pasted from Python.
    With `must_be_json`, text that starts with a bracket and does not parse is an error instead.
    """
    if not re.match(rf"(?:\s++|{_COMMENT})*+[\[{{]", text):
        return None
    check_item_count(text.count("[") + text.count("{"), "points and lists", MAX_TOTAL)
    check_item_count(max(text.count(","), text.count('"') // 2), "values", 4 * MAX_TOTAL)
    # Remove comments, and then trailing commas. Strings and line numbers stay as they are.
    for extra in (_COMMENT, r",(?=\s*+[\]}])"):
        text = re.sub(rf"({_STRING})|{extra}", lambda m: m[1] or "\n" * m[0].count("\n"), text)
    depths = _bracket_depths(re.sub(_STRING, "", text))
    check_depth(depths.max())
    decoder = json.JSONDecoder(object_pairs_hook=_normalized_object, strict=False)
    values, at = [], 0
    token = re.compile(r"[^\s,]")
    try:
        while start := token.search(text, at):
            value, at = decoder.raw_decode(text, start.start())
            values.append(value)
            check_item_count(len(values), "or more rows")
    except json.JSONDecodeError as error:
        if not (must_be_json or depths[-1] or re.match(r"[\s\[]*\{\s*[\"']", text)):
            return None
        raise InputError(
            f"The JSON is damaged at line {error.lineno}, column {error.colno} "
            f"({error.msg.removesuffix(' at')}). Correct it, or export the file again."
        ) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("A number in it has thousands of digits. Round it.") from None
    return values


def _normalized_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object as a dict with keys in lower case.

    Of a repeated key the first value counts, unless it is one that can hold coordinates. It then
    gets the value `_REPEATED`, which is an error only if it is needed: properties are not.
    """
    found: dict[str, Any] = {}
    for key, value in pairs:
        key = key.strip().lower()
        if found.setdefault(key, value) is not value and key in ("x", "y", *_CONTENT_KEYS):
            found[key] = _REPEATED
    return found


def _value(data: dict[str, Any], key: str) -> Any:
    """The value of a key that holds coordinates, or None if it is absent."""
    if data.get(key) is _REPEATED:
        raise InputError(f"An object in it has the key {key!r} twice. Remove one.")
    return data.get(key)


# The keys under which an object may have its shapes or its points, in order of preference.
_CONTENT_KEYS = (
    "features",
    "geometries",
    "geometry",
    "coordinates",
    "vertices",
    "points",
    "polygon",
)


def json_entries(values: list[Any]) -> list[Entry]:
    """The shapes in the result of `json_values`."""
    return [entry for entry in _entries(values[0] if len(values) == 1 else values) if entry.rings]


def _entries(value: Any) -> Iterator[Entry]:
    """The shapes in any JSON value: an object, a list of points or of shapes, or WKT text."""
    if isinstance(value, dict):
        yield from _object_entries(value)
    elif isinstance(value, list | tuple) and value:
        if not _is_shape(value[0]):
            yield Entry([_ring(value)])
            return
        check_items(len(value), "shapes")
        entries = [entry for item in value for entry in _entries(item)]
        if not isinstance(value[0], dict):
            entries = [Entry([ring]) for ring in without_holes(_rings_of(entries))]
        yield from entries
    elif isinstance(value, str):
        yield from wkt_entries(value)


def _rings_of(entries: Iterable[Entry]) -> list[Ring]:
    return [ring for entry in entries for ring in entry.rings]


def _is_shape(value: Any) -> bool:
    """Whether an item of a list is a whole shape, rather than one point."""
    if isinstance(value, dict):
        return any(key in value for key in _CONTENT_KEYS)
    return isinstance(value, list) and bool(value) and isinstance(value[0], list | dict)


def _object_entries(data: dict[str, Any]) -> Iterator[Entry]:
    """The shapes in a JSON object, with the names and the arguments for `Polygon` that it gives."""
    kind, coordinates = str(data.get("type")).lower(), _value(data, "coordinates")
    if "curve" in kind or "circular" in kind or "curverings" in data:
        yield Entry([Ring(error=CURVES_MESSAGE)])
    elif kind == "topology" or data.get("format") == "tmviz":
        raise InputError(
            "This is TopoJSON. Convert it to GeoJSON."
            if kind == "topology"
            else "This is saved work, not an outline. Open it with tmviz.load."
        )
    elif data.get("kind") == "disk":
        raise InputError("This is a disk, not an outline. Give its points to tmviz.Disk.")
    elif kind in ("polygon", "multipolygon", "linestring", "multilinestring") and coordinates:
        yield Entry(list(_geometry_rings(kind, coordinates)), names_in(data))
    elif kind not in ("point", "multipoint"):
        options = {k: v for k, v in data.items() if k in ("marked", "angles", "landmarks")}
        if isinstance(options.get("marked"), list):
            options["marked"] = [_vertex_number(i) for i in options["marked"]]
        entries, properties = list(_nested_entries(data)), data.get("properties")
        if "features" not in data and (len(entries) == 1 or {"geometry", "geometries"} & set(data)):
            names = names_in(data | (properties if isinstance(properties, dict) else {}))
            entries = [Entry(_rings_of(entries), names or entries[0].names)] if entries else []
        for rings, names in entries:
            yield Entry([r._replace(options=options) if options else r for r in rings], names)


def _vertex_number(value: Any) -> int:
    """An item of "marked". R and MATLAB may write a whole number as 2.0."""
    if type(value) is int or (type(value) is float and value.is_integer()):
        return int(value)
    raise InputError('Its "marked" must list vertices by number, such as [0, 1, 3].')


def _geometry_rings(kind: str, coordinates: Any) -> Iterator[Ring]:
    """The outer ring of each piece of a GeoJSON geometry, whose type in lower case is `kind`."""
    several = kind.startswith("multi") and isinstance(coordinates, list | tuple)
    parts = coordinates if several else [coordinates]
    check_items(len(parts), "pieces")
    for part in parts:
        rings = part if kind.endswith("polygon") and isinstance(part, list | tuple) else [part]
        if rings and isinstance(rings[0], list | tuple) and np.isscalar([*rings[0], []][0]):
            rings = [rings]  # a ring that lacks its outer brackets
        if rings:
            ring = _ring(rings[0], heights=True)._replace(
                degrees=True, holes=partial(_holes, rings[1:])
            )
            yield ring.with_notes(left_out(holes=len(rings) - 1))


def _nested_entries(data: dict[str, Any]) -> Iterator[Entry]:
    """The shapes in an object that is not itself a GeoJSON geometry.

    They are under one of `_CONTENT_KEYS`, or are two lists x and y. Failing those, every value is
    searched, and its key serves as a name.
    """
    if key := next((key for key in _CONTENT_KEYS if key in data), None):
        holes = data.get("holes") or []
        note = left_out(holes=len(holes) if isinstance(holes, list) else 1)
        for rings, names in _entries(_value(data, key)):
            rings = [r._replace(holes=partial(_holes, holes)) if holes else r for r in rings]
            yield Entry([ring.with_notes(note) for ring in rings], names)
    elif (axes := _x_and_y(data)) and all(isinstance(axis, list) for axis in axes):
        x, y = axes
        if len(x) != len(y):
            raise InputError(f"It has {len(x)} x and {len(y)} y. Give as many of each.")
        yield Entry([_ring(list(zip(x, y)))])
    else:
        for key, item in data.items():
            if isinstance(item, dict) or (isinstance(item, list) and _is_shape(item)):
                entries = list(_entries(item))
                fallback = (key,) if len(entries) == 1 else ()
                yield from (e._replace(names=e.names or fallback) for e in entries)


def _holes(given: Any) -> list[Ring]:
    """The rings of a JSON list of holes, or of a single one."""
    given = given if isinstance(given, list | tuple) else [given]
    check_items(len(given), "holes")
    return [_ring(points, heights=True) for points in given]


def _x_and_y(data: dict[str, Any]) -> list[Any] | None:
    """The values of the two keys that name x and y, or None."""
    index = columns_by_name(keys := list(data))
    return index and [_value(data, keys[i]) for i in index]


def _ring(points: Any, heights: bool = False) -> Ring:
    """The ring of a JSON list of points. With `heights`, any third coordinate is ignored."""
    points = points if isinstance(points, list | tuple) else [points]
    try:
        check_item_count(len(points))
        if all(type(p) is list and [*map(type, p)] == [float, float] for p in points):
            z = np.array(points).reshape(-1, 2).view(complex)[:, 0]  # the fast path
            if not np.isnan(z).any():
                return Ring(z)
        return Ring([_point(p, i, heights) for i, p in enumerate(points)])
    except InputError as error:
        return Ring(error=str(error))


def _point(given: Any, i: int, heights: bool) -> complex:
    """Vertex i, from [x, y], {"x": x, "y": y}, or one number such as "1+2i"."""
    p = _x_and_y(given) if isinstance(given, dict) else given
    if not isinstance(p, list | tuple):
        z = _number(p)
    else:
        x, y = map(_number, p[:2]) if len(p) == 2 or (heights and len(p) > 2) else (None, None)
        z = complex(x, y) if isinstance(x, float) and isinstance(y, float) else None
    if z is None:
        raise InputError(f"Vertex {i}, {json.dumps(given):.60}, is no point. Write it as [x, y].")
    return z


def _number(value: Any) -> complex | None:
    """A JSON number, or a string that holds one, as a float or a complex number; or else None."""
    if isinstance(value, str):
        return None if "," in value else number(value)
    if type(value) in (int, float) and (abs(value) < 1e308 or isinstance(value, float)):
        return float(value) if value == value else None
    return None


def without_holes(rings: list[Ring]) -> list[Ring]:
    """Decide whether a list of rings is several shapes, or one shape with holes.

    If any ring starts inside the largest, only the largest is returned, with a note on the rest.
    Otherwise all are returned.
    """
    points = [np.array(ring.points, complex) for ring in rings]
    valid = [i for i, z in enumerate(points) if len(set(z)) > 2 and np.isfinite(z).all()]
    if len(valid) < 2:
        return rings
    main, *others = sorted(valid, key=lambda i: -abs(signed_area(points[i])))
    starts = xy([points[i][0] for i in others])
    holes = shapely.contains_xy(shapely.Polygon(xy(points[main])), *starts.T)
    lost = sum(abs(signed_area(points[i])) for i in np.array(others)[~holes])
    share = lost / (lost + abs(signed_area(points[main])) or 1)
    note = left_out(int((~holes).sum()), share, int(holes.sum()))
    inner = [rings[i] for i in np.array(others)[holes]]
    return [rings[main]._replace(holes=inner.copy).with_notes(note)] if inner else rings


def wkt_entries(text: str) -> list[Entry]:
    """The shape of each WKT geometry anywhere in the text, such as in a column of a table."""
    if "(" not in text and "EMPTY" not in text.upper():  # the search is slow in a long table
        return []
    text, entries, at = re.sub(r"(?m)^[ \t]*+(?:#|//|--).*", "", text), list[Entry](), 0
    while match := _WKT.search(text, at):
        if not entries:
            check_item_count(text.count(",") + text.count("("), "points and lists", MAX_TOTAL)
        at = _closing_position(text, match.start()) if "(" in match[0] else match.end()
        try:
            entries.append(Entry(_wkt_rings(text[match.start() : at])))
        except shapely.errors.ShapelyError as error:
            line = text.count("\n", 0, match.start()) + 1
            raise InputError(
                f"The WKT from line {line} on is damaged ({str(error).strip():.120}). "
                "Write it as POLYGON ((x y, x y, x y))."
            ) from None
        check_items(len(entries), "shapes")
    return entries


def _closing_position(text: str, start: int) -> int:
    """The position just after the match of the first parenthesis that follows `start`."""
    depth = 0
    for bracket in re.compile(r"[()]").finditer(text, start):
        check_depth(depth := depth + (1 if bracket[0] == "(" else -1))
        if not depth:
            return bracket.end()
    return len(text)


def _wkt_rings(wkt: str) -> list[Ring]:
    """The outer rings of one WKT geometry."""
    if re.search("CURVE|CIRCULAR|SURFACE", wkt, re.I):
        return [Ring(error=CURVES_MESSAGE)]
    shape = shapely.from_wkt(wkt, on_invalid="fix") or shapely.from_wkt(wkt)
    if shape.geom_type == "LinearRing":
        shape = shapely.LineString(shape)
    return _rings_of(_entries(shape.__geo_interface__)) or [Ring()]
