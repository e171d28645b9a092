"""Read KML. Each placemark is a shape, made of its polygons or else of its lines."""

import re
from xml.etree.ElementTree import Element

from ...errors import InputError
from .markup import LINE
from .names import names_in
from .ring import MAX_TOTAL, Entry, Ring, check_item_count, left_out


def is_kml(root: Element) -> bool:
    """Whether an XML tree is KML, rather than SVG."""
    return root.tag == "kml" or root.find(".//coordinates") is not None


def kml_entries(root: Element) -> list[Entry]:
    """The shapes of all placemarks. A file with no placemark counts as one."""
    commas = sum((element.text or "").count(",") for element in root.iter("coordinates"))
    check_item_count(commas // 2, "or more points", MAX_TOTAL)
    found = (Entry(_rings(place), _names(place)) for place in [*root.iter("placemark")] or [root])
    return [entry for entry in found if entry.rings]


def _names(placemark: Element) -> tuple[str, ...]:
    """A placemark's possible names, from its name, its id and its table of properties."""
    table = {
        cell.get("name", "").lower(): cell.findtext("value") or cell.text
        for cell in placemark.iter()
        if cell.tag in ("data", "simpledata")
    }
    own = {"name": placemark.findtext("name"), "id": placemark.get("id")}
    return names_in(table | {key: value for key, value in own.items() if value})


def _rings(placemark: Element) -> list[Ring]:
    polygons = [
        _with_holes(_ring(outer), polygon.findall("innerboundaryis/linearring"))
        for polygon in placemark.iter("polygon")
        for outer in polygon.findall("outerboundaryis/linearring")
    ]
    return polygons or [_ring(e) for e in placemark.iter() if e.tag in ("linearring", "linestring")]


def _with_holes(outer: Ring, holes: list[Element]) -> Ring:
    return outer._replace(holes=lambda: [*map(_ring, holes)]).with_notes(left_out(holes=len(holes)))


def _ring(element: Element) -> Ring:
    """The ring of an element's "coordinates", each a longitude, a latitude and maybe a height."""
    text = " ".join(element.findtext("coordinates", "").split())
    try:
        tuples = re.sub(" ?, ?", ",", text).split()
        check_item_count(len(tuples))
        return Ring([_point(given) for given in tuples], degrees=True)
    except InputError as error:
        return Ring(error=f"In the element on line {element.get(LINE)}: {error}")


def _point(given: str) -> complex:
    try:
        x, y, *height = map(float, given.removesuffix(",").split(","))
        if len(height) < 2 and abs(x) + abs(y) < 1e100:
            return complex(x, y)
    except ValueError:
        pass
    raise InputError(f"{given!r:.40} is no point. Write longitude,latitude and then a space.")
