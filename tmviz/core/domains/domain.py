"""`Domain`: what each kind of domain in the plane must provide, and checks on pairs of them."""

from abc import abstractmethod
from typing import Any, ClassVar, Self, overload

import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError, listed
from ..numerics.anchored import Points
from ..numerics.arrays import Array, Numbers, complex_array, frozen, point_data
from ..numerics.immutable import cached
from .charts import Chart
from .model import Model
from .space import Space

MAX_PUNCTURES = 256  # a solve then takes seconds on the axis, and minutes off it

Window = tuple[complex, complex]  # a rectangle, by its lower left and upper right corners


class Domain(Space):
    """A region of the plane, or the whole sphere, with numbered punctures.

    This is the base class of `Polygon`, `Disk`, `HalfPlane` and `Sphere`. A map takes puncture i of
    its source to puncture i of its target. Domains are immutable, and compare by value. To define a
    new kind, subclass `MappedDomain`.

    Examples
    --------
    >>> import tmviz
    >>> P = tmviz.Polygon([0, 2, 2j], landmarks=[0.5 + 0.5j])
    >>> len(P.punctures), P.mark_count, P.contains([1, 3]).tolist()
    (4, 3, [True, False])
    """

    in_plane = True
    marks_clockwise: bool  # whether the marks run clockwise around the boundary
    _landmarks: Array = frozen(np.zeros(0, complex))
    specimen: Any = None  # a file's own numbers for the punctures: see files/outlines/specimen.py
    # The remedy that an error gives when the chart is too inaccurate for ten digits.
    chart_advice: ClassVar[str] = "Move its points further apart, and landmarks off its boundary."

    @property
    def landmarks(self) -> Array:
        """The punctures inside a domain that has a boundary."""
        return self._landmarks

    @property
    def mark_count(self) -> int:
        """The number of punctures that are not landmarks."""
        return len(self.punctures) - len(self.landmarks)

    @overload
    def contains(self, z: complex) -> bool: ...
    @overload
    def contains(self, z: Numbers) -> Array: ...
    def contains(self, z: ArrayLike) -> Any:
        """Test whether points lie in the domain or on its boundary.

        Parameters
        ----------
        z : complex, or array_like of complex
            The points.

        Returns
        -------
        bool, or array of bool
            Of the same shape as z.
        """
        z = complex_array(z)
        return self._contains(z.ravel()).reshape(z.shape)[()]

    @abstractmethod
    def _contains(self, z: Array) -> Array: ...

    # How it is flattened

    @property
    def flat(self) -> "Domain":
        """The domain that the solvers take: this one, unless it is a `MappedDomain`."""
        return self

    def flatten(self, points: ArrayLike) -> Array:
        """Map points conformally to `flat`. For the built-in kinds, this is the identity."""
        return complex_array(points)

    def lift(self, z: ArrayLike) -> Array:
        """Map points of `flat` back to the domain: the inverse of `flatten`."""
        return complex_array(z)

    @property
    @abstractmethod
    def chart(self) -> Chart:
        """The conformal map onto the domain from the model, whose last puncture is at infinity."""

    @cached
    def model(self) -> Model:
        """The punctured half-plane or sphere on which the solvers work."""
        return Model.of(self.chart, np.arange(len(self.chart.D)))

    @property
    def double_numbers(self) -> Array:
        """The number here of each puncture of `model.double`, or of its mirror image."""
        marks, landmarks = np.split(np.arange(len(self.punctures)), [self.mark_count])
        finite = marks[:-1][:: -1 if self.marks_clockwise else 1]
        return np.concatenate([finite, landmarks, landmarks, marks[-1:]])

    def with_auxiliary_points(self, points: Points | None) -> Self:
        """An equal domain with these auxiliary points, in `chart.base`; None gives the default."""
        return self

    def from_flat(self, flat: "Domain") -> "Domain":
        """A domain of this kind whose `flat` is the given one; failing that, the given one."""
        return flat

    # How it is drawn and edited

    @abstractmethod
    def outline(self) -> Array:
        """The vertices of the boundary, in order. An unbounded one is closed outside `window`."""

    def window(self) -> Window | None:
        """The part of an unbounded domain that is drawn. None means all of a bounded one."""
        return None

    def opened_slits(self) -> tuple[Array, Array] | None:
        """The outline with each slit's banks moved apart, and the direction of each puncture.

        The directions are unit vectors, or 0 away from a slit. None if the domain has no slit.
        """
        return None

    def constrain(self, z: complex) -> complex:
        """Where a marked point goes if it is dragged to z."""
        return z

    # How it is saved

    @abstractmethod
    def arguments(self) -> dict[str, Any]:
        """The constructor's arguments for an equal domain, as lists and numbers."""

    def to_data(self) -> dict[str, Any]:
        return {"kind": self.kind} | {k: _as_data(v) for k, v in self.arguments().items()}

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self.arguments() == other.arguments()

    def __hash__(self) -> int:
        return hash(tuple(self.punctures.tolist()))

    def __repr__(self) -> str:
        (_, first), *rest = self.arguments().items()
        return f"{type(self).__name__}({first}{''.join(f', {k}={v}' for k, v in rest)})"


