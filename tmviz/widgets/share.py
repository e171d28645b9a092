"""An Explorer's shapes and curves, its tab and that tab's settings, as the end of a link."""

import base64
import json
import zlib
from typing import Any

from ..errors import InputError

MAX_LINK_LENGTH = 8000  # characters: mail and chat programs cut longer links
MAX_UNPACKED = 500_000  # bytes once unpacked, which is more than any link of ours holds
_KEPT = "source", "target", "tab"


def pack(state: dict[str, Any]) -> str:
    """Compress the shared part of an Explorer's state into text that a URL can hold."""
    kept = {name: state[name] for name in _KEPT}
    kept |= _optional(state)
    kept["views"] = {tab: view for tab, view in state["views"].items() if tab == state["tab"]}
    text = json.dumps(kept, separators=(",", ":")).encode()
    token = base64.urlsafe_b64encode(zlib.compress(text, 9)).decode().rstrip("=")
    if len(token) > MAX_LINK_LENGTH or len(text) >= MAX_UNPACKED:
        raise InputError("These shapes are too large for a link. Save them, and send the file.")
    return token


def unpack(token: str) -> dict[str, Any]:
    """The inverse of `pack`. zlib's checksum reveals a link that was cut or changed."""
    too_long = InputError("This link is too long to open. Ask its sender for a saved file.")
    if len(token) > MAX_LINK_LENGTH:
        raise too_long
    try:
        reader = zlib.decompressobj()
        text = reader.decompress(base64.urlsafe_b64decode(token + "=="), MAX_UNPACKED)
        if len(text) < MAX_UNPACKED:
            state = json.loads(text) if reader.eof else {}
            return (
                {name: state[name] for name in _KEPT}
                | {"views": state.get("views", {})}
                | _optional(state)
            )
    except (zlib.error, ValueError, KeyError, TypeError, RecursionError):
        raise damaged() from None
    raise too_long


def _optional(state: dict[str, Any]) -> dict[str, Any]:
    return {name: state[name] for name in ("marks", "curves") if name in state}


def damaged() -> InputError:
    return InputError("This link is damaged, or was cut short. Ask its sender for all of it.")


def digest(state: dict[str, Any]) -> int:
    """A number by which to tell one pair of shapes from another."""
    return zlib.crc32(json.dumps([state["source"], state["target"]]).encode())
