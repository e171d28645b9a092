"""Ready-made domains, and pairs of them to map.

- `SHAPES` has the names of small domains, for `shape`.
- `OUTLINES` has the names of countries, also for `shape`. Their vertices do not correspond, so
  give two of them to `tmviz.match` before you map them.
- `TRANSLATION_SURFACES` has the names of two surfaces of genus two, also for `shape`.
- `PAIRS` has the names for `pair`.

>>> P, Q = pair("pentagon")
>>> len(shape("L").vertices), len(P.vertices)
(6, 5)
"""

import json
from math import inf
from pathlib import Path
from typing import Literal, overload

import numpy as np

from .core.domains.checks import MAX_VERTICES
from .core.domains.disk import Disk
from .core.domains.domain import Domain
from .core.domains.polygon import Polygon
from .core.domains.punctured import Sphere
from .covers.translation.surface import TranslationSurface
from .errors import InputError, bounded
from .matching import match

__all__ = [
    "OUTLINES",
    "PAIRS",
    "SHAPES",
    "TRANSLATION_SURFACES",
    "pair",
    "rectangle",
    "regular",
    "shape",
]


def regular(n: int) -> Polygon:
    """Make the regular polygon with n vertices on the unit circle.

    Parameters
    ----------
    n : int
        The number of vertices, from 3 to 2,000.

    Returns
    -------
    Polygon
        It runs counterclockwise, and stands on the side from vertex 0 to vertex 1.

    Examples
    --------
    >>> from tmviz import examples
    >>> examples.regular(4).vertices.round(2).tolist()
    [(-0.71-0.71j), (0.71-0.71j), (0.71+0.71j), (-0.71+0.71j)]
    """
    n = int(bounded(n, "n", 3, MAX_VERTICES))
    return Polygon(-1j * np.exp(1j * np.pi * (2 * np.arange(n) - 1) / n))


def rectangle(width: float, height: float = 1.0) -> Polygon:
    """Make a rectangle with its lower left corner at 0.

    Parameters
    ----------
    width, height : float
        The lengths of its horizontal and its vertical sides.

    Returns
    -------
    Polygon
        Its vertices run counterclockwise from 0, and all four are marked.

    Examples
    --------
    >>> from tmviz import examples
    >>> examples.rectangle(2).vertices.tolist()
    [0j, (2+0j), (2+1j), 1j]
    """
    return Polygon([0, width, complex(width, height), complex(0, height)])


