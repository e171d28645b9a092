"""The flat picture, and the chain conformal, affine, conformal."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.base import Array
from ..core.domains import Sphere
from .maps import clipped, map_picture, moved_layer
from .sampling import lattice, thinned
from .scene import Box, Fill, Layer, Lines, Picture, Plot, closed
from .shapes import shape_of
from .style import mark

NO_DIFFERENTIAL = "The map is conformal: K = 1, and it has no quadratic differential."


def _pieces(rings: Sequence[Array]) -> list[Layer]:
    fills = [Fill(rings[i::8], mark(i, "tint")) for i in range(min(8, len(rings)))]
    return [*fills, Lines([closed(ring) for ring in rings], "ink", 1.2)]


def _rectangles(phi: Any) -> tuple[list[Layer], list[Layer]]:
    """The pieces into which the critical leaves cut the domain, and their images under ζ."""
    parts = phi.rectangles()
    flat = [Box(r.corner, r.corner + complex(r.width, r.height)).ring for r in parts]
    curved = thinned([closed(r.outline) for r in parts], shape_of(phi.domain).box.size)
    return _pieces(curved), _pieces(flat)


def _patch(phi: Any, cells: int = 6) -> tuple[list[Layer], list[Layer]]:
    """A square of ζ that keeps clear of zeros and poles: in the domain, and flat."""
    singular = np.concatenate([phi.zeros, phi.poles, phi.domain.punctures])
    singular = singular[np.isfinite(singular)]
    box = Box.around(phi.domain.punctures).padded(0.1)
    z = lattice(box, box.size / 20).ravel()
    room = np.abs(z[:, None] - singular).min(axis=1)
    worth = room * np.sqrt(np.abs(phi(z))) / np.maximum(1, room / (0.4 * box.size)) ** 2
    best = np.nanargmax(worth)
    side = 0.9 * room[best] * np.sqrt(abs(phi(z[best])))
    ticks = side * np.linspace(-0.5, 0.5, 3 * cells + 1)
    zeta = ticks + 1j * ticks[:, None]
    points = _develop(phi, z[best], zeta)

    def board(z: Array) -> list[Layer]:
        def rim(a: Array) -> Array:
            return np.concatenate([a[0], a[1:, -1], a[-1, -2::-1], a[-2::-1, 0]])

        corners = [(3 * i, 3 * j) for i in range(cells) for j in range(i % 2, cells, 2)]
        dark = [rim(z[i : i + 4, j : j + 4]) for i, j in corners]
        return [Fill(dark, "tile"), Lines([rim(z)], "ink", 1.2)]

    return board(points), board(zeta)


def _develop(phi: Any, start: complex, zeta: Array, steps: int = 16) -> Array:
    """The points with these natural coordinates: dz = dζ / √φ, by the midpoint rule."""
    z, root = np.full(zeta.shape, start), np.sqrt(phi(start))
    for _ in range(steps):
        new = np.sqrt(phi(z + zeta / (2 * steps * root)))
        root = np.where((new / root).real < 0, -new, new)
        z = z + zeta / (steps * root)
    return z


def _flat(title: str, layers: Sequence[Layer]) -> Plot:
    box = Box.around(*(path for a in layers if isinstance(a, Lines) for path in a.paths))
    return Plot(title, box.padded(0.06), layers)


def _transformed(layer: Any, f: Callable[[Array], Array]) -> Layer:
    name = "rings" if isinstance(layer, Fill) else "paths"
    return replace(layer, **{name: [f(z) for z in getattr(layer, name)]})


def flat_plot(phi: Any) -> Plot:
    return _flat("Its rectangles in the ζ-plane", _rectangles(phi)[1])


def chain_picture(f: Any) -> Picture:
    """The Teichmüller map as ζ, then the stretch of x by K, then the inverse of the target's ζ."""
    if f.phi is None:
        return replace(map_picture(f), caption=NO_DIFFERENTIAL)
    P, Q, sphere = shape_of(f.source), shape_of(f.target), isinstance(f.source, Sphere)
    curved, flat = (_patch if sphere else _rectangles)(f.phi)
    stretched = [_transformed(layer, lambda z: f.K * z.real + 1j * z.imag) for layer in flat]
    images = [moved_layer(f, P, Q, layer) for layer in curved]
    before, after = _flat("→ conformal: ζ", flat), _flat(f"→ affine: x × {f.K:.3f}", stretched)
    shift = (before.box.low + before.box.high - after.box.low - after.box.high) / 2
    plots = [
        P.plot("Source", *(clipped(layer, P) for layer in curved)),
        replace(before, box=Box(after.box.low + shift, after.box.high + shift)),  # at one scale
        after,
        Q.plot("→ conformal: target", *(clipped(layer, Q) for layer in images)),
    ]
    what = (
        "Away from zeros and poles, ζ = ∫√φ dz"
        if sphere
        else "ζ = ∫√φ dz lays the source out as rectangles, and"
    )
    return Picture(plots, f"{what} makes the map the stretch x + iy ↦ Kx + iy.")
