"""Braids: a word as paths of the punctures, paths as a word, and whether a word is trivial."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..numerics.arrays import Array, PointList, point_list

MAX_BRAID = 128  # the documented limit: the time of a solve grows with the word's length

Word = list[int]
Curves = list[tuple[int, int]]  # disjoint closed curves, by their Dynnikov coordinates


def braid_paths(points: PointList, word: Iterable[int]) -> list[Array]:
    """Make paths that perform a braid, as `paths=` takes them.

    Parameters
    ----------
    points : list of complex or of (x, y)
        The finite ones are numbered from 1 by real part, then by imaginary part.
    word : list of int
        The letter i swaps those in places i and i + 1 counterclockwise, and -i clockwise.

    Returns
    -------
    list of arrays
        A polyline for each finite point, in the order given.

    Examples
    --------
    >>> [complex(path[-1]) for path in braid_paths([0, 1, 2], [1, -2])]
    [(2+0j), 0j, (1+0j)]
    """
    z = point_list(points, "point")
    z = z[np.isfinite(z)]
    return half_twist_paths(z, checked_word(word, len(z)))


def half_twist_paths(z: Array, word: Word) -> list[Array]:
    """`braid_paths` without its checks, for finite points and a valid word of any length."""
    frames = [z]
    for letter in word:
        z, place = frames[-1], abs(letter)
        pair = np.argsort(z)[place - 1 : place + 1]
        centre, span = z[pair].mean(), z[pair[1]] - z[pair[0]]
        # Swap around a square, or a rhombus half as wide as one that would touch another point.
        others = (np.delete(z, pair) - centre) / span
        others = others[np.abs(others.real) < 0.5]
        width = np.min(np.abs(others.imag) / (2 - 4 * np.abs(others.real)), initial=0.5)
        frames += [z.copy(), z.copy()]
        frames[-2][pair] = centre + 1j * np.sign(letter) * width * span * np.array([-1, 1])
        frames[-1][pair] = z[pair[::-1]]
    return list(np.array(frames).T)


def checked_word(word: Any, n: int) -> Word:
    """Return the user's braid word on n strands as a list, or raise InputError."""
    letters: list[Any] = list(word) if np.iterable(word) else [None]
    if len(letters) > MAX_BRAID:
        raise InputError(
            f"The braid has {len(letters)} letters; the limit is {MAX_BRAID}. Shorten it."
        )
    for letter in letters:
        if not (isinstance(letter, int | np.integer) and 0 < abs(int(letter)) < n):
            raise InputError(
                f"A braid on {n} finite punctures is a list of whole numbers from 1 to {n - 1} "
                f"and their negatives, such as [1, -1]; {letter!r:.40} is not one."
            )
    return [int(letter) for letter in letters]


def crossing_letters(directions: Array, sizes: Array, i: Array, j: Array) -> Iterator[int]:
    """The braid word of moving points: a letter whenever two pass each other in real part.

    For all pairs (i, j), z_i - z_j is directions[n] · exp(sizes[n]) in frame n, and linear between.
    """
    to_its_left = np.bincount(np.where(directions[0].real > 0, i, j), minlength=j.max() + 1)
    order = list(np.argsort(to_its_left))
    for p, q in zip(directions, directions[1:] * np.exp(np.diff(sizes, axis=0))):
        pairs = np.flatnonzero((p.real > 0) != (q.real > 0))
        times = p.real[pairs] / (p - q).real[pairs]
        events = [(i[e], j[e], (p[e] + t * (q - p)[e]).imag) for t, e in sorted(zip(times, pairs))]
        while events:
            # Under crowding the times tie, so take the first crossing of two neighbours.
            # There is one, unless round-off has put three real parts in a cyclic order.
            ready = [e for e in events if abs(order.index(e[0]) - order.index(e[1])) == 1]
            a, b, height = (ready or events)[0]
            events.remove((a, b, height))
            x, y = order.index(a), order.index(b)
            order[x], order[y] = b, a
            left_one_below = (height < 0) == (x < y)  # which is counterclockwise
            yield (min(x, y) + 1) * (1 if left_one_below else -1)


def dynnikov(strands: int, word: Iterable[int]) -> Curves:
    """The Dynnikov coordinates (x_k, y_k) of the braid's image of a family of nested curves.

    The convention is that of Dehornoy, "Efficient solutions to the braid isotopy problem". This is
    its Example 3.15, as quoted in loopcoords.m of Thiffeault and Budišić's braidlab:

    >>> dynnikov(4, [1, -2, 1, 2, 1, 3, -1, -2, -1, -2, -1, 2, 2, -3, -2])
    [(1, -7), (-6, 4), (1, -1), (0, 8)]
    """
    return act_on_curves([(0, 1)] * strands, word)


def act_on_curves(curves: Sequence[tuple[int, int]], word: Iterable[int]) -> Curves:
    """Where the braid takes the curves. The action is piecewise linear."""
    x, y = map(list, zip(*curves))
    for letter in word:
        k, sign = abs(letter) - 1, 1 if letter > 0 else -1  # an inverse acts as the mirror image
        x1, y1, x2, y2 = sign * x[k], y[k], sign * x[k + 1], y[k + 1]
        z = x1 - min(y1, 0) - x2 + max(y2, 0)
        x[k], y[k] = sign * (x1 + max(y1, 0) + max(max(y2, 0) - z, 0)), y2 - max(z, 0)
        x[k + 1], y[k + 1] = sign * (x2 + min(y2, 0) + min(min(y1, 0) + z, 0)), y1 + max(z, 0)
    return list(zip(x, y))


def is_trivial(strands: int, word: Iterable[int]) -> bool:
    """Only the trivial braid leaves the curves as they were. The test is exact, in integers."""
    return dynnikov(strands, word) == [(0, 1)] * strands
