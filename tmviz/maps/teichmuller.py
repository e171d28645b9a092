"""`TeichmullerMap`, which is a conformal map, an affine stretch and a conformal map in turn."""

from os import PathLike
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from ..braids.tracks import puncture_track
from ..core.differentials.double import with_model_like
from ..core.differentials.rational import Factored, pivot
from ..core.domains.domain import Domain
from ..core.numerics.anchored import Points
from ..core.numerics.arrays import Array, complex_array
from ..core.numerics.immutable import cached
from ..core.numerics.threads import one_thread
from ..core.periods.flow import Flow, checked_flow
from ..core.periods.pivot import heaviest
from ..core.periods.seed import transplant
from ..core.periods.solution import Solution
from ..errors import ConvergenceError, InputError, bounded
from ..evaluation import on_domain
from ..trajectories.foliation import is_endless
from ..trajectories.quadratic_differential import QuadraticDifferential
from .boundary_corners import shape_points
from .domain_map import DomainMap
from .marking import track_through
from .morph import TargetPoints, intermediate_domain
from .terminal_differential import TerminalDifferential
from .transport import rescaled, transport_pivoted
from .uncertainty import Uncertainty

# A zero this close to a pole, or to another zero, relatively, is merged with it in `phi` and `psi`.
# That changes μ by about 1e-9.
MERGE = 1e-9, 1e-5
TOO_CLOSE = "The punctures come too close for floats to tell apart. Try a shorter distance."


