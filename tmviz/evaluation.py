"""Evaluate a function of a chart's anchored points, such as a map or φ, at points of the domain."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .core.domains.domain import Domain, Window
from .core.numerics.anchored import Points
from .core.numerics.arrays import Array, blockwise, complex_array
from .core.numerics.threads import one_thread

Pull = Callable[[Array], Points]  # from points of a domain to those of its chart


@one_thread()
def on_domain(
    z: ArrayLike, domain: Domain, function: Callable[[Points], Array], pull: Pull | None = None
) -> Any:
    """Evaluate a function of the chart's anchored points at z in the domain; NaN outside it."""

    def block(part: slice) -> Array:
        points = (pull or domain.chart.pull)(flat[order[part]])
        inside = ~np.isnan(points.log)
        values = np.full(len(inside), complex(np.nan, np.nan))
        if inside.any():
            values[inside] = function(points.take(inside))
        return values

    z = complex_array(z)
    flat, result = z.ravel(), np.empty(z.size, complex)
    order = np.argsort(flat.real)  # the points of a block then share their lattice cells
    # A differential has about as many zeros as poles, and all of them are anchors.
    result[order] = blockwise(block, z.size, 2 * len(domain.model.D))
    return result.reshape(z.shape)[()]


def bounding_box(domain: Domain) -> Window:
    """The corners of the box around a domain; or, if it is unbounded, around what is drawn."""
    if window := domain.window():
        return window
    z = domain.outline()
    return complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
