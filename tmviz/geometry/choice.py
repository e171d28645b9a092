"""Which slice of Teichmüller space to show."""

from functools import lru_cache, singledispatch
from typing import Any

from ..core.domains.domain import Domain
from ..core.numerics.threads import one_thread
from ..trajectories.quadratic_differential import QuadraticDifferential, basis
from .hyperbolic import DiskSlice, ModularPlane
from .planes import Pentagons, Triangles
from .rays import Line, Rays, SinglePoint
from .slices import Slice, dimension


@singledispatch
@one_thread()
def slice_through(f: Any, present: Slice | None = None, half_plane: bool = True) -> Slice:
    """A slice that holds the point f: the whole space, or else the `present` one if it can stay."""
    if whole := _whole_space(f.source, half_plane):
        return whole
    if present and present.base == f.source and present.place(f).inside:
        return present
    return slice_along(f.phi or basis(f.source)[0])


def slice_along(phi: QuadraticDifferential) -> Slice:
    """A slice in which the ray of φ runs to the right."""
    return (Rays if phi.domain.has_boundary else DiskSlice)(phi)


@lru_cache(maxsize=8)
def _whole_space(base: Domain, half_plane: bool) -> Slice | None:
    if dimension(base) < 2:
        return Line(basis(base)[0]) if dimension(base) else SinglePoint(base)
    if dimension(base) > 2:
        return None
    if not base.has_boundary:
        return ModularPlane(base, half_plane)
    plane = {5: Pentagons, 3: Triangles}.get(base.mark_count)
    return plane(base) if plane else Rays(basis(base)[0])
