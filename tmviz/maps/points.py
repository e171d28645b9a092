"""What a user may give as points of one Teichmüller space: maps out of a domain, or that domain."""

from collections.abc import Sequence
from typing import Any, TypeAlias, TypeGuard

from ..core.domains.polygon import DomainLike
from ..core.domains.space import Space
from ..errors import InputError
from .domain_map import DomainMap
from .marking import Marking, track_through
from .space_map import SpaceMap, as_space, flat_map, plane_domain

Point: TypeAlias = Space | DomainLike | DomainMap | SpaceMap
RENUMBERED = (
    "The two maps use different bases of their source's lattice, as one was made from two other "
    "maps. Solve for that one afresh from its two tori, with matrix=."
)


def is_map(point: Any) -> TypeGuard[DomainMap | SpaceMap]:
    """Whether it is one of tmviz's maps, and not a shape."""
    return isinstance(point, DomainMap | SpaceMap)


def base_of(points: Sequence[Any]) -> Space:
    """The space from which all the points start. Raises InputError if there is none."""
    maps = [point for point in points if is_map(point)]
    base = maps[0].source if maps else as_space(points[0])
    for point in points:
        if (start := point.source if is_map(point) else as_space(point)) != base:
            raise InputError(_misfit(base, start, is_map(point)))
    return base


def markings_of(points: Sequence[Any]) -> tuple[list[Marking], list[Space]]:
    """The points' markings, and their targets. Raises InputError unless they share one base."""
    P = plane_domain(base := base_of(points))
    markings = [
        flat_map(point).marking if is_map(point) else Marking(P, P, track_through(P, [], P))
        for point in points
    ]
    if not (base.in_plane or all(base.has_flat(marking.source) for marking in markings)):
        raise InputError(RENUMBERED)
    return markings, [point.target if is_map(point) else base for point in points]


def _misfit(base: Space, other: Space, of_map: bool) -> str:
    if of_map:
        return (
            f"The maps must start from one domain, but one starts from {base!r:.120}, and another "
            f"from {other!r:.120}. Compose one with a map h between the two, as in g @ h."
        )
    return (
        f"Beside a map, a domain stands for its identity, and so must be the map's source. That is "
        f"{base!r:.120}, and not {other!r:.120}. Give a map to this domain, such as "
        "teichmuller_map(f.source, domain); or, to forget the class, give f.target in place of f."
    )
