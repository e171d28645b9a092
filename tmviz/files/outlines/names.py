"""The shapes of a collection, by name."""

import difflib
import re
import unicodedata
from collections import Counter
from typing import Any

from ...errors import InputError
from .ring import Entry

# The properties that name a feature, in order of preference.
_KEYS = ("name", r"name_?en\w*", "admin", r".*(name|nom|title|label).*", r"(.*_)?id|iso_?a?[23]")
SHOWN = 8  # names in a message


def names_in(properties: dict[str, Any]) -> tuple[str, ...]:
    found = [
        str(value).strip()
        for pattern in _KEYS
        for key, value in properties.items()
        if type(value) in (str, int)
        and re.fullmatch(pattern, key[:60])
        and (type(value) is str or key.endswith(("id", "name")))
    ]
    return tuple(dict.fromkeys(filter(None, found)))


def keyed(entries: list[Entry]) -> dict[str, Entry]:
    """Shapes with no name go by their numbers, and namesakes are "Name (1)", "Name (2)"."""
    names = [entry.names[0] if entry.names else str(i) for i, entry in enumerate(entries)]
    return dict(zip(unique(names), entries))


def unique(names: list[str]) -> list[str]:
    total, seen, keys = Counter(map(_plain, names)), Counter[str](), []
    for name in names:
        key, plain = name, _plain(name)
        while total[plain] > 1 and (key == name or _plain(key) in total):
            seen[plain] += 1
            key = f"{name} ({seen[plain]})"
        keys.append(key)
    return keys


def find(shapes: dict[str, Entry], name: str) -> Entry:
    """By its key, in any letter case and with or without accents; or else by another name."""
    wanted = _plain(name)
    hits = [key for key in shapes if _plain(key) == wanted]
    hits = hits or [key for key in shapes if wanted in map(_plain, shapes[key].names)]
    if len(hits) == 1:
        return shapes[hits[0]]
    if hits:
        raise InputError(f"{len(hits)} shapes are called {name!r:.60}. Choose from {some(hits)}.")
    known = {_plain(n): key for key, entry in shapes.items() for n in (*entry.names, key)}
    close = difflib.get_close_matches(wanted[:100], known, 5, 0.4)
    near = dict.fromkeys(known[n] for n in [*close[:1], *(n for n in known if wanted in n), *close])
    offer = f"The nearest names are {some(list(near)[:5])}" if near else f"It has {some(shapes)}"
    raise InputError(f"No shape in it is called {name!r:.60}. {offer}.")


def some(names: Any) -> str:
    shown = [f"{name!r:.50}" for name in list(names)[:SHOWN]]
    return ", ".join(shown) + f" and {len(names) - SHOWN} more" * (len(names) > SHOWN)


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("’", "'"))
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())
