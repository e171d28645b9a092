"""The conformal modulus of a quadrilateral, by the arithmetic-geometric mean."""

from typing import TYPE_CHECKING, cast

import numpy as np

from ..core.domains.domain import Domain
from ..core.domains.polygon import DomainLike, Polygon, as_domain
from ..core.domains.prevertices import log_K_error
from ..core.domains.schwarz_christoffel import counterclockwise
from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..core.paper.bounds import agm
from ..errors import ConvergenceError, InputError

if TYPE_CHECKING:  # that package imports this one
    from ..covers.rings.ring import RingSpace

ACCURACY = 1e-11  # the relative error that `modulus` promises


@one_thread()
def modulus(quadrilateral: "DomainLike | RingSpace") -> float:
    """The conformal modulus of a domain with four marks on its boundary, or of a ring.

    Parameters
    ----------
    quadrilateral : Domain, list of vertices, Annulus or Ring
        A polygon, a disk or a half-plane with four marks. Its landmarks play no part.

    Returns
    -------
    float
        w / h, if a conformal map takes the four marks to 0, w, w + ih and ih. If they run
        clockwise, the rectangle is the mirror image, with the same modulus. The relative error is
        below 1e-11. For a ring, it is the ring's own `modulus()`: log(R / r) / 2π, to 1e-9.

    Raises
    ------
    InputError
        If the domain is a sphere, or does not have four marks.
    ConvergenceError
        If a thin part or a sharp corner of the polygon forbids that accuracy.

    Examples
    --------
    >>> import tmviz
    >>> round(tmviz.modulus([0, 3, 3 + 2j, 2j]), 11)
    1.5
    """
    if of_ring := getattr(quadrilateral, "modulus", None):
        return float(of_ring())
    P = as_domain(cast(DomainLike, quadrilateral)).flat
    if not P.has_boundary:
        raise InputError("A sphere has no modulus. Give a polygon, a disk or a half-plane.")
    if P.mark_count != 4:
        raise InputError(
            f"A quadrilateral has 4 marked points, and this has {P.mark_count}. Give four; "
            "on a polygon, choose them with marked=."
        )
    x, error = _log_gaps(P)
    # With the gaps a and b, ∫ dz / √|Π (z - z_j)| over a is π / AGM(√(a + b), √b).
    means = agm(np.exp((x - np.logaddexp(*x)) / 2))
    first, second = means[:: -1 if P.marks_clockwise else 1]
    if not error < ACCURACY:
        raise ConvergenceError(
            f"The modulus is about {first / second:.8g}, but the conformal map leaves it uncertain "
            f"by {error:.0e}. Widen the polygon's thinnest part, or blunt its sharpest corner."
        )
    return float(first / second)


def _log_gaps(P: Domain) -> tuple[Array, float]:
    """The logs of the two gaps between the marks' preimages, and their error in log modulus.

    The gaps run from left to right on the real axis, with the last mark at infinity.
    """
    if not isinstance(P, Polygon):
        return np.log(np.diagonal(P.chart.D, -1).real), 0.0
    order = counterclockwise(len(P.vertices), P.clockwise, P.marked[-1])
    x, error_modes = P.geometry.prevertices.gaps(order[np.isin(order, P.marked)])
    return x, log_K_error(x, error_modes)
