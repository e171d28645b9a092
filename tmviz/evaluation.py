"""Evaluate a function of a chart's anchored points, such as a map or φ, at points of the domain."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .core.domains.domain import Domain, Window
from .core.numerics.anchored import Points
from .core.numerics.arrays import Array, blockwise, complex_array
from .core.numerics.threads import one_thread
from .errors import InputError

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


@np.errstate(all="ignore")
def user_values(function: Any, z: Array, name: str) -> Array:
    """The values at z of a user's function or constant, which errors call `name`."""
    f = function if callable(function) else lambda _: function
    try:
        return np.array(np.broadcast_to(complex_array(f(z.ravel())), z.size)).reshape(z.shape)
    except (TypeError, ValueError):  # it may take only one point at a time
        values = [f(point) for point in z.ravel()]
    if wrong := [x for x in values if np.ndim(x) or np.asarray(x).dtype.kind not in "biufc"]:
        raise InputError(f"{name} must give one number for each point, and gave {wrong[0]!r:.40}.")
    return np.reshape(complex_array(values), z.shape)


def bounding_box(domain: Domain) -> Window:
    """The corners of the box around a domain; or, if it is unbounded, around what is drawn."""
    if window := domain.window():
        return window
    z = domain.outline()
    return complex(z.real.min(), z.imag.min()), complex(z.real.max(), z.imag.max())
