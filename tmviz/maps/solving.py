"""`teichmuller_map`, for every kind of space."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypedDict, Unpack, overload

from numpy.typing import ArrayLike

from ..core.domains.polygon import DomainLike
from ..core.numerics.arrays import Array, PointList
from ..errors import InputError
from .domain_map import DomainMap
from .marking import solve_between
from .period_method import solve
from .points import Point, base_of, is_map, markings_of
from .space_map import SpaceMap, as_space, plane_domain, refuse_matrix, with_ends
from .teichmuller import TeichmullerMap

if TYPE_CHECKING:  # only the overloads name these, as their packages import this one
    from ..covers.maps import CoverMap
    from ..covers.space import CoveringSpace
    from ..surfaces.maps import SurfaceMap
    from ..surfaces.surface import Surface


class _Options(TypedDict, total=False):
    """The keywords of `teichmuller_map`, so that its overloads need not repeat them."""

    paths: Iterable[PointList] | None
    braid: Iterable[int] | None
    start: Callable[[Array], Array] | None
    matrix: ArrayLike | None
    warm: TeichmullerMap | SpaceMap | None
    progress: Callable[[float], object] | None


# Surfaces come first: a Surface has `__iter__`, so a type checker takes it for a list of vertices.
@overload
def teichmuller_map(  # type: ignore[overload-overlap]
    source: "Surface",
    target: "Surface | DomainLike | SpaceMap | DomainMap",
    **options: Unpack[_Options],
) -> "SurfaceMap": ...
@overload
def teichmuller_map(  # type: ignore[overload-overlap]
    source: DomainLike, target: "Surface", **options: Unpack[_Options]
) -> "SurfaceMap": ...
@overload
def teichmuller_map(
    source: "CoveringSpace | CoverMap",
    target: "CoveringSpace | CoverMap",
    **options: Unpack[_Options],
) -> "CoverMap": ...
@overload
def teichmuller_map(
    source: DomainLike | DomainMap, target: DomainLike | DomainMap, **options: Unpack[_Options]
) -> TeichmullerMap: ...
@overload
def teichmuller_map(
    source: Point, target: Point, **options: Unpack[_Options]
) -> TeichmullerMap | SpaceMap: ...
def teichmuller_map(
    source: Point,
    target: Point,
    *,
    paths: Iterable[PointList] | None = None,
    braid: Iterable[int] | None = None,
    start: Callable[[Array], Array] | None = None,
    matrix: ArrayLike | None = None,
    warm: TeichmullerMap | SpaceMap | None = None,
    progress: Callable[[float], object] | None = None,
) -> TeichmullerMap | SpaceMap:
    """The map of least dilatation that takes each puncture of `source` to its partner.

    There is one such map in each homotopy class. At most one of `paths`, `braid`, `start` and
    `matrix` chooses the class; by default the punctures move on straight lines.

    Two maps f and g out of one domain are two points of its Teichmüller space. Between those, the
    result goes from `f.target` to `g.target`, in the class of g ∘ f⁻¹. The domain itself stands for
    its identity map.

    Parameters
    ----------
    source, target : Domain, Surface, list of vertices, or map
        Puncture i of the source goes to puncture i of the target. Either both have a boundary, or
        neither. They may also be two rings or annuli, two tori, or two translation surfaces.
    paths : list of polylines, optional
        On spheres, the path of each finite puncture from the source to the target. All are
        travelled at once, and a path of one point means that the puncture stays.
    braid : list of int, optional
        On spheres, a word such as `[1, -2]`. The finite punctures are numbered from 1 by real part,
        and the letter i swaps those in places i and i + 1 counterclockwise. Straight lines then
        lead to the target, which the result has renumbered to match. On surfaces, `paths` and
        `braid` are read in the plane of their `flat`.
    start : callable, optional
        A homeomorphism from the source to the target, as a function of an array of points. It
        chooses the class on any kind of domain.
    matrix : 2 × 2 array_like of int, optional
        On tori, a matrix [[a, b], [c, d]] of SL(2, Z). The loop 1 goes to a + cτ, and the loop τ to
        b + dτ. So the matrix acts on the lattice coordinates (x, y) of x + yτ.
    warm : TeichmullerMap, SurfaceMap or CoverMap, optional
        The result for a nearby problem. It saves time, and does not change the answer.
    progress : callable, optional
        It is called often with the fraction done. An exception from it stops the solve.

    Returns
    -------
    TeichmullerMap, SurfaceMap or CoverMap
        Between plane domains, a `TeichmullerMap`, whose K has a relative error below 1e-9. With a
        `Surface` at either end, a `SurfaceMap`. That takes points in space, and its K has only the
        digits that the mesh allows: see its `error`. Between rings, tori or translation surfaces, a
        `CoverMap`, which has ten digits.

    Raises
    ------
    InputError
        If the two ends do not correspond, or the homotopy class is not fixed; or if two maps start
        from different domains.
    ConvergenceError
        If K cannot be had to 1e-9. It says why, and has the best bounds that were found.

    Examples
    --------
    >>> import tmviz
    >>> L = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]
    >>> round(tmviz.teichmuller_map(L, [2 * z.real + 1j * z.imag for z in L]).K, 10)
    2.0
    >>> S = tmviz.Sphere([-1, 0, 1, float("inf")])
    >>> once, thrice = (tmviz.teichmuller_map(S, S, braid=[1, -2] * n) for n in (1, 3))
    >>> round(tmviz.teichmuller_map(once, thrice).distance / once.distance, 9)
    2.0
    """
    if not (warm is None or isinstance(warm, TeichmullerMap | SpaceMap)):
        raise InputError("warm= takes an earlier result of teichmuller_map, or None.")
    near = warm.solution if warm else None
    if is_map(source) or is_map(target):
        if not (paths is None and braid is None and start is None and matrix is None):
            raise InputError(
                "The two maps fix the class. Leave out paths=, braid=, start= and matrix=."
            )
        base = base_of([source, target])
        if own := SpaceMap.class_for(base, base).between_points(source, target, near, progress):
            return own
        (f, g), ends = markings_of([source, target])
        found = solve_between(f, g, near, progress)
        return with_ends(ends[0], ends[1], TeichmullerMap(found))
    S, T = as_space(source), as_space(target)
    options: dict[str, Any] = {"paths": paths, "braid": braid, "start": start, "progress": progress}
    if S.in_plane and T.in_plane:
        refuse_matrix(matrix)
        return TeichmullerMap(solve(plane_domain(S), plane_domain(T), warm=near, **options))
    return SpaceMap.class_for(S, T).between(S, T, matrix=matrix, warm=near, **options)
