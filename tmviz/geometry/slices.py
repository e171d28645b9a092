"""`Slice`: a surface in Teichmüller space, with a position in the plane for each of its points."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import singledispatch
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, InputError
from ..maps.solving import teichmuller_map
from ..maps.teichmuller import TeichmullerMap
from .paths import TOO_CROWDED, placed_like

# The greatest |position| in a plane, which is about a distance. A little further out, punctures
# come within 1e-300 of each other.
REACH = 2.2
NEARBY = 0.5  # how far from the base's position a new point is put
MAX_ERROR = 1e-5  # in K, for a point whose distances are shown with four decimals
MAX_QUICK = 12  # vertices; with more, a point takes a good part of a second
SMALL = 1e-3  # the radius of a circle that has the shape of the unit ball, to about that error


class Place(NamedTuple):
    """A point's position, and whether it lies in the slice or is only projected there."""

    z: complex
    inside: bool = True


class Segment(NamedTuple):
    """A geodesic. If it is not `inside` the slice, its `path` only joins its ends."""

    path: Array
    length: float
    inside: bool = True


@singledispatch
def identity(domain: Any) -> Any:
    """The base itself, as a point."""
    return TeichmullerMap(Solution(domain, domain))


@singledispatch
def dimension(domain: Any) -> int:
    """The real dimension of its Teichmüller space."""
    double = len(domain.model.double.D) - 2
    return double if domain.has_boundary else 2 * double


def _shaped_like(f: TeichmullerMap, like: TeichmullerMap) -> TeichmullerMap:
    if not f.source.has_boundary:
        return placed_like(f, like.target)
    if type(like.target) is type(f.source):
        return f.with_target_like(like)
    # From a polygon to a disk, say, a geodesic's shapes are neither. So start from the disk.
    step = teichmuller_map(like, f).with_target_like(identity(like.target))
    return teichmuller_map(f.source, step @ like)


class Slice(ABC):
    """Points are Teichmüller maps out of `base`. `title` and `caption` say which slice this is."""

    title: str
    caption: str
    has_all_circles = True  # or else only those about the base

    def __init__(self, base: Any):
        self.base, self.dimension = base, dimension(base)
        self._places: WeakKeyDictionary[TeichmullerMap, Place] = WeakKeyDictionary()

    @property
    def is_quick(self) -> bool:
        """Whether some twenty of its points can be found while a picture is drawn."""
        return len(self.base.chart.D) < MAX_QUICK

    @abstractmethod
    def _locate(self, f: TeichmullerMap) -> Place: ...

    @abstractmethod
    def _map_to(self, z: complex) -> TeichmullerMap: ...

    @abstractmethod
    def circle(self, f: TeichmullerMap, radius: float) -> Array:
        """The points of the slice at this distance from f."""

    @one_thread()
    def place(self, f: TeichmullerMap) -> Place:
        """Where the point is shown."""
        if f not in self._places:
            self._places[f] = self._locate(f)
        return self._places[f]

    @one_thread()
    def point(self, z: complex, like: TeichmullerMap | None = None) -> TeichmullerMap:
        """The point at a position. Its target is shaped like that of the point `like`."""
        like = like or identity(self.base)
        try:
            with np.errstate(all="ignore"):
                f = _shaped_like(self._map_to(z), like)
        except (InputError, ConvergenceError) as error:
            raise ConvergenceError(TOO_CROWDED) from error
        if not f.error < MAX_ERROR:
            raise ConvergenceError(TOO_CROWDED)
        self._places[f] = Place(z)
        return f

    def nearest(self, z: complex) -> complex:
        """Where a point goes if it is dragged to z."""
        return z / max(abs(z) / REACH, 1)

    def free_position(self, taken: Sequence[complex]) -> complex:
        """A position near the base that is far from those that are taken."""
        around = np.exp(2j * np.pi * (np.arange(12) + 0.3) / 12)
        z = [self.nearest(z) for z in self.place(identity(self.base)).z + NEARBY * around]
        return max(z, key=lambda z: np.abs(np.subtract(taken, z)).min())

    def label(self, z: complex) -> str:
        """The position as text for a title, such as "τ = …". It is empty if it has no name."""
        return ""

    def segment(self, f: TeichmullerMap, g: TeichmullerMap) -> Segment:
        """The geodesic from f to g."""
        ends = np.array([self.place(f).z, self.place(g).z])
        return Segment(ends, teichmuller_map(f, g).distance, inside=False)

    def ball(self, f: TeichmullerMap) -> Array:
        """The unit ball of the Finsler norm at f: the velocities of the position at unit speed."""
        return (self.circle(f, SMALL) - self.place(f).z) / SMALL
