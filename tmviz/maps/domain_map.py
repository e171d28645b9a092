"""`DomainMap`: a map between two plane domains that is computed between their charts."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.domain import Domain
from ..core.homotopy.user_map import motion_of
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import INFINITY, Array, Drawn, complex_array
from ..core.numerics.immutable import cached
from ..errors import InputError
from ..evaluation import Pull, on_domain
from .marking import Marking, track_through
from .warp import warp

if TYPE_CHECKING:  # those modules import this one
    from ..curves.curve import Curve
    from .composition import Composition

DELTA = 1e-5  # of the distance to the nearest puncture: the step of a difference quotient


class DomainMap(Drawn, ABC):
    """A homeomorphism from `source` to `target`. A subclass defines `forward` and `backward`.

    It takes scalars and arrays, works up to and on the boundary, and gives NaN outside.
    """

    source: Domain
    target: Domain

    @abstractmethod
    def forward(self, points: Points) -> Points:
        """Map points of the source's chart to those of the target's."""

    @abstractmethod
    def backward(self, points: Points) -> Points:
        """The inverse of `forward`."""

    @overload
    def __call__(self, z: complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, z: ArrayLike) -> Array: ...
    def __call__(self, z: ArrayLike) -> complex | Array:
        """Map points of the source to the target.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source or of its boundary.

        Returns
        -------
        complex or array of complex
            Their images, in the shape of `z`. A point outside the source gives NaN.
        """
        return self._checked(z, inverse=False)

    @overload
    def inverse(self, w: complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def inverse(self, w: ArrayLike) -> Array: ...
    def inverse(self, w: ArrayLike) -> complex | Array:
        """Map points of the target back to the source.

        Parameters
        ----------
        w : complex or array_like of complex
            Points of the target or of its boundary.

        Returns
        -------
        complex or array of complex
            Their preimages, in the shape of `w`. A point outside the target gives NaN.
        """
        return self._checked(w, inverse=True)

    def _checked(self, z: ArrayLike, inverse: bool) -> Any:
        """`apply`. A subclass may add a warning here."""
        return self.apply(z, inverse)

    def warp(
        self,
        image: ArrayLike | PathLike[str],
        shape: tuple[int, int] | None = None,
        fill: ArrayLike = 0,
    ) -> Array:
        """Carry an image from the source's bounding box to the target's.

        Each pixel is taken from within half a pixel of its preimage. An unbounded domain's box is
        the part of it that is drawn.

        Parameters
        ----------
        image : array, Pillow image, or path
            An array has the shape (rows, columns) or (rows, columns, channels), top row first.
        shape : (int, int), optional
            The result's rows and columns. By default it has about as many pixels as the image, and
            they have the same proportions.
        fill : number, or one for each channel
            The value of the pixels outside the target. 0 is black, or else transparent.

        Returns
        -------
        array
            The warped pixels, with the image's channels and type.

        Examples
        --------
        >>> import numpy as np, tmviz
        >>> f = tmviz.teichmuller_map([0, 1, 1 + 1j, 1j], [0, 4, 4 + 1j, 1j])
        >>> f.warp(np.eye(100)).shape
        (50, 200)
        """
        return warp(self.inverse, self.source, self.target, image, shape, fill)

    def push(self, curve: "Curve") -> "Curve":
        """Carry a curve from the source to the target.

        Parameters
        ----------
        curve : Curve
            A curve on the source.

        Returns
        -------
        Curve
            The homotopy class of its image.

        Examples
        --------
        >>> import tmviz
        >>> f = tmviz.teichmuller_map([0, 1, 1 + 1j, 1j], [0, 4, 4 + 1j, 1j])
        >>> round(tmviz.extremal_length(f.push(tmviz.Curve.between(f.source, 1, 3))), 9)
        4.0
        """
        if not hasattr(curve, "image"):
            raise InputError("push takes a tmviz.Curve. To map points, call the map itself: f(z).")
        return curve.image(self)

    def __matmul__(self, f: "DomainMap") -> "Composition":
        """The composition: `(g @ f)(z)` is `g(f(z))`.

        Raises
        ------
        InputError
            Unless g starts where f ends. On spheres, the punctures may be numbered differently.
        """
        from .composition import Composition  # imported late: it is a subclass

        if not isinstance(f, DomainMap):
            return NotImplemented
        return Composition([*f.factors, *self.factors])

    @property
    def factors(self) -> tuple["DomainMap", ...]:
        """The maps of which this one is composed, in the order in which they are applied."""
        return (self,)

    @cached
    def track(self) -> Array:
        """The homotopy class, as marking.py defines it. By default the map is sampled."""
        P, Q = self.source, self.target
        if P.model.real == len(P.model.D):  # there is only one class
            return track_through(P, [], Q)
        return track_through(P, motion_of(P, Q, lambda z: self.apply(z, False)).frames, Q)

    @property
    def marking(self) -> Marking:
        """The map as a point of the source's Teichmüller space."""
        return Marking(self.source, self.target, self.track)

    def coefficient(self, z: Array) -> Array:
        """μ at points of the source."""
        return np.asarray(self.mu(z))  # type: ignore[attr-defined]

    def rotation(self, z: Array, w: Array) -> Array:
        """f_z / |f_z| up to its sign, at the points z whose images are w.

        Since df = f_z (dz + μ conj(dz)), a difference quotient in any one direction gives it.
        """
        punctures = self.source.punctures[np.isfinite(self.source.punctures)]
        dz = DELTA * np.abs(z[:, None] - punctures).min(axis=1) * 1j ** np.arange(4)[:, None]
        with np.errstate(invalid="ignore"):  # beside the boundary, some of the steps leave
            quotients = (self.apply(z + dz, False) - w) / (dz + self.coefficient(z) * dz.conj())
        return np.sign(np.nansum(quotients, axis=0))

    def apply(self, z: ArrayLike, inverse: bool) -> Any:
        """Evaluate the map or its inverse. By default, that goes through both charts."""
        if inverse:
            return _map_points(z, self.target, self.backward, self.source)
        return _map_points(z, self.source, self.forward, self.target)

    def for_drawing(self, pull: Pull) -> Callable[[Array], Array]:
        """A faster version of the map, which is good to about six digits.

        `pull` takes points of the source to its chart; see `cached_pull`.
        """
        return lambda z: _map_points(z, self.source, self.forward, self.target, pull, preview=True)


