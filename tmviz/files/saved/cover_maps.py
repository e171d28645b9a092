"""A `CoverMap` as plain data: its two ends, their markings, and the map between the quotients."""

from typing import Any

import numpy as np

from ...core.numerics.threads import one_thread
from ...covers.cover import Cover
from ...covers.maps import CoverMap, onto
from ...covers.space import CoveringSpace
from ...errors import InputError
from .maps import extremal_map_from_data, map_data
from .spaces import kind_named

AGREEMENT = 1e-8  # the saved K and the new one are each good to 1e-9; a larger gap is damage


def cover_map_data(f: CoverMap) -> dict[str, Any]:
    """The map as data for JSON. Its "flat" is None if it is affine, and needs no solver."""
    ends = [cover.space.to_data() | {"matrix": cover.matrix.tolist()} for cover in f.covers]
    try:
        _cover_from_data(ends[1])
    except InputError:
        raise InputError(
            "The target overlaps itself, and cannot be saved. Save the whole map, and take its "
            "geodesic again after loading."
        ) from None
    flat = map_data(f.flat) if f.solution else None
    return {"K": f.K, "source": ends[0], "target": ends[1], "flat": flat}


@one_thread()
def cover_map_from_data(data: dict[str, Any]) -> CoverMap:
    """The inverse of `cover_map_data`. Call it inside `document.reporting_damage`."""
    start, end = _cover_from_data(data["source"]), _cover_from_data(data["target"])
    start.space.check_partner(end.space)
    flat = data["flat"] and onto(extremal_map_from_data(data["flat"]), start, end)
    f = CoverMap(start, end, flat)
    if not abs(f.K / data["K"] - 1) + f.error < AGREEMENT:
        raise ValueError("its map does not fit its two surfaces")
    return f


def _cover_from_data(data: dict[str, Any]) -> Cover:
    space = kind_named(data["kind"]).from_data(data)
    if not isinstance(space, CoveringSpace):
        raise ValueError(f"a {data['kind']} stands where a ring or a closed surface should")
    is_plain = np.array_equal(data["matrix"], np.eye(2))
    return space.cover if is_plain else space.marked_by(data["matrix"])
