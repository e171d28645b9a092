"""A first guess at a ring's conformal map, from that of the ring cut open.

The cut ring is a quadrilateral, and so is conformal to a rectangle. If the cut were a radius of the
annulus, that rectangle would be one period of the strip. The shortest cut is nearly a radius.
"""

import numpy as np

from ...core.domains.schwarz_christoffel import SchwarzChristoffel, log_side_integrals
from ...core.numerics.anchored import Points, log
from ...core.numerics.arrays import Array
from ...core.numerics.primitive import primitive
from ...core.numerics.product_form import Integrand
from ...errors import ConvergenceError
from .boundaries import Boundary, CutRing
from .form import RingForm


class Guess:
    """`form` has the guessed parameters, for boundaries that start at the ends of the cut."""

    def __init__(self, outer: Boundary, inner: Boundary):
        self._cut, m = CutRing(outer, inner), len(outer.beta)
        self._chart = _half_plane_chart(self._cut)
        is_corner = np.isin(np.arange(len(self._chart.D)), self._cut.corners)
        self._rectangle = Integrand(self._chart.D, -0.5 * is_corner)
        sides = log_side_integrals(self._rectangle)
        scale = np.log(2 * np.pi) - np.logaddexp.reduce(sides[:m].real) - 1j * sides[0].imag
        self._rectangle.log_C += scale
        lengths = np.maximum(np.exp((sides + scale).real), 1e-290)
        gaps, beta = np.append(lengths[:m], lengths[-2:m:-1]), np.append(outer.beta, inner.beta)
        self.form = RingForm(gaps, beta, m, lengths[m], 0.0)

    def itself(self) -> "Guess":
        """The `inverter` of a `RingChart`. Unlike a lambda, it can be pickled."""
        return self

    def pull(self, z: Array) -> Points:
        """Guess the preimages of points. They are NaN outside the ring, and exact at a vertex."""
        anchor, logs = self._chart.pull(z)
        if (free := ~(np.isnan(logs) | Points(anchor, logs).at_anchor)).any():
            logs[free] = log(primitive(self._rectangle, Points(anchor, logs).take(free)).value)
        return Points(self._cut.numbers[anchor], logs)


def _half_plane_chart(cut: CutRing) -> SchwarzChristoffel:
    """The chart with the last corner at infinity, and with a gap of middling size as its unit."""
    n = len(cut.vertices)
    try:
        x, _ = cut.prevertices.gaps(np.arange(n))
        k = int(np.abs(x - (x.min() + x.max()) / 2).argmin())
        return SchwarzChristoffel(cut, (k, k + 1, n - 1))
    except ConvergenceError:
        raise ConvergenceError(
            "The conformal map of the ring was not found. Its way round, or a dead end in it, may "
            "be over 220 times as long as it is wide. Widen it there."
        ) from None
