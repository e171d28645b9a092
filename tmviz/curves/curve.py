"""`Curve`: the homotopy class of a simple closed curve, or of an arc, and its image under a map."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ..braids.tracks import braid_of
from ..core.domains.domain import Domain
from ..core.domains.polygon import DomainLike, as_domain
from ..core.homotopy.braids import Word
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array, Drawn, PointList, frozen, point_list
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..errors import ConvergenceError, InputError, listed
from ..maps.domain_map import DomainMap
from ..maps.teichmuller import TeichmullerMap
from . import dynnikov
from .dynnikov import Coordinates
from .geodesics import closed_geodesic
from .plane import Jump, Plane, plane_of, polyline, slanted
from .reading import TOUCHING, check_simple, is_open, polyline_words, surrounding_words
from .uniformization import metric_of

MAX_STRANDS = 1_000_000  # in all gaps together; the time to follow a curve grows with their number
MAX_DRAWN = 2_000  # strands; a longer curve would only blacken the picture


class Curve(Drawn):
    """A simple closed curve, or an arc between two sides, up to homotopy.

    It may be deformed in any way that does not move it across a puncture, and an arc's ends may
    slide along their sides. Curves that can be deformed into each other compare equal. A curve has
    no direction, and is immutable.

    Parameters
    ----------
    domain : Domain or list of vertices
        Any plane domain. For a `Surface`, use its `flat`.
    points : list of complex or of (x, y)
        A polyline, whose last point is joined to its first. If both of those lie on the boundary
        or beyond it, the polyline is an arc. So is a loop that has just one part inside the domain.

    Raises
    ------
    InputError
        If the polyline crosses itself, passes through a puncture, or can be shrunk to a point or to
        a puncture. The message says which.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> S = tmviz.Sphere([0, 1, 2, np.inf])
    >>> c = Curve(S, [-1, 0.5 - 1j, 1.5, 0.5 + 1j])
    >>> c == Curve.around(S, [0, 1]), c.intersections(Curve.around(S, [1, 2]))
    (True, 2)
    """

    _domain: Domain
    _parts: tuple[Coordinates, ...]

    def __init__(self, domain: DomainLike, points: PointList):
        domain, z = plane_domain(domain), point_list(points, "point")
        if len(z) < 2 or np.isinf(z).any():
            raise InputError("A curve needs at least two points, and all must be finite.")
        if abs(z[-1] - z[0]) < TOUCHING * np.abs(z).max() and len(z) > 2:  # closed, but rounded
            z = z[:-1]
        check_simple(z, closed=not is_open(domain, z))
        self._domain = domain
        self._parts = _classes(domain, polyline_words(self.plane, domain, z))

    @classmethod
    def of_parts(cls, domain: Domain, parts: Iterable[Coordinates]) -> "Curve":
        """For tmviz's own use: the curve that has these `parts`."""
        curve = cls.__new__(cls)
        curve._domain, curve._parts = domain, tuple(parts)
        return curve

    @classmethod
    def of_words(cls, domain: Domain, words: list[Word]) -> "Curve":
        """For tmviz's own use: the curve that has these words on the double."""
        return cls.of_parts(domain, _classes(domain, words))

    @classmethod
    def around(cls, domain: DomainLike, punctures: Iterable[int]) -> "Curve":
        """The curve that cuts off some punctures from the others.

        It surrounds a shortest tree of straight lines between them, and passes above any other
        puncture that lies on such a line. If there is no other puncture in their convex hull, that
        is the curve around the hull. If marks on a boundary are among them, it is an arc.

        Parameters
        ----------
        domain : Domain or list of vertices
            Any plane domain.
        punctures : list of int
            Their numbers, as pictures show them: the marks come first, and then the landmarks.

        Returns
        -------
        Curve
        """
        domain = plane_domain(domain)
        count = len(domain.punctures)
        chosen = np.isin(np.arange(count), _numbers(punctures, count, "puncture"))
        lone = [np.flatnonzero(side) for side in (chosen, ~chosen) if side.sum() < 2]
        if chosen.sum() < 2 or (lone and not len(domain.landmarks)):
            raise _shrinks(lone[0], is_arc=False)
        return cls.of_words(domain, surrounding_words(plane_of(domain.model), domain, chosen))

    @classmethod
    def between(cls, domain: DomainLike, first: int, second: int) -> "Curve":
        """The arc from one side of a domain to another. Side i runs from mark i to the next mark.

        Any landmarks stay on the same side of it as mark 0. For another way past them, use `around`
        or give the arc's points.

        Parameters
        ----------
        domain : Domain or list of vertices
            A domain with a boundary.
        first, second : int
            The numbers of the two sides, in either order.

        Returns
        -------
        Curve
        """
        domain = plane_domain(domain)
        if not (domain.has_boundary and domain.mark_count):
            raise InputError(
                "This domain has no sides. Use Curve.around, or give the curve's points."
            )
        low, high = sorted(_numbers([first, second], domain.mark_count, "side"))
        if high - low == domain.mark_count - 1 > 0 and not len(domain.landmarks):
            raise _shrinks([0], is_arc=True)
        if high - low < 2:
            raise _shrinks(range(low + 1, high + 1), is_arc=True)
        return cls.around(domain, range(low + 1, high + 1))

    @property
    def domain(self) -> Domain:
        """The domain on which the curve lies."""
        return self._domain

    @property
    def is_arc(self) -> bool:
        """Whether it runs from the boundary to the boundary, and is not closed."""
        return self.domain.has_boundary and len(self.parts) == 1

    @property
    def is_boundary(self) -> bool:
        """Whether it is the loop along a boundary with no marks, which is its own mirror image."""
        return len(set(self.parts)) < len(self.parts)

    @property
    def parts(self) -> tuple[Coordinates, ...]:
        """Its closed curves on the double. A loop beside a boundary has its mirror image second."""
        return self._parts

    @property
    def plane(self) -> Plane:
        """The plane in which the `parts` are read."""
        return plane_of(self.domain.model)

    @cached
    def word(self) -> Word:
        """The word of the first part."""
        self.check_size(MAX_STRANDS, "follow")
        return dynnikov.word_of(self.parts[0])

    @property
    def strands(self) -> int:
        """How often its first part passes between two neighbouring punctures."""
        return dynnikov.complexity(self.parts[0])

    def check_size(self, limit: int, verb: str) -> None:
        """Raise InputError if the curve has more strands than that."""
        if self.strands > limit:
            raise InputError(
                f"The curve winds too much to {verb}: it passes between punctures {self.strands:,} "
                f"times, and the limit is {limit:,}. Twist it less."
            )

    def check_chart(self, limit: float) -> None:
        """Raise ConvergenceError if the domain's conformal map could spoil a length so much."""
        if not (error := self.domain.model.error) < limit:
            raise ConvergenceError(
                f"The conformal map of the domain leaves lengths uncertain by {error:.0e}, and "
                f"{limit:.0e} is needed. {self.domain.chart_advice}"
            )

    @cached
    def surrounded(self) -> tuple[int, ...]:
        """The numbers of the punctures that it cuts off: the fewer, or those inside a loop."""
        braid = [letter for slide in dynnikov.untangling(self.parts[0]) for letter in slide]
        order = list(self.plane.order)
        for k in map(abs, braid):
            order[k - 1], order[k] = order[k], order[k - 1]
        numbers, inside = self.domain.double_numbers, dynnikov.acted_on(self.parts[0], braid)
        within = np.isin(np.arange(len(numbers)), [order[k] for k in dynnikov.span(inside)])
        sides = [sorted(set(numbers[side].tolist())) for side in (within, ~within)]
        return tuple(min(sides, key=lambda side: (len(side), side)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and (self.domain, self.parts) == (other.domain, other.parts)

    def __hash__(self) -> int:
        return hash((self.domain, self.parts))

    def __repr__(self) -> str:
        return f"Curve({'an arc' if self.is_arc else 'a loop'} around {listed(self.surrounded)})"

    def intersections(self, other: "Curve") -> int:
        """The least number of points in which the two curves can be made to meet.

        Parameters
        ----------
        other : Curve
            A curve on the same domain.

        Returns
        -------
        int
            It is exact. It is 0 if the curves are disjoint or equal.
        """
        others = dynnikov.union(checked_curve(other).on(self.domain).parts)
        count = dynnikov.intersection_number(self.parts[0], others)
        return count // 2 if self.is_arc else count

    def geodesic(self) -> Array:
        """The curve's shortest representative in the hyperbolic metric, for drawing.

        Returns
        -------
        array of complex
            A polyline. A loop's ends at its first point, and an arc's meets both sides at right
            angles. The strands of a long geodesic lie so close that those of the polyline may
            cross; a cylinder's `leaf` keeps them further apart.
        """
        return self._geodesic

    @cached
    def _geodesic(self) -> Array:
        return frozen(self.plane.to_domain(self.path))

    @cached
    @one_thread()
    def path(self) -> Points:
        """The geodesic, as points of the `plane`. Of an arc, only the half above the axis."""
        self.check_size(MAX_DRAWN, "draw")
        points = closed_geodesic(metric_of(self.plane.D), self.word)[0]
        return self.plane.upper_half(points) if self.is_arc else points

    def on(self, domain: Domain) -> "Curve":
        """The same curve on an equal domain, or on the same sphere with its punctures renumbered.

        A braid's map renumbers its target, so this is what lets the map be applied again.
        """
        if domain == self.domain:
            return Curve.of_parts(domain, self.parts)
        own, new = self.domain.punctures, domain.punctures
        if domain.has_boundary or self.domain.has_boundary or set(own) != set(new):
            raise InputError(
                "The curve lies on another domain. Make it on this one, or carry it here by a map "
                "f, with f.push(curve)."
            )
        if own[-1] != new[-1]:
            return self.sampled(domain, lambda z: domain.chart.pull(self.domain.chart.push(z)))
        angle = np.angle(plane_of(domain.model).turn / self.plane.turn)
        frames = self.plane.D * np.exp(1j * np.linspace(0, angle, 8))[:, None, None]
        return self.braided(domain, braid_of(frames))

    def braided(self, domain: Domain, braid: Word) -> "Curve":
        """The image under a braid of the plane that leads to the punctures of `domain`."""
        return Curve.of_parts(domain, (dynnikov.acted_on(part, braid) for part in self.parts))

    def moved(self, domain: Domain, track: Array) -> "Curve":
        """The image on `domain`, along a track as maps/marking.py defines it."""
        return self.braided(domain, braid_of(slanted(track)))

    @one_thread()
    def image(self, f: DomainMap) -> "Curve":
        """`f.push(self)`. A Teichmüller map's braid is known; any other map has to be sampled."""
        curve = self.on(f.source)
        if isinstance(f, TeichmullerMap):
            return curve.moved(f.target, f.track)
        return curve.sampled(f.target, f.forward)

    def preimage(self, f: TeichmullerMap) -> "Curve":
        """The curve on the source of f, whose image is this one."""
        return self.on(f.target).moved(f.source, f.track[::-1])

    def sampled(self, target: Domain, forward: Callable[[Points], Points]) -> "Curve":
        """The image under a map between charts, found by following the geodesic."""
        path = polyline(self.plane.to_chart(self.path), self.domain.chart.D)
        t = np.arange(len(self.path.log), dtype=float)
        try:
            words = plane_of(target.model).words(lambda t: forward(path(t)), t, self.is_arc)
            return Curve.of_words(target, words)
        except (Jump, InputError):
            raise ConvergenceError(
                "The map is too rough for the curve's image to be followed. Use a finer mesh, or "
                "push the curve by the Teichmüller map."
            ) from None


def checked_curve(curve: Any) -> Curve:
    """Return the curve, or raise InputError if it is something else."""
    if not isinstance(curve, Curve):
        raise InputError(
            f"Expected a curve, not a {type(curve).__name__}. Make one with tmviz.Curve(domain, "
            "points), or with tmviz.Curve.around(domain, [0, 1])."
        )
    return curve


def checked_curves(curves: Any) -> list[Curve]:
    """Return one curve or several as a list, or raise InputError."""
    return list(map(checked_curve, curves if np.iterable(curves) else [curves]))


def plane_domain(domain: Any) -> Domain:
    """Return the user's domain, or raise InputError if it is a surface."""
    if hasattr(domain, "faces"):
        raise InputError("Curves lie on plane domains. For a surface, use surface.flat.")
    return as_domain(domain)


def _numbers(given: Any, count: int, noun: str) -> list[int]:
    """Check the user's numbers of punctures or sides. Negative ones count from the end."""
    numbers: list[Any] = list(given) if np.iterable(given) else [None]
    for i in numbers:
        if not (isinstance(i, int | np.integer) and -count <= i < count):
            raise InputError(
                f"There is no {noun} {i!r:.40}. Give whole numbers from 0 to {count - 1}, "
                "such as 0 and 2."
            )
    return [int(i) % count for i in numbers]


def _classes(domain: Domain, words: list[Word]) -> tuple[Coordinates, ...]:
    """The coordinates of a curve's words on the double; or InputError, if it is no curve."""
    order, word = plane_of(domain.model).order, words[0]
    is_arc = domain.has_boundary and len(words) == 1
    if len(word) < 2:
        where = domain.double_numbers[order[np.abs(word).astype(int) - 1]]
        raise _shrinks(where, is_arc, may_be_arc=domain.has_boundary and not is_arc)
    parts = [dynnikov.coordinates_of(word, len(order)) for word in words]
    if None in parts:
        raise InputError("The curve crosses itself, however it is tightened. Draw a simple one.")
    if len(word) == len(set(map(abs, word))) == len(order):
        raise _shrinks(domain.double_numbers[-1:], is_arc)
    return tuple(filter(None, parts))


def _shrinks(punctures: Iterable[int], is_arc: bool, may_be_arc: bool = False) -> InputError:
    """The error for a curve that can be shrunk to a puncture, or to a point if there is none."""
    where = [int(i) for i in punctures]
    place = f"puncture {where[0]}" if where else "a point"
    remedy = (
        "An arc needs a landmark, or two marks, on each side."
        if is_arc
        else "A loop needs at least two punctures on each side."
    )
    if may_be_arc:
        remedy += " For an arc, let both ends reach the boundary."
    return InputError(f"The curve can be shrunk to {place}, so it has no length. {remedy}", where)