def cached_pull(domain: Domain) -> Pull:
    """`domain.chart.pull` with a cache, for when many maps are evaluated at the same points."""
    known: dict[complex, tuple[int, complex]] = {}

    def pull(z: Array) -> Points:
        if not len(z) or not np.isfinite(z).all():
            return domain.chart.pull(z)
        if new := [point for point in z.tolist() if point not in known]:
            known.update(zip(new, zip(*domain.chart.pull(np.array(new)))))
        return Points(*map(np.array, zip(*(known[point] for point in z.tolist()))))

    return pull


def _map_points(
    z: ArrayLike,
    P: Domain,
    between_charts: Callable[[Points], Points],
    Q: Domain,
    pull: Pull | None = None,
    preview: bool = False,
) -> Any:
    """Map z from P to Q: into P's chart, by `between_charts` to Q's, and out into Q."""
    z, push = complex_array(z), Q.chart.push_preview if preview else Q.chart.push
    w = np.asarray(on_domain(z, P, lambda points: push(between_charts(points)), pull))
    return with_exact_punctures(z, w, P, Q)


def with_exact_punctures(z: Array, w: Array, P: Domain, Q: Domain) -> Any:
    """Change w, the images of z, so that P's punctures go exactly to Q's."""
    z = np.where(np.isinf(z), INFINITY, z)
    for p, q in zip(P.punctures, Q.punctures):
        if (P.punctures == p).sum() == 1:  # two may share one place, as on a slit
            w[z == p] = q
    return w[()]