def _as_data(value: Any) -> Any:
    if isinstance(value, list):
        return [_as_data(item) for item in value]
    return point_data(value) if isinstance(value, complex) else value


def window_around(points: Array, half: bool) -> Window:
    """Choose a window on the plane, or on the upper `half` of it, around the finite points."""
    z = points[np.isfinite(points)]
    low, high = complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
    centre, span = (low + high) / 2, high - low
    size = max(span.real, span.imag)
    if half:
        top = max(0.9 * size, 1.3 * high.imag)
        return centre.real - 0.7 * size + 0j, complex(centre.real + 0.7 * size, top)
    reach = (span + 3 * size * (1 + 1j)) / 8 + 0.35 * size * (1 + 1j)
    return centre - reach, centre + reach


def check_size(domain: Domain) -> None:
    """Raise InputError if there are more punctures than the solvers take."""
    if (count := len(domain.punctures)) > MAX_PUNCTURES:
        among = f", of which {len(domain.landmarks)} are landmarks" * bool(len(domain.landmarks))
        remedy = "On a polygon, choose the vertices that must correspond with marked=."
        if not domain.has_boundary or domain.mark_count < count / 2:
            remedy = f"Leave out {count - MAX_PUNCTURES} of them."
        raise InputError(
            f"There are {count} marked points{among}, and the limit is {MAX_PUNCTURES}. {remedy}"
        )


def check_pair(P: Domain, Q: Domain) -> None:
    """Raise unless some orientation-preserving map takes the punctures of P to those of Q."""
    if P.has_boundary != Q.has_boundary:
        raise InputError("A sphere maps only to a sphere. Make both domains spheres, or neither.")
    if P.specimen and Q.specimen:
        P.specimen.check_partner(Q.specimen)
    (m, a), (n, b) = ((X.mark_count, len(X.landmarks)) for X in (P, Q))
    if m != n:
        raise InputError(
            f"The source has {m} marked points and the target has {n}, so there is no partner "
            f"for {listed(range(min(m, n), max(m, n)))}. Give both the same number; "
            "on a polygon, marked= chooses the vertices that must correspond.",
            range(min(m, n), max(m, n)),
        )
    if a != b:
        raise InputError(f"The source has {a} landmarks and the target has {b}. Give both as many.")
    check_size(P)
    if P.marks_clockwise != Q.marks_clockwise:
        first, second = ("clockwise" if X.marks_clockwise else "counterclockwise" for X in (P, Q))
        raise InputError(
            f"Opposite orientations: vertices 0 to {m - 1} run {first} around the source and "
            f"{second} around the target. Reverse one list, for example with vertices[::-1].",
            range(m),
        )
