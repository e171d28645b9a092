"""A `SpaceMap` as plain data: its source, its target, and the map between their plane domains."""

from typing import Any

from ...core.domains.domain import Domain
from ...core.domains.space import Space
from ...maps.space_map import SpaceMap
from ...surfaces.surface import Surface
from .maps import map_data, map_from_data
from .spaces import kind_named


def space_map_data(f: SpaceMap) -> dict[str, Any]:
    """The map as data for JSON.

    A source or target that lies in the plane is saved as None, since the flat map already has it.
    """
    source, target = (None if end.in_plane else end.to_data() for end in (f.source, f.target))
    return {"flat": map_data(f.flat), "source": source, "target": target}


def space_map_from_data(data: dict[str, Any]) -> SpaceMap:
    """The inverse of `space_map_data`."""
    flat: Any = map_from_data(data["flat"])
    if data["source"] is None and data["target"] is None:
        raise ValueError("it has no surface")
    source = _space_from_data(data["source"], flat.source)
    target = _space_from_data(data["target"], flat.target)
    return SpaceMap.class_for(source, target)(source, target, flat)


def _space_from_data(data: dict[str, Any] | None, flat: Domain) -> Space:
    """Rebuild the source or the target, whose plane domain must be `flat`."""
    if data is None:
        return flat
    space = kind_named(data.get("kind", Surface.kind)).from_data(data)
    if not space.has_flat(flat):
        raise ValueError(f"a {space.kind}'s flattening does not fit its map")
    return space
