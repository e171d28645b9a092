"""Points of Teichmüller space as an editor holds them: the target's draft, and the others."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from ..core.domains.domain import Domain
from ..errors import InputError
from ..files.saved.cover_maps import cover_map_data, cover_map_from_data
from ..files.saved.maps import extremal_map_from_data, map_data
from ..maps.marking import in_default_class
from ..maps.teichmuller import TeichmullerMap
from .draft import Draft
from .kinds import draft_of

MAX_POINTS = 6  # they have 15 geodesics, whose lengths can just be read
OVERLAPS = "The shape would overlap itself there, or lose a side."
WINDS = "The landmarks would wind around each other there, which a shape cannot show."


class Others(NamedTuple):
    """The points that come before the chosen one, and after it."""

    before: tuple[TeichmullerMap, ...] = ()
    after: tuple[TeichmullerMap, ...] = ()

    @staticmethod
    def around(points: Sequence[TeichmullerMap], i: int) -> "Others":
        return Others(tuple(points[:i]), tuple(points[i + 1 :]))

    def out_of(self, base: Domain) -> "Others":
        return Others(*(tuple(f for f in part if f.source == base) for part in self))


def check_count(count: int) -> None:
    """Raise InputError if there is no room for so many points."""
    if count > MAX_POINTS:
        raise InputError(f"There is room for {MAX_POINTS} points. Delete one first.")


def others_data(others: Iterable[Iterable[Any]]) -> list[list[dict[str, Any]]]:
    """The points as JSON data. This is part of the saved format."""
    return [
        [(map_data if f.source.in_plane else cover_map_data)(f) for f in part] for part in others
    ]


def others_from_data(data: Any) -> Others:
    """The inverse of `others_data`."""
    before, after = data
    if len(before) + len(after) >= MAX_POINTS:
        raise ValueError(f"it has over {MAX_POINTS} points in Teichmüller space")
    return Others(*(tuple(map(_point_from_data, part)) for part in (before, after)))


def _point_from_data(data: dict[str, Any]) -> Any:
    return (cover_map_from_data if "flat" in data else extremal_map_from_data)(data)


def draft_for(source: Draft, f: TeichmullerMap) -> Draft:
    """The target's draft for a map from this source. It carries the map's class."""
    return draft_of(f.target).as_target_of(source, f)


def editable(draft: Draft, f: TeichmullerMap) -> Draft:
    """Return the draft, or raise InputError unless its points alone can stand for the map."""
    if replace(draft).error:
        raise InputError(OVERLAPS)
    if len(draft.landmarks) > 1 and f.source.has_boundary and not in_default_class(f.marking):
        raise InputError(WINDS)
    return draft
