"""`hyperbolic_length` and `hyperbolic_density`."""

from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ..core.domains.polygon import DomainLike
from ..core.numerics.anchored import LOG_HUGE, Points
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..evaluation import on_domain
from .curve import MAX_DRAWN, Curve, checked_curve, plane_domain
from .geodesics import closed_geodesic, equidistant
from .plane import plane_of
from .uniformization import metric_of


@one_thread()
def hyperbolic_length(curve: Curve) -> float:
    """The length of a curve's geodesic, in the metric of curvature -1 with a cusp at each puncture.

    A boundary is made of geodesics, so a polygon is an ideal polygon. The length of an arc is then
    the distance between its two sides. The metric is computed once, for all curves on a domain.

    Parameters
    ----------
    curve : Curve
        A loop or an arc.

    Returns
    -------
    float
        The length, with a relative error below 1e-8.

    Raises
    ------
    ConvergenceError
        If the metric cannot be found to that accuracy.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> c = tmviz.Curve.around(tmviz.Sphere([-1, 0, 1, np.inf]), [0, 1])
    >>> float(round(2 * np.cosh(hyperbolic_length(c) / 2), 9))  # the trace of its matrix
    6.0
    """
    checked_curve(curve).check_chart(1e-8)
    return metric_of(curve.plane.D).length(curve.word) / (2 if curve.is_arc else 1)


@one_thread()
def collar_edges(curve: Curve) -> list[Array]:
    """The edges of the collar lemma's band around a curve's geodesic, with that on their left."""
    curve.check_size(MAX_DRAWN, "draw")
    plane, metric = curve.plane, metric_of(curve.plane.D)
    geodesic = closed_geodesic(metric, curve.word)
    width = np.arcsinh(1 / np.sinh(min(metric.length(curve.word) / 2, LOG_HUGE)))
    edges = [equidistant(metric, geodesic, way * width).take(np.s_[::-way]) for way in (1, -1)]
    if curve.is_arc:
        edges = list(map(plane.upper_half, edges))
    elif curve.is_boundary:  # half of its collar is in the mirror image
        edges = [edge for edge in edges if plane.elevation(edge)[0] > 0]
    return list(map(plane.to_domain, edges))


@overload
def hyperbolic_density(domain: DomainLike, z: complex) -> float: ...  # type: ignore[overload-overlap]
@overload
def hyperbolic_density(domain: DomainLike, z: ArrayLike) -> Array: ...
def hyperbolic_density(domain: DomainLike, z: ArrayLike) -> float | Array:
    """The density ρ of the metric ρ |dz| in which `hyperbolic_length` measures.

    Parameters
    ----------
    domain : Domain or list of vertices
        Any plane domain.
    z : complex or array_like of complex
        Points of the domain or of its boundary.

    Returns
    -------
    float or array of float
        ρ(z), in the shape of `z`, to about eight digits. It is infinite at a finite puncture, and
        NaN outside the domain.

    Examples
    --------
    >>> import numpy as np, tmviz
    >>> float(round(hyperbolic_density(tmviz.Sphere([0, 1, np.inf]), -1), 9))
    0.228473291
    """
    domain = plane_domain(domain)
    plane = plane_of(domain.model)

    def density(points: Points) -> Array:
        return np.exp(
            metric_of(plane.D).log_density(plane.offsets(points)) + plane.log_scale(points)
        )

    with np.errstate(all="ignore"):
        values = np.real(on_domain(z, domain, density))
    return np.where(np.isinf(z), 0, np.where(np.isin(z, domain.punctures), np.inf, values))[()]
