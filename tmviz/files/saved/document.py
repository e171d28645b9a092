"""The outer JSON object of every saved file: its format, version and kind, and then its data."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ...errors import ConvergenceError, InputError
from ..filesystem import Source, name_of, read_bytes
from .spaces import UnknownKind

# Raise this with any change that an older release would misread. Keep reading every older
# version, and add its files to tests/files/saved/. docs/files.md defines the format.
VERSION = 3
# Each kind of file is written in the oldest version that can hold it.
VERSION_OF_KIND = {"map": 1, "explorer": 1, "surface map": 2, "cover map": 3}
# Data that has such a key, at any depth, needs a later version. "tails" marks a crowded domain,
# and "cover" an Explorer's ring, torus or translation surface.
VERSION_OF_KEY = {"curves": 3, "space": 3, "factors": 3, "tails": 3, "cover": 3}
MAX_MEGABYTES = 100  # an Explorer's state may hold a photograph


def encode(kind: str, data: dict[str, Any]) -> bytes:
    """The content of a file of this kind, which must be a key of `VERSION_OF_KIND`."""
    version = max([VERSION_OF_KIND[kind], *(VERSION_OF_KEY.get(key, 1) for key in _keys(data))])
    document = {"format": "tmviz", "version": version, "kind": kind, "data": data}
    try:
        content = (_indented_json(document) + "\n").encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"A setting cannot be saved ({error}). Change it first.") from None
    if len(content) > MAX_MEGABYTES * 10**6:
        raise InputError(f"The file would pass the limit of {MAX_MEGABYTES} MB. Shrink its image.")
    return content


def _keys(data: dict[str, Any]) -> Iterator[str]:
    for key, value in data.items():
        yield from (key, *_keys(value)) if isinstance(value, dict) else (key,)


def _indented_json(value: Any, indent: str = "") -> str:
    """JSON with a line for each key or record, and not for each number."""
    one_line, inner = json.dumps(value, allow_nan=False), indent + "  "
    if len(one_line) > 100 and isinstance(value, dict):
        lines = [
            f"{inner}{json.dumps(str(k))}: {_indented_json(v, inner)}" for k, v in value.items()
        ]
    elif len(one_line) > 100 and isinstance(value, list) and isinstance(value[0], dict | list):
        lines = [inner + json.dumps(item) for item in value]
    else:
        return one_line
    return f"{one_line[0]}\n" + ",\n".join(lines) + f"\n{indent}{one_line[-1]}"


def read(source: Source) -> tuple[str, dict[str, Any]]:
    """Parse a saved file, check its format and version, and return its kind and its data."""
    name, content = name_of(source), read_bytes(source, MAX_MEGABYTES)
    foreign = f"{name}: This is no file that tmviz saved. For an outline, use tmviz.read_polygon."
    if content.strip() and b"{" not in content[:200]:
        raise InputError(foreign)
    with reporting_damage(source):
        document = json.loads(content)
    if not (isinstance(document, dict) and document.get("format") == "tmviz"):
        raise InputError(foreign)
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise InputError(
            f"{name}: A newer tmviz saved this, in format version {version}, and this one reads "
            f"up to version {VERSION}. Upgrade tmviz to open it."
        )
    with reporting_damage(source):
        if type(version) is not int or version < 1:
            raise ValueError("it has no valid version")
        if document["kind"] not in list(VERSION_OF_KIND) or not isinstance(document["data"], dict):
            raise ValueError("it holds neither a map nor an Explorer")
    return document["kind"], document["data"]


@contextmanager
def reporting_damage(source: Source) -> Iterator[None]:
    """Report an error inside this block as an `InputError` that says that the file is damaged.

    So code that interprets a file's data may simply assume that every key and value is there. It
    can also raise a `ValueError`, whose first sentence is given as the cause.
    """
    try:
        with np.errstate(all="ignore"):
            yield
    except UnknownKind as error:
        raise InputError(f"{name_of(source)}: {error}") from None
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        ArithmeticError,
        RecursionError,
        ConvergenceError,
    ) as error:
        if isinstance(error, KeyError):
            cause = f"it lacks {error}"
        elif isinstance(error, json.JSONDecodeError):
            cause = f"its JSON breaks off at line {error.lineno}"
        elif isinstance(error, RecursionError):
            cause = "it is nested far deeper than any saved file"
        else:
            cause = str(error).split(". ")[0].rstrip(".")
        raise InputError(
            f"{name_of(source)}: The file is damaged: {cause:.200}. "
            "Use another copy of it, or save the work again."
        ) from None
