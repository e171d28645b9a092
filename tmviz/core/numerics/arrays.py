"""Array types, reading a user's points, working in blocks, and display in a notebook."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...errors import InputError, listed
from .immutable import Immutable

Array = NDArray[Any]
PointList = Iterable[complex | Sequence[float]] | Array  # complex numbers, or (x, y) pairs
Numbers = Array | Sequence[Any]  # an array of numbers, or nested lists of them
INFINITY = complex(np.inf, 0)
AT_ONCE = 500_000  # the entries in one block of `blockwise`: 8 MB of complex numbers
T = TypeVar("T")


class Drawn(Immutable):
    """An object that shows its default picture when it is the result of a notebook's cell."""

    def _repr_mimebundle_(self, include: Any = None, exclude: Any = None) -> Any:
        from ...plots.drawing import mimebundle  # late, as `import tmviz` must load no Matplotlib

        return mimebundle(self)


def frozen(values: ArrayLike) -> Array:
    """A read-only copy."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def complex_array(z: ArrayLike) -> Array:
    """Convert points to a complex array of the same shape, or raise InputError."""
    try:
        return np.asarray(z, dtype=complex)
    except (TypeError, ValueError) as error:
        raise InputError(f"Points must be complex numbers, x + 1j*y ({error}).") from None


def point_list(points: Any, noun: str = "vertex") -> Array:
    """Read complex numbers or (x, y) pairs into a vector without NaN. Errors use the `noun`."""
    if isinstance(points, str | bytes) or not np.iterable(points):
        raise InputError(
            f"Expected a list of complex numbers or (x, y) pairs, not {type(points).__name__}. "
            + getattr(points, "_remedy", "To read a file, use tmviz.read_polygon.")
        )
    z = np.array([_point(p, i, noun) for i, p in enumerate(points)], dtype=complex)
    if len(bad := np.flatnonzero(np.isnan(z))):
        raise InputError(f"NaN at {noun} {listed(bad)}. Give each point a number.", bad)
    z[np.isinf(z)] = INFINITY
    return z


def _point(p: Any, i: int, noun: str) -> complex:
    try:
        if np.ndim(p) == 0:
            return complex(p)
        x, y = p
        if not (np.iscomplexobj(x) or np.iscomplexobj(y)):
            return complex(float(x), float(y))
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(
        f"Cannot read {noun} {i}, {p!r:.60}. Give a complex number or an (x, y) pair.", [i]
    )


def point_data(z: complex) -> list[float] | str:
    """Write a point for a saved file, as [x, y] or "inf". `point_list` reads a list of these."""
    return "inf" if np.isinf(z) else [float(z.real), float(z.imag)]


def cross(p: Array, q: Array) -> Array:
    """Im(p̄ q): twice the signed area of the triangle 0, p, q."""
    return p.real * q.imag - p.imag * q.real


def xy(z: ArrayLike) -> Array:
    """Complex points as rows (x, y), as SciPy and shapely take them."""
    return np.stack([np.asarray(z).real, np.asarray(z).imag], axis=-1)


def concatenated(parts: Iterable[T]) -> T:
    """Arrays, or named tuples of arrays, joined end to end."""
    items: list[Any] = list(parts)
    if isinstance(items[0], tuple):
        return type(items[0])(*map(np.concatenate, zip(*items)))  # type: ignore[return-value]
    return np.concatenate(items)  # type: ignore[return-value]


def blockwise(function: Callable[[slice], T], count: int, width: int) -> T:
    """Apply a function to slices of `count` points, which need `width` numbers each, and join."""
    size = max(AT_ONCE // width, 1)
    if count <= size:
        return function(slice(None))
    return concatenated(function(slice(i, i + size)) for i in range(0, count, size))
