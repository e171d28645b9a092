"""Saved work: maps and the Explorer's state, as JSON with a format version.

Every release reads the files of all earlier ones. A damaged file raises `InputError`, and nothing
in a file is executed. docs/files.md defines the format. This module has the writers, and
`tmviz.loading` has `load`.

A map is saved as its two domains, its distance and its quadratic differential φ. Loading follows
the geodesic of φ once, and checks that it ends at the target. The weak spot is a map whose φ needs
more digits than a float has; it is solved again.

    document     the header of every file, and the reporting of damage
    spaces       finding the class of a domain or a surface by its `kind`
    immersed     a polygon that overlaps itself
    maps         a `TeichmullerMap`, or a composition of them
    space_maps   a `SpaceMap`, such as a map of surfaces
    cover_maps   a map of rings, tori or translation surfaces
"""

from typing import Any

from ...covers.maps import CoverMap
from ...errors import InputError
from ...maps.domain_map import DomainMap
from ...maps.space_map import SpaceMap
from ..filesystem import PathName, Source, name_of, write_bytes
from . import document
from .cover_maps import cover_map_data
from .maps import map_data
from .space_maps import space_map_data


def save_map(f: DomainMap, path: PathName) -> None:
    """Write a map between plane domains to a file."""
    write_bytes(path, document.encode("map", map_data(f)))


def save_space_map(f: SpaceMap, path: PathName) -> None:
    """Write a map of surfaces, or of other spaces that are not in the plane, to a file."""
    if isinstance(f, CoverMap):
        write_bytes(path, document.encode("cover map", cover_map_data(f)))
    else:
        write_bytes(path, document.encode("surface map", space_map_data(f)))


def state_bytes(state: dict[str, Any]) -> bytes:
    """The content of the file that holds an Explorer's state, for a download."""
    return document.encode("explorer", state)


def save_state(state: dict[str, Any], path: PathName) -> None:
    """Write an Explorer's state to a file."""
    write_bytes(path, state_bytes(state))


def read_state(source: Source) -> dict[str, Any]:
    """The state in an Explorer's file, from a path or an upload."""
    kind, data = document.read(source)
    if kind != "explorer":
        raise InputError(f"{name_of(source)}: This is a saved map. Open it with tmviz.load.")
    return data