_L = [0, 2, 2 + 1j, 1 + 1j, 1 + 2j, 2j]
_CROSS = np.ravel([1j**k * np.array([1 - 1j, 3 - 1j, 3 + 1j]) for k in range(4)]) / 2
_SHAPES = {
    "triangle": lambda: regular(3),
    "right triangle": lambda: Polygon([0, 3, 2j]),
    "square": lambda: rectangle(1),
    "rectangle": lambda: rectangle(2),
    "trapezoid": lambda: Polygon([0, 3, 2 + 1.5j, 0.5 + 1.5j]),
    "regular pentagon": lambda: regular(5),
    "pentagon": lambda: Polygon([0, 3, 4 + 2j, 1.5 + 3j, -1 + 1j]),
    "house": lambda: Polygon([0, 2, 2 + 2.5j, 1 + 3.5j, 2.5j]),
    "regular hexagon": lambda: regular(6),
    "hexagon": lambda: Polygon([0, 2.5, 3.5 + 1j, 3 + 2.5j, 0.5 + 3j, -0.5 + 2.25j]),
    "L": lambda: Polygon(_L),
    "uneven L": lambda: Polygon([0, 2.5, 2.5 + 1.5j, 0.5 + 1.5j, 0.5 + 2j, 2j]),
    "wide L": lambda: Polygon([2 * z.real + 1j * z.imag for z in _L]),
    "L with four marks": lambda: Polygon(_L, marked=[0, 1, 3, 5]),
    "star": lambda: Polygon(regular(10).vertices * np.tile([1, 0.55], 5)),
    "regular decagon": lambda: regular(10),
    "cross": lambda: Polygon(_CROSS),
    "regular dodecagon": lambda: regular(12),
    "disk": lambda: Disk(np.exp(0.25j * np.pi * np.array([-3, -1, 1, 3]))),
    "uneven disk": lambda: Disk(np.exp(1j * np.array([-2.7, -0.3, 0.5, 2.6]))),
    "disk with two landmarks": lambda: Disk([], landmarks=[-0.3, 0.3]),
    "disk with far landmarks": lambda: Disk([], landmarks=[-0.7, 0.7]),
    "sphere": lambda: Sphere([0, 1, 1.2 + 1j, -0.2 + 0.8j, inf]),
    "uneven sphere": lambda: Sphere([0, 1.2, 0.9 + 0.7j, 0.3 + 0.9j, inf]),
    "three in a row": lambda: Sphere([-1, 0, 1, inf]),
}
_PAIRS = {
    "rectangles": ("square", "rectangle"),
    "triangles": ("triangle", "right triangle"),
    "trapezoid": ("trapezoid", "square"),
    "pentagon": ("pentagon", "house"),
    "hexagon": ("regular hexagon", "hexagon"),
    "L": ("L", "uneven L"),
    "stretched L": ("L", "wide L"),
    "L to hexagon": ("L", "regular hexagon"),
    "L to square": ("L with four marks", "square"),
    "star": ("star", "regular decagon"),
    "cross": ("cross", "regular dodecagon"),
    "disks": ("disk", "uneven disk"),
    "disk to rectangle": ("disk", "rectangle"),
    "two landmarks": ("disk with two landmarks", "disk with far landmarks"),
    "sphere": ("sphere", "uneven sphere"),
}
# The table is an L of three unit squares. Each outer square is cut along a diagonal, and its far
# half is glued to the opposite side of the middle square.
_TABLE = np.array([1 - 1j, 3 - 1j, 1 + 1j, -1 + 3j]) / 2
_GLUED = {"regular octagon": regular(8).vertices, "L-shaped table": np.append(_TABLE, -_TABLE)}
TRANSLATION_SURFACES = tuple(_GLUED)
OUTLINES = ("Australia", "Brazil", "France", "Italy", "Madagascar", "Mexico")
_MATCHED_PAIRS = {
    "Italy to France": ("Italy", "France"),
    "Brazil to Australia": ("Brazil", "Australia"),
}
SHAPES, PAIRS = tuple(_SHAPES), (*_PAIRS, *_MATCHED_PAIRS)


def _country(name: str) -> Polygon:
    """A country's outline in kilometres, from Natural Earth, which is in the public domain."""
    text = Path(__file__).with_name("countries.json").read_text(encoding="utf-8")
    return Polygon(json.loads(text)[name])


@overload
def shape(  # type: ignore[overload-overlap]
    name: Literal["regular octagon", "L-shaped table"],
) -> TranslationSurface: ...
@overload
def shape(name: str) -> Domain: ...
def shape(name: str) -> Domain | TranslationSurface:
    """Look up an example domain by name.

    Parameters
    ----------
    name : str
        One of `SHAPES`, `TRANSLATION_SURFACES` or `OUTLINES`. The last are countries, in
        kilometres, from Natural Earth. Choose their marks with `tmviz.match`.

    Returns
    -------
    Polygon, Disk, Sphere or TranslationSurface

    Raises
    ------
    InputError
        If there is no such example. The message lists the names.

    Examples
    --------
    >>> from tmviz import examples
    >>> examples.shape("right triangle").vertices.tolist()
    [0j, (3+0j), 2j]
    """
    _check_name(name, (*SHAPES, *TRANSLATION_SURFACES, *OUTLINES))
    if name in _GLUED:
        return TranslationSurface(_GLUED[name])
    return _country(name) if name in OUTLINES else _SHAPES[name]()


def pair(name: str) -> tuple[Domain, Domain]:
    """Look up an example of a source and a target by name.

    Parameters
    ----------
    name : str
        One of `PAIRS`.

    Returns
    -------
    source, target : Domain
        Two domains whose punctures correspond, ready for `teichmuller_map`.

    Raises
    ------
    InputError
        If there is no such example. The message lists the names.

    Examples
    --------
    >>> import tmviz
    >>> round(tmviz.teichmuller_map(*tmviz.examples.pair("rectangles")).K, 9)
    2.0
    """
    _check_name(name, PAIRS)
    if name in _MATCHED_PAIRS:
        P, Q = map(_country, _MATCHED_PAIRS[name])
        return match(P, Q)
    source, target = _PAIRS[name]
    return shape(source), shape(target)


def _check_name(name: str, names: tuple[str, ...]) -> None:
    if name not in names:
        raise InputError(f"There is no example {name!r:.40}. Choose from: {', '.join(names)}.")
