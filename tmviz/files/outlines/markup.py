"""XML as a tree, within the limits, for SVG and KML. Names are in lower case, with no prefix."""

import re
from itertools import count
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from ...errors import InputError
from .ring import MAX_ITEMS, MAX_MEGABYTES, check_depth, check_items

LINE = "#line"  # the attribute that holds an element's line; no file can have it
LONGEST = 200  # characters of an entity: Illustrator declares short ones


def is_markup(text: str) -> bool:
    return bool(re.match(r"\s*+<[?!A-Za-z]", text))


def parse(text: str) -> Element:
    parser, builder, body = expat.ParserCreate(), TreeBuilder(), text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    tags: list[str] = []
    elements = count(1)

    def start(name: str, given: dict[str, str]) -> None:
        tags.append(name.rpartition(":")[2].lower())
        check_depth(len(tags))
        # A placemark has some ten elements, and more with a table of properties.
        check_items(next(elements) // (10 if tags[0] == "kml" else 1), "elements or placemarks")
        attributes = {re.sub(r"^\w+:(?=href)", "", k.lower()): v for k, v in given.items()}
        builder.start(tags[-1], attributes | {LINE: str(parser.CurrentLineNumber + skipped)})

    def entity(name: str, parameter: bool, value: str | None, *_: object) -> None:
        grown = len(value or "") * body.count("&") > MAX_MEGABYTES * 1e6
        if value is None or "&" in value or len(value) > LONGEST or grown:
            raise InputError("It has nested, long or external XML entities. Save it as plain SVG.")

    def default(element: str, name: str, kind: str, value: str | None, required: bool) -> None:
        if len(value or "") * MAX_ITEMS > MAX_MEGABYTES * 1e6:
            raise InputError("It declares a long default attribute. Save it as plain SVG.")

    parser.StartElementHandler, parser.CharacterDataHandler = start, builder.data
    parser.EndElementHandler = lambda name: builder.end(tags.pop())
    parser.EntityDeclHandler, parser.AttlistDeclHandler = entity, default
    parser.buffer_text = True
    try:
        parser.Parse(body, True)
    except expat.ExpatError as error:
        raise InputError(
            f"The {'KML' if tags[:1] == ['kml'] else 'SVG'} is damaged at line "
            f"{error.lineno + skipped} ({expat.ErrorString(error.code)}). "
            "Correct it, or export it again."
        ) from None
    return builder.close()