class TeichmullerMap(DomainMap):
    """The map of least dilatation in its homotopy class, between two plane domains.

    It stretches the horizontal trajectories of `phi` by K against the vertical ones, onto those of
    `psi`. Get one from `teichmuller_map`, `geodesic` or `pseudo_anosov`, and call it on a point or
    an array of points. It is immutable.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> f = tmviz.teichmuller_map([0, 1, 1 + 1j, 1j], [0, 4, 4 + 1j, 1j])
    >>> round(f.K, 9), round(f.k, 9), f.error < 1e-9
    (4.0, 0.6, True)
    >>> complex(np.round(f(0.5 + 0.25j), 9)), complex(np.round(f.inverse(2 + 0.25j), 9))
    ((2+0.25j), (0.5+0.25j))
    >>> float(round(f.mu(0.5 + 0.25j).real, 9))
    0.6
    >>> round(f.geodesic(0.5).K, 9)
    2.0
    """

    def __init__(self, solution: Solution):
        self._solution = solution

    @property
    def solution(self) -> Solution:
        """The core's result, from which the map is computed."""
        return self._solution

    @property
    def source(self) -> Domain:  # type: ignore[override]
        """The domain that is mapped."""
        return self.solution.source

    @property
    def target(self) -> Domain:  # type: ignore[override]
        """The domain onto which it is mapped."""
        return self.solution.target

    @property
    def distance(self) -> float:
        """The Teichmüller distance, log(K) / 2."""
        return self.solution.distance

    @property
    def K(self) -> float:
        """The dilatation, which is the same at every point."""
        return float(np.exp(2 * self.distance))

    @property
    def k(self) -> float:
        """|μ| = (K - 1) / (K + 1)."""
        return float(np.tanh(self.distance))

    @property
    def error(self) -> float:
        """An estimate from above of the relative error of K.

        It adds the solver's distance from the target, the errors of both conformal maps, and that
        of each leg of the flow.
        """
        return self.solution.error

    @property
    def residual(self) -> float:
        """How far the map's own target is from `target`, in the logs of the punctures' gaps.

        For the error of an image, which can be far larger, see `uncertainty`.
        """
        return self.solution.miss

    def uncertainty(self, z: ArrayLike) -> float | Array:
        """An estimate from above of the error of f(z), in the target's units.

        It is usually below 1e-9 of the diameter. But far down a long arm, or far from the only
        landmarks that move, the problem itself hardly fixes the map. K is not affected. The map
        warns the first time that it returns an image whose estimate is over 1e-6 of the diameter.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source.

        Returns
        -------
        float or array of float
            In the shape of `z`. It is 0 at a puncture, and NaN outside the source.

        Examples
        --------
        >>> import tmviz
        >>> L = lambda a, b: [0, a, a + 1j, 1 + 1j, 1 + b * 1j, b * 1j]
        >>> f = tmviz.teichmuller_map(L(12, 13), L(14, 7))
        >>> (f.uncertainty([1.5 + 0.5j, 9.5 + 0.5j]) > 1e-6).tolist()
        [False, True]
        """
        z = complex_array(z)
        return self.errors.at(z, np.asarray(self.apply(z, False)))[()]

    @cached
    def errors(self) -> Uncertainty:
        """The estimator behind `uncertainty` and its warning."""
        return Uncertainty(self.solution, self._miss_of_phi, TeichmullerMap)

    @property
    def _miss_of_phi(self) -> float:
        """The part of the `residual` that is due to an error in φ."""
        return self.residual

    def _checked(self, z: ArrayLike, inverse: bool) -> Any:
        w = self.apply(z := complex_array(z), inverse)
        self.errors.check(z, np.asarray(w), inverse)
        return w

    def __repr__(self) -> str:
        return f"TeichmullerMap(K={self.K:.11g}, error={self.error:.1e})"

    @cached
    def phi(self) -> QuadraticDifferential | None:
        """The quadratic differential on the source, of norm 1. None if the map is conformal."""
        return (
            self._differential(self.source, self.solution.ends[0]) if self.solution.flow else None
        )

    @cached
    def psi(self) -> QuadraticDifferential | None:
        """The quadratic differential on the target, of norm 1. None if the map is conformal."""
        if not (phi := self.phi):
            return None
        psi = self._differential(self.target, self.solution.ends[1])
        return (
            TerminalDifferential(psi, phi, self, self.K)
            if is_endless(self.source.model, phi.factored)
            else psi
        )

    @staticmethod
    def _differential(domain: Domain, form: Factored) -> QuadraticDifferential:
        """The solver's differential, with norm 1 and without the traces of round-off."""
        phi = QuadraticDifferential(domain, form.merged(*MERGE))
        return phi / phi.norm

    @overload
    def mu(self, z: complex) -> complex: ...  # type: ignore[overload-overlap]
    @overload
    def mu(self, z: ArrayLike) -> Array: ...
    def mu(self, z: ArrayLike) -> complex | Array:
        """The Beltrami coefficient μ = k |φ| / φ, in the source's own coordinate.

        Parameters
        ----------
        z : complex or array_like of complex
            Points of the source.

        Returns
        -------
        complex or array of complex
            μ, in the shape of `z`. It is NaN outside the source.
        """
        phi = self.phi

        def value(points: Points) -> Array:
            return self.k * np.exp(-1j * phi.log_value(points).imag) if phi else 0 * points.log

        return on_domain(z, self.source, value)

    def rotation(self, z: Array, w: Array) -> Array:
        """The map takes the horizontal direction of φ to that of ψ."""
        if not (self.phi and self.psi):
            return super().rotation(z, w)
        with np.errstate(invalid="ignore"):
            return np.sqrt(np.sign(self.phi(z)) / np.sign(self.psi(w)))

    @cached
    def track(self) -> Array:
        """The punctures along the geodesic."""
        flow = self.solution.flow
        frames = puncture_track(flow.legs, self.solution.l) if flow else np.zeros(0)
        return track_through(self.source, frames, self.target)

    @one_thread()
    def geodesic(self, t: float) -> "TeichmullerMap":
        """The Teichmüller map to the point a fraction t of the way along the geodesic.

        Parameters
        ----------
        t : float
            From 0, for the source, to 1, for the target.

        Returns
        -------
        TeichmullerMap
            Its `target` is the domain at that point, and its `psi` the differential there. Between
            polygons the angles change linearly, and the shape may overlap itself. Between a polygon
            and a disk, the shape is a polygon with many sides.
        """
        t = bounded(t, "The time t", 0, 1)
        if t == 1:
            return self
        if t == 0:
            return TeichmullerMap(Solution(self.source, self.source))
        solution = self.solution
        path = checked_flow(solution.flow.start, t * self.distance) if solution.flow else None
        # A point of the geodesic is no more accurate than its end.
        error = solution.distance_error + self.target.model.error / 2
        target_points = lambda: self._target_shape_points  # noqa: E731
        return _map_along(self.source, self.target, t, path, solution.l, target_points, error)

    def with_target_like(self, other: "TeichmullerMap") -> "TeichmullerMap":
        """For tmviz's own use: the same point of Teichmüller space, shaped like `other.target`.

        The two maps must have the same source.
        """
        solution, points = self.solution, lambda: other._target_shape_points
        error = solution.distance_error + self.target.model.error / 2
        return _map_along(self.source, other.target, 1.0, solution.flow, solution.l, points, error)

    def save(self, path: str | PathLike[str]) -> None:
        """Write the map to a JSON file, which `tmviz.load` reads.

        Parameters
        ----------
        path : str or path
            The file to write.
        """
        from ..files.saved import save_map  # imported late: that package imports this one

        save_map(self, path)

    @cached
    def _target_shape_points(self) -> Points:
        """The preimages of the target's `shape_points`. Every frame of a morph needs them."""
        return self.backward(shape_points(self.target.flat, self.source.flat))

    def forward(self, points: Points) -> Points:
        return self._transport(points, +1)

    def backward(self, points: Points) -> Points:
        return self._transport(points, -1)

    # Comparing anchors whose scales differ by 1e150 overflows to infinity, which does no harm.
    @np.errstate(over="ignore")
    def _transport(self, points: Points, direction: int) -> Points:
        """Move points from one chart to the other: forwards if `direction` is 1, back if -1."""
        P, Q = (self.source.model, self.target.model)[::direction]
        if not self.solution.flow:
            return Q.leave(rescaled(P.enter(points), P.D, Q.D))
        phi, psi = self.solution.ends[::direction]
        legs = [
            leg if direction > 0 else leg.reverse for leg in self.solution.flow.legs[::direction]
        ]
        points, end = transport_pivoted(P.enter(points, phi.D), phi.D, legs, self.solution.l)
        return Q.leave(rescaled(points, end, psi.D), psi.D)


