"""From bytes to text, and from text to numbers."""

import codecs
import re
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from ...errors import InputError

T = TypeVar("T")

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Plain characters, each with those that word processors and spreadsheets put in its place.
# The last entry deletes invisible characters.
_LOOKALIKES = {
    "-": "\u2212\u2010\u2011\u2013\uff0d",
    " ": "\xa0\u2007\u2009\u202f\u3000",
    ",": "\uff0c",
    ".": "\uff0e",
    "\n": "\r\u2028\u2029",
    "": "\ufeff\u200b\u200e\u200f\u2060\x1a",
}
_TO_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u201e\u2018\u2019", '"""\'\'')
_TO_PLAIN = {ord(c): plain for plain, others in _LOOKALIKES.items() for c in others}


def decode(data: bytes) -> str:
    """Decode a text file, and normalize its line ends, minus signs and spaces.

    UTF-16 and UTF-32 are told by a byte order mark, and UTF-16 also by its zero bytes. Text that is
    not valid UTF-8 is taken to be in a legacy code page. Raises `InputError` for an empty or a
    binary file.
    """
    encoding = next(
        (name for bom, name in _BYTE_ORDER_MARKS.items() if data.startswith(bom)), "utf-8"
    )
    even, odd = data[::2].count(0), data[1::2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data) / 4:
        encoding = "utf-16-le" if odd > even else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError("Its text is cut short or damaged. Save it again as UTF-8.") from None
        text = _decode_legacy(data.removeprefix(codecs.BOM_UTF8))
    text = re.sub(r"\r\r?\n", "\n", text).translate(_TO_PLAIN)
    text = re.sub(r'\0++(?=[\s,;|"]|\Z)|(?m:^```\w* *$)', "", text)  # padding, and code fences
    if re.search(r"[\0-\x08]", text) or text.startswith(("%PDF", "{\\rtf")):
        raise InputError(
            "It is not plain text, PNG, JPEG or GIF. Export a spreadsheet as CSV, a map as GeoJSON "
            "or KML, a drawing as SVG, and a picture as PNG; unpack a KMZ or SVGZ."
        )
    if not text.strip():
        raise InputError("It is empty. Write one vertex on each line, as x,y.")
    return text


def straight_quotes(text: str) -> str:
    """The text with straight quotes in place of a word processor's curly ones."""
    return text.translate(_TO_STRAIGHT_QUOTES)


def parse_with_either_quotes(parse: Callable[[str], T], text: str) -> T:
    """Parse JSON or XML, in which curly quotes may delimit a string or stand inside one."""
    if (straight := straight_quotes(text)) != text:
        with suppress(InputError):
            return parse(straight)
    return parse(text)


def coordinate_cells(line: str) -> list[str]:
    """Split a row at spaces, or failing those at commas. Other commas are decimal marks."""
    cells = line.replace(", ", " ").split()
    return line.split(",") if len(cells) == 1 else cells


def _decode_legacy(data: bytes) -> str:
    """Guess a code page. Numbers are ASCII in all of them, so a wrong guess spoils only labels.

    The exception is a two-byte character that ends in the byte of a backslash or a bar, which would
    pass for an escape or a separator.
    """
    if re.search(rb"[\x81-\xfe][\\|]", data):  # in an East Asian encoding, maybe one character
        for encoding in ("cp932", "gb18030"):
            with suppress(UnicodeDecodeError):
                if (text := data.decode(encoding)).count("|") in (0, data.count(b"|")):
                    return text
    return data.decode("cp1252", errors="replace")


def _grammar(point: str, group: str) -> re.Pattern[str]:
    """The pattern of a real, imaginary or complex number, with these decimal and grouping marks."""
    grouped = rf"[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+"
    real = rf"(?:(?:\d+|{grouped})(?:[{point}]\d*)?|[{point}]\d+)(?:[ed][+-]?\d+)?"
    imaginary = rf"(?:{real} ?\*? ?)?[ij]|[ij] ?\*? ?{real}"
    return re.compile(
        rf"(?P<x>[+-]?{real})|(?P<y>[+-]?(?:{imaginary}))"
        rf"|(?P<re>[+-]?{real}) *(?P<im>(?:[+-]|\+ ?-) *(?:{imaginary}))"
    )


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
# Plain decimal fractions, which are most cells and can be parsed much faster.
_PLAIN_DECIMAL = {
    p: re.compile(rf"-?[0-9]{{1,20}}[{p}][0-9]{{1,40}}(e[-+]?[0-9]+)?").fullmatch for p in ".,"
}


def number(cell: str, decimal: str = ".") -> complex | None:
    """Parse a real or complex number, perhaps with grouped thousands; None if it is neither.

    A real one comes back as a float, so that 1 and 1+0i can be told apart.
    """
    if decimal in cell and _PLAIN_DECIMAL[decimal](cell):
        return float(cell.replace(",", "."))
    cell = cell.strip().lower()
    if cell in ("inf", "+inf", "-inf", "infinity", "∞"):
        return float("inf")
    if cell.startswith("(") and cell.endswith(("i)", "j)")):  # not (5): accountants mean -5
        cell = cell[1:-1]
    if len(cell) > 200 or not (match := _GRAMMARS[decimal].fullmatch(cell)):
        return None

    def value(part: str) -> float:
        digits = re.sub(rf"[^-\ded{decimal}]", "", part).replace(",", ".").replace("d", "e")
        return float(digits + "1" if digits in ("", "-") else digits)

    if match["x"]:
        return value(match["x"])
    return complex(value(match["re"] or "0"), value(match["y"] or match["im"]))
