"""`pin`: the problem with given boundary values, as a limit of problems with many marks."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import singledispatch
from typing import Any

import numpy as np

from .core.domains.disk import Disk
from .core.domains.domain import MAX_PUNCTURES, Domain, check_pair
from .core.domains.polygon import DomainLike, Polygon, as_domain
from .core.domains.punctured import HalfPlane
from .core.numerics.arrays import INFINITY, Array
from .errors import InputError

OFF = 1e-6  # of the domain's size: h may miss the boundary by this much, as rounded input does
SAME = 1e-10  # of the boundary's length: a new mark this near to a vertex is that vertex


def pin(
    source: DomainLike, target: DomainLike, h: Callable[[Any], Any], n: int = 128
) -> tuple[Domain, Domain]:
    """Add n marks to the source's boundary, and their images under h to the target's.

    A map with the boundary values h takes each of these marks to its partner. So the Teichmüller
    map between the results has a K that is at most that of any such map. As n grows, K rises to the
    least dilatation with the boundary values h. The map's `error` omits the gap to that limit.

    Each new mark halves the longest gap between the marks so far. So a larger n keeps all the marks
    of a smaller one, and K never falls. On an unbounded side they spread out towards infinity.

    Parameters
    ----------
    source, target : Polygon, Disk, HalfPlane, or list of vertices
        Their marks and landmarks are kept. Mark 0 keeps its number, and the rest follow in order.
    h : callable
        A homeomorphism between the boundaries, which takes each mark to its partner. It is called
        with an array of points or, if it cannot take one, with one point at a time.
    n : int
        The number of new marks. With the old marks and the landmarks, there may be 256.

    Returns
    -------
    Domain, Domain
        The source and the target with the new marks, ready for `teichmuller_map`.

    Raises
    ------
    InputError
        If h leaves the target's boundary, moves a mark off its partner, or changes their order.

    Examples
    --------
    The centre of a disk must move by 1/2, while its boundary stays.

    >>> import tmviz
    >>> P, Q = tmviz.Disk([1], landmarks=[0]), tmviz.Disk([1], landmarks=[0.5])
    >>> [round(tmviz.teichmuller_map(*tmviz.pin(P, Q, lambda z: z, n)).K, 3) for n in (3, 15)]
    [1.599, 1.691]
    """
    P, Q = as_domain(source), as_domain(target)
    A, B = _boundary_of(P), _boundary_of(Q)
    check_pair(P, Q)
    most = MAX_PUNCTURES - len(P.punctures)
    if not (isinstance(n, int | np.integer) and 0 <= n <= most):
        raise InputError(
            f"n must be a whole number from 0 to {most}, not {n!r:.40}: "
            f"a domain may have {MAX_PUNCTURES} marks and landmarks in all."
        )
    old, partners = (X.punctures[: X.mark_count] for X in (P, Q))
    finite = np.isfinite(old) & np.isfinite(partners)
    misses = np.abs(_values(h, old[finite]) - partners[finite])
    if len(bad := np.flatnonzero(~(misses <= OFF * B.size))):
        i = np.flatnonzero(finite)[bad[0]]
        raise InputError(
            f"h must take each mark to its partner, but it does not take mark {i}, "
            f"at {old[i]:.6g}, to {partners[i]:.6g}. Change h, or mark fewer points.",
            [i],
        )
    s = _halvings(A.marks, int(n))
    z = A.points(s)
    t = B.places(w := _values(h, z))
    if len(bad := np.flatnonzero(~(np.abs(B.points(t) - w) <= OFF * (B.size + np.abs(w - w[:1]))))):
        raise InputError(
            f"h takes {z[bad[0]]:.6g} to {w[bad[0]]:.6g}, which is not on the target's boundary. "
            "Give a function that maps the one boundary onto the other."
        )
    s, t = np.append(A.marks, s), np.append(B.marks, t)
    order = np.argsort((s - s[:1]) % 1, kind="stable")
    if not (np.diff((t[order] - t[:1]) % 1) > SAME).all():
        raise InputError(
            "h does not keep the order of the boundary's points, or takes two to one place. "
            "Give a homeomorphism that keeps the orientation, or a smaller n."
        )
    order = np.append(order[:1], order[:0:-1]) if P.marks_clockwise else order
    return A.with_marks(s[order]), B.with_marks(t[order])


def _values(h: Callable[[Any], Any], z: Array) -> Array:
    """h at each point, whether it takes arrays or only numbers."""
    if not callable(h):
        raise InputError("h must be a function that maps the source's boundary to the target's.")
    try:
        return np.asarray(h(z.copy()), complex).reshape(z.shape)
    except (TypeError, ValueError, AttributeError):
        return np.array([h(point) for point in z.tolist()], complex)


def _halvings(marks: Array, n: int) -> Array:
    """n places, each in the middle of the longest gap that the marks and the earlier ones leave."""
    new = [0.0][: n * (not len(marks))]
    starts = np.sort(np.append(marks, new))
    # Lengths are rounded, so that equal gaps are halved in their order along the boundary.
    gaps = [(-round(g, 12), s, g) for s, g in zip(starts, np.diff(starts, append=starts[:1] + 1))]
    heapq.heapify(gaps)
    while len(new) < n:
        _, start, gap = heapq.heappop(gaps)
        new.append(start + gap / 2)
        for s in (start, new[-1]):
            heapq.heappush(gaps, (-round(gap / 2, 12), s, gap / 2))
    return np.array(new) % 1


class _Boundary(ABC):
    """A boundary on which each point has a *place* from 0 to 1, which runs counterclockwise."""

    marks: Array  # the places of the domain's own
    size: float

    @abstractmethod
    def points(self, places: Array) -> Array: ...

    @abstractmethod
    def places(self, z: Array) -> Array:
        """The places of the nearest points."""

    @abstractmethod
    def with_marks(self, places: Array) -> Domain:
        """The same region and landmarks, with these marks."""


@singledispatch
def _boundary_of(domain: Domain) -> _Boundary:
    raise InputError(
        f"pin takes polygons, disks and half-planes, and not a {type(domain).__name__}."
    )


@_boundary_of.register(Disk)
class _Circle(_Boundary):
    def __init__(self, disk: Disk):
        self._disk, self.size = disk, 2.0
        self.marks = self.places(disk.punctures[: disk.mark_count])

    def points(self, places: Array) -> Array:
        return np.exp(2j * np.pi * places)

    def places(self, z: Array) -> Array:
        return np.angle(z) / (2 * np.pi) % 1

    def with_marks(self, places: Array) -> Domain:
        return Disk(self.points(places), self._disk.landmarks)


@_boundary_of.register(HalfPlane)
class _Line(_Boundary):
    """Its places are even on the circle that has the span of the finite marks as a diameter."""

    def __init__(self, domain: HalfPlane):
        x = domain.punctures.real[np.isfinite(domain.punctures)]
        self._middle, self.size = (x.min() + x.max()) / 2, float(np.ptp(x))
        self.marks = self.places(domain.punctures)

    def points(self, places: Array) -> Array:
        x = self._middle + self.size / 2 * np.tan(np.pi * (places - 0.5))
        return np.where(np.abs(places - 0.5) > 0.5 - SAME, INFINITY, x)

    def places(self, z: Array) -> Array:
        return (np.arctan((z.real - self._middle) * 2 / self.size) / np.pi + 0.5) % 1

    def with_marks(self, places: Array) -> Domain:
        return HalfPlane(self.points(places))


@_boundary_of.register(Polygon)
class _Sides(_Boundary):
    """Its places are even in length. An infinite side counts as long as the diameter."""

    def __init__(self, polygon: Polygon):
        if polygon.opened_slits() is not None:
            raise InputError(
                "A function cannot tell the two banks of a slit apart. Open the slit to a wedge."
            )
        self._polygon, self.size = polygon, polygon.geometry.diameter
        self._sign, v = -1 if polygon.clockwise else 1, polygon.vertices
        ends = np.roll(v, -1)
        self._backwards, self._infinite = np.isinf(v), np.isinf(v) | np.isinf(ends)
        # Each side as a finite end, and the vector along it from there.
        self._starts = np.where(self._backwards, ends, v)
        rays = polygon.geometry.directions() * np.where(self._backwards, -self.size, self.size)
        self._along = np.where(
            self._infinite, rays, np.where(self._infinite, 0, ends) - self._starts
        )
        self._knots = np.append(0, np.cumsum(np.abs(self._along))) / np.abs(self._along).sum()
        self.marks = self._sign * self._knots[polygon.marked] % 1

    def points(self, places: Array) -> Array:
        side, u = np.divmod(
            np.interp(self._sign * places % 1, self._knots, np.arange(len(self._knots))), 1
        )
        side = side.astype(int) % len(self._along)
        u = np.where(self._backwards[side], 1 - u, u)
        with np.errstate(divide="ignore", invalid="ignore"):
            return self._starts[side] + self._along[side] * np.where(
                self._infinite[side], u / (1 - u), u
            )

    def places(self, z: Array) -> Array:
        offsets = (z[:, None] - self._starts) / self._along
        u = np.clip(offsets.real, 0, np.where(self._infinite, np.inf, 1))
        side = np.abs((offsets - u) * self._along).argmin(axis=1)
        u = u[np.arange(len(z)), side]
        u = np.where(self._infinite[side], u / (1 + u), u)
        u = np.where(self._backwards[side], 1 - u, u)
        return self._sign * np.interp(side + u, np.arange(len(self._knots)), self._knots) % 1

    def with_marks(self, places: Array) -> Domain:
        P, knots = self._polygon, self._knots[:-1]
        ahead = self._sign * places % 1
        apart = np.abs((ahead[:, None] - knots + 0.5) % 1 - 0.5)
        new = apart.min(axis=1) > SAME
        order = np.argsort(np.append(knots, ahead[new]), kind="stable")
        numbers = np.where(new, len(knots) + np.cumsum(new) - 1, apart.argmin(axis=1))
        vertices = np.append(P.vertices, self.points(places[new]))[order]
        angles = np.append(P.angles, np.full(new.sum(), np.pi))[order]
        unbounded = self._infinite.any()
        return Polygon(
            vertices, np.argsort(order)[numbers], angles if unbounded else None, P.landmarks
        )
