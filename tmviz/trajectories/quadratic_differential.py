"""Integrable quadratic differentials on a domain, and the paper's bases of them."""

from dataclasses import replace
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..core.differentials.double import on_double, on_model
from ..core.differentials.norm import l1_norm
from ..core.differentials.rational import Factored, Sum
from ..core.domains.domain import Domain, check_size
from ..core.domains.model import Model
from ..core.domains.polygon import DomainLike, as_domain
from ..core.numerics.anchored import AT_ANCHOR, Points, log, spacing
from ..core.numerics.arrays import Array, Drawn, complex_array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..errors import InputError, bounded
from ..evaluation import on_domain
from .basis_forms import basis_forms
from .foliation import Foliation, Rectangle
from .zeros import factor_sum, side_of_axis

# A sum that is this small against its largest term is zero: the rest is round-off in the terms'
# logs.
CANCELLED = 1e-13


class QuadraticDifferential(Drawn):
    """φ dz², holomorphic but for simple poles at the punctures, and real along the boundary.

    Get one from `basis` or `differential`, or as the `phi` of a step or a map. Differentials on one
    domain can be added, and scaled: by real numbers if the domain has a boundary, and by complex
    ones on a sphere. A trajectory, or leaf, is horizontal if φ dz² > 0 along it, and vertical if
    φ dz² < 0.

    Examples
    --------
    On a rectangle the only differentials are the real multiples of dz².

    >>> import tmviz
    >>> phi = 4 * tmviz.basis([0, 4, 4 + 1j, 1j])[0]
    >>> float(round(phi(1 + 0.5j).real, 9)), round(phi.norm, 9), len(phi.zeros), len(phi.poles)
    (1.0, 4.0, 0, 4)
    >>> sorted(round(float(leaf[0].imag), 3) for leaf in phi.leaves(2))
    [0.25, 0.75]
    >>> float(round(abs(phi.natural(3 + 0.5j) - phi.natural(1 + 0.5j)), 9))
    2.0
    >>> [(round(r.width, 9), round(r.height, 9)) for r in phi.rectangles()]
    [(4.0, 1.0)]
    """

    __array_ufunc__ = None  # so that a NumPy scalar times φ comes here

    def __init__(self, domain: Domain, form: Sum | Factored):
        if not isinstance(form, Sum | Factored):
            raise InputError(
                "To make a differential from a function or a number, use "
                "tmviz.differential(domain, function). Or combine those of tmviz.basis(domain)."
            )
        self._domain, self.form = domain, form
        self.as_sum = Sum.of(form) if isinstance(form, Factored) else form

    @property
    def domain(self) -> Domain:
        """The domain on which φ lives."""
        return self._domain

    def __repr__(self) -> str:
        return f"QuadraticDifferential on {self.domain!r}"

    @overload
    def __call__(self, z: complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def __call__(self, z: ArrayLike) -> Array: ...
    def __call__(self, z: ArrayLike) -> complex | Array:
        """The coefficient φ(z), in the domain's own coordinate.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the domain or of its boundary.

        Returns
        -------
        complex or array of complex
            φ(z), in the shape of `z`. It is NaN outside the domain.
        """
        with np.errstate(over="ignore", invalid="ignore"):
            return on_domain(z, self.domain, lambda points: np.exp(self.log_value(points)))

    def log_value(self, points: Points) -> Array:
        """log φ in the domain's own coordinate, at points of its chart."""
        model = self.domain.model
        # At a vertex, take the limit from inside, at an offset just short of underflow.
        inside = np.where(points.at_anchor, -650 + 1j * points.log.imag, points.log)
        points = Points(points.anchor, inside)
        return self.as_sum.log_value(model.enter(points)) - 2 * model.chart.log_derivative(points)

    def __add__(self, other: "QuadraticDifferential | int") -> "QuadraticDifferential":
        if not isinstance(other, QuadraticDifferential):
            # `sum` starts from 0.
            return self if np.isscalar(other) and other == 0 else NotImplemented
        if other.domain != self.domain:
            raise InputError("The differentials live on different domains. Add those of one basis.")
        return QuadraticDifferential(
            self.domain, self.as_sum.plus(other._on_model(self.domain.model))
        )

    def _on_model(self, model: Model) -> Sum:
        """φ on the model of an equal domain, whose chart may differ from this one's."""
        own = self.domain.model
        if own.double is own or np.array_equal(own.D, model.D):
            return self.as_sum
        if self._vanishes:
            return Sum.of(Factored(model.D, np.zeros(len(model.D), int), AT_ANCHOR, len(model.D)))
        return Sum.of(on_model(on_double(self.factored, own), model))

    def __mul__(self, c: complex) -> "QuadraticDifferential":
        if not isinstance(c, int | float | complex | np.number):
            return NotImplemented
        if not np.isfinite(c) or (np.imag(c) and self.domain.has_boundary):
            raise InputError(
                f"Cannot scale by {c}. Use a finite factor, and a real one unless the domain is a "
                "sphere: φ dz² must stay real along the boundary."
            )
        form: Any = self.form if c != 0 else self.as_sum
        log_C = form.log_C + complex(log(np.array(c, complex)))
        return QuadraticDifferential(self.domain, replace(form, log_C=log_C))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "QuadraticDifferential":
        return self * -1

    def __sub__(self, other: "QuadraticDifferential") -> "QuadraticDifferential":
        return self + -other

    def __truediv__(self, c: complex) -> "QuadraticDifferential":
        return self * (1 / c)

    @cached
    def _vanishes(self) -> bool:
        """Whether φ is zero: whether its terms cancel to round-off beside every puncture."""
        beside = 0.37j * spacing(self.domain.model.D)[:, None]  # arbitrary, so hardly a zero
        terms, top = self.as_sum.terms(log(self.as_sum.X + beside))
        return bool(top.max() < AT_ANCHOR / 2 or np.abs(terms.sum(axis=1)).max() < CANCELLED)

    @cached
    @one_thread()
    def factored(self) -> Factored:
        """φ in the model, as a product over its zeros and poles. An InputError if φ is zero."""
        if self._vanishes:
            raise InputError("This differential is zero everywhere. Use a non-zero combination.")
        if isinstance(self.form, Factored):
            return self.form
        return factor_sum(self.form, self.domain.model)

    @cached
    def norm(self) -> float:
        """∫ |φ| over the domain, which is the area of its flat surface."""
        return 0.0 if self._vanishes else l1_norm(self.factored, self.domain.model)

    @property
    def zeros(self) -> Array:
        """The zeros of φ dz², each repeated as often as its order. Those on the boundary count.

        Orders are those in the half-plane. At a polygon's corner, φ(z) itself gains a power from
        the angle. So there they describe the trajectories, and not the size of φ(z).
        """
        return self._singular(+1)

    @property
    def poles(self) -> Array:
        """The punctures at which φ dz² has a pole, in the same sense as `zeros`."""
        return self._singular(-1)

    def _singular(self, sign: int) -> Array:
        """The zeros if `sign` is 1, and the poles if it is -1, as points of the domain."""
        phi, model = self.factored, self.domain.model
        anchor = np.repeat(np.arange(len(phi.D) + 1), np.maximum(sign * phi.all_orders, 0))
        if model.real:
            anchor = anchor[np.append(side_of_axis(model, phi.D), 0)[anchor] >= 0]
        points = Points(anchor, np.full(len(anchor), AT_ANCHOR + 0j))
        z = model.chart.push(model.leave(points, phi.D))
        if model.real:  # the chart would round the landmarks
            landmark = (model.real <= anchor) & (anchor < model.unmirrored)
            z[landmark] = self.domain.landmarks[anchor[landmark] - model.real]
        return z

    @cached
    def horizontal(self) -> Foliation:
        """The foliation by horizontal trajectories."""
        return Foliation(self.domain.model, self.factored)

    @cached
    def _vertical(self) -> Foliation:
        phi = self.factored
        return Foliation(self.domain.model, replace(phi, log_C=phi.log_C + 1j * np.pi))  # of -φ

    def foliation(self, vertical: bool) -> Foliation:
        """The foliation by vertical trajectories, or by horizontal ones."""
        return self._vertical if vertical else self.horizontal

    @one_thread()
    def leaves(self, count: int = 30, vertical: bool = False) -> list[Array]:
        """Trajectories that are evenly spaced in the metric |φ|.

        On a sphere, or around landmarks, leaves wind on for ever. The result then has a few long
        ones, which pass each other at distances of √norm / `count`, give or take a third. Each goes
        on until it would come too close to another.

        Parameters
        ----------
        count : int
            About how many, from 1 to 2000.
        vertical : bool
            Whether to give the vertical trajectories, in place of the horizontal ones.

        Returns
        -------
        list of arrays of complex
            A polyline for each.
        """
        return self.foliation(vertical).leaves(int(bounded(count, "count", 1, 2000)))

    @one_thread()
    def leaf(self, z: complex, vertical: bool = False) -> Array:
        """The trajectory through one point.

        Parameters
        ----------
        z : complex
            A point of the domain.
        vertical : bool
            Whether to give the vertical trajectory, in place of the horizontal one.

        Returns
        -------
        array of complex
            A polyline. On a sphere or around landmarks, it is cut off after a length of 4 √norm
            each way.
        """
        point = self.domain.chart.pull(complex_array(z).ravel()[:1])
        if np.size(z) != 1 or np.isnan(point.log[0]):
            raise InputError(f"{z!r:.60} is not a point of the domain. Choose one inside it.")
        return self.foliation(vertical).leaf(point)

    @one_thread()
    def critical_graph(self, vertical: bool = False) -> list[Array]:
        """The trajectories that start at the zeros and poles, except those along the boundary.

        Parameters
        ----------
        vertical : bool
            Whether to give the vertical trajectories, in place of the horizontal ones.

        Returns
        -------
        list of arrays of complex
            A polyline for each. On a sphere or around landmarks, one that does not end is cut off
            after a length of 1.5 √norm.
        """
        return self.foliation(vertical).critical_graph()

    @overload
    def natural(self, z: complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def natural(self, z: ArrayLike) -> Array: ...
    def natural(self, z: ArrayLike) -> complex | Array:
        """The natural coordinate ζ = ∫ √φ dz, in which the trajectories are straight.

        It is defined only up to ±ζ + c, and so needs cuts. These follow leaves, and ζ takes each
        strip between them to its place in `rectangles`.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the domain or of its boundary.

        Returns
        -------
        complex or array of complex
            ζ, in the shape of `z`. It is NaN outside the domain.
        """
        return on_domain(z, self.domain, self.horizontal.natural)

    @one_thread()
    def rectangles(self) -> list[Rectangle]:
        """The flat picture: the domain cut into strips, which ζ maps onto rectangles.

        A Teichmüller map along φ multiplies each rectangle's width / height by K.

        Returns
        -------
        list of Rectangle
            Each has a `corner`, a `width` and a `height` in the plane of ζ, and an `outline` in the
            domain. Their areas sum to the norm, and their outlines tile the domain.

        Raises
        ------
        ConvergenceError
            If the areas of the rectangles that are found miss the norm by 1e-4 of it.
        """
        return self.horizontal.rectangles()


def basis(domain: DomainLike) -> list[QuadraticDifferential]:
    """The paper's basis of a domain's quadratic differentials.

    On a sphere, φ_k has its poles at z_k and at the three base punctures: those at 0, 1 and
    infinity if there are such, and else the last three. That is the paper's Section 3.

    With a boundary, φ_k = (F_k')², where F_k maps conformally onto a rectangle with corners at the
    marks 0, 1, 2 and k, and with the side from 0 to 1 horizontal. That is Section 8.3. Each
    landmark adds two more, with poles at it and at the first two marks. With fewer than three
    marks, all have poles at the first landmark.

    Parameters
    ----------
    domain : Domain or list of vertices
        The domain on which the differentials live.

    Returns
    -------
    list of QuadraticDifferential
        Each has norm 1. A sphere has punctures - 3 of them, a basis over the complex numbers. A
        domain with a boundary has marks + 2 · landmarks - 3, a basis over the reals.

    Examples
    --------
    >>> import tmviz
    >>> [round(phi.norm, 9) for phi in tmviz.basis([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j])]
    [1.0, 1.0]
    """
    domain = as_domain(domain)
    check_size(domain)
    elements = [QuadraticDifferential(domain, form) for form in basis_forms(domain)]
    return [phi / phi.norm for phi in elements]