@np.errstate(over="ignore")
def _map_along(
    P: Domain,
    Q: Domain,
    t: float,
    path: Flow | None,
    l: int,
    target_points: TargetPoints,
    distance_error: float,
) -> TeichmullerMap:
    """The map along the flow `path` from P, to a new domain shaped a fraction t of the way to Q.

    The flow runs with puncture l at infinity, and is None if the map is conformal. `target_points`
    is as for `intermediate_domain`. `distance_error` is the error that the flow has already.
    """
    model, m = P.model, len(P.model.D)
    D = pivot(path.end, l).D[:m, :m] if path else model.D

    def transport(points: Points) -> Points:
        if not path:
            return model.enter(points)
        phi = transplant(pivot(path.start, l), model.D)
        points, end = transport_pivoted(model.enter(points, phi.D), phi.D, list(path.legs), l)
        return points.rebase(D, end[:, :m])

    try:
        target = with_model_like(intermediate_domain(P, Q, t, D, transport, target_points), D)
    except InputError:
        raise ConvergenceError(TOO_CLOSE) from None
    pairs = np.triu_indices(m, 1)
    ratio = target.model.D[pairs] / D[pairs]
    miss = float(np.abs(ratio / ratio[0] - 1).max())  # from rounding the new punctures
    if not np.isfinite(miss):
        raise ConvergenceError(TOO_CLOSE)
    miss += distance_error
    return TeichmullerMap(Solution(P, target, path, l, miss, miss))


@one_thread()
def geodesic(phi: QuadraticDifferential, distance: float) -> TeichmullerMap:
    """Follow the Teichmüller geodesic from a domain, in the direction of a differential.

    Parameters
    ----------
    phi : QuadraticDifferential
        The direction. The map starts from `phi.domain`, and stretches along the horizontal
        trajectories of φ.
    distance : float
        The Teichmüller distance to go, from 0 to 10.

    Returns
    -------
    TeichmullerMap
        It has K = exp(2 · distance), and its `target` is the domain that is reached. A polygon
        keeps its angles, and may come to overlap itself.

    Raises
    ------
    ConvergenceError
        If the geodesic cannot be followed so far, as when punctures come too close for floats.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> f = tmviz.geodesic(tmviz.basis([0, 1, 1 + 1j, 1j])[0], np.log(3) / 2)
    >>> width, height = np.abs(np.diff(f.target.vertices[:3]))
    >>> float(np.round(width / height, 9))
    3.0
    """
    if not isinstance(phi, QuadraticDifferential):
        raise InputError(
            "The direction must be a quadratic differential, such as basis(domain)[0]."
        )
    P, h = phi.domain, bounded(distance, "The distance", 0, 10)
    if h == 0:
        return TeichmullerMap(Solution(P, P))
    l = heaviest(phi.factored)
    return _map_along(P, P, 0.0, checked_flow(pivot(phi.factored, l), h), l, None, 0.0)
