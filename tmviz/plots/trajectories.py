"""Quadratic differentials: foliations, the critical graph, and the natural checkerboard."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.differentials.weave import Family, leaves_end, woven
from ..core.domains.domains import Sphere
from ..core.numerics.arrays import Array, bounded
from ..errors import InputError
from .flat import NO_DIFFERENTIAL, flat_plot, has_rectangles, natural_checkerboard
from .maps import clipped, image_of
from .picture import Picture
from .sampling import thinned
from .scene import Dots, Layer, Lines, Plot, paths_of, with_paths
from .shapes import Shape, shape_of

FOLIATIONS = ("both", "horizontal", "vertical", "checkerboard")
TRACED = Lines([], "green", 2.6, label="traced leaf")
_LEAVES = {
    False: Lines([], "blue", 1.0, label="horizontal"),
    True: Lines([], "orange", 1.0, label="vertical"),
}


def directions_of(foliation: str) -> list[bool]:
    if foliation not in FOLIATIONS:
        raise InputError(
            f"Unknown foliation {foliation!r:.40}. Choose from: {', '.join(FOLIATIONS)}."
        )
    return {"horizontal": [False], "vertical": [True]}.get(foliation, [False, True])


def leaf_count(leaves: int) -> int:
    return int(bounded(leaves, "leaves", 2, 200))


def board_cells(leaves: int) -> int:
    return max(2, leaves // 2)


def _lines(paths: Sequence[Array], shape: Shape, look: Lines) -> Layer:
    return clipped(with_paths(look, thinned(paths, shape.box.size)), shape)


def _graph(paths: Sequence[Array] | None, shape: Shape, vertical: bool) -> Layer:
    """Critical leaves, with a place in the key unless it is known that none show."""
    look = Lines([], "ink", 1.7, vertical, f"critical, {_LEAVES[vertical].label}")
    lines = _lines(paths or [], shape, look)
    return lines if paths is None or paths_of(lines) else Lines([])


def leaf_layers(
    shape: Shape, families: Sequence[Family], directions: Sequence[bool], critical: bool
) -> list[Layer]:
    """The leaves in each direction, and then the critical ones."""
    pairs = list(zip(families, directions))
    graphs = [_graph(family.critical, shape, v) for family, v in pairs if critical]
    return [_lines(family.leaves, shape, _LEAVES[v]) for family, v in pairs] + graphs


@lru_cache(maxsize=8)
def _leaves(phi: Any, vertical: bool, count: int) -> Layer:
    return _lines(phi.leaves(count, vertical=vertical), shape_of(phi.domain), _LEAVES[vertical])


@lru_cache(maxsize=8)
def _critical(phi: Any, vertical: bool) -> Layer:
    graph = phi.critical_graph(vertical=vertical)
    if isinstance(phi.domain, Sphere) or len(getattr(phi.domain, "landmarks", ())):
        graph = [_shortened(phi, leaf, 0.4 * np.sqrt(phi.norm)) for leaf in graph]
    return _graph(graph, shape_of(phi.domain), vertical)


def _shortened(phi: Any, leaf: Array, length: float) -> Array:
    """The start of a leaf, of this length in the metric |φ|. Whole, it would cover the page."""
    leaf = leaf[np.isfinite(leaf)]
    steps = np.sqrt(np.abs(phi((leaf[1:] + leaf[:-1]) / 2))) * np.abs(np.diff(leaf))
    return leaf[: 2 + np.searchsorted(np.nancumsum(steps), length)]


def _plot(phi: Any, title: str, layers: Sequence[Layer], shape: Shape | None = None) -> Plot:
    shape = shape or shape_of(phi.domain)
    zeros = phi.zeros
    zeros = zeros[shape.box.padded(0.01).holds(zeros)]
    return shape.plot(title, *layers, poles=phi.poles).plus(
        Dots(zeros, "red", 9, label="zero" * bool(len(zeros))),
        Dots(zeros[:0], "paper", 10, "square", label="pole"),
    )


def _layers(phi: Any, foliation: str, count: int, critical: bool) -> list[Layer]:
    count = leaf_count(count)
    if foliation == "checkerboard":
        layers: list[Layer] = [natural_checkerboard(phi, board_cells(count))]
    else:
        layers = [_leaves(phi, vertical, count) for vertical in directions_of(foliation)]
    return layers + [_critical(phi, vertical) for vertical in directions_of(foliation) if critical]


def _traced(phi: Any, seeds: Sequence[complex], foliation: str) -> list[Layer]:
    shape = shape_of(phi.domain)
    leaves = [
        phi.leaf(z, vertical=v)
        for z in seeds
        if phi.domain.contains(z)
        for v in directions_of(foliation)
    ]
    return [_lines(leaves, shape, TRACED)] if leaves else []


def differential_picture(
    phi: Any,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
    flat: bool = False,
) -> Picture:
    """The trajectories of φ, with those through the `seeds`; and, if `flat`, its rectangles."""
    layers = _layers(phi, foliation, leaves, critical) + _traced(phi, seeds, foliation)
    title = "Checkerboard in ζ = ∫√φ dz" if foliation == "checkerboard" else "Trajectories of φ"
    plots = [
        _plot(phi, title, layers),
        *([flat_plot(phi, board_cells(leaves))] if flat and has_rectangles(phi) else []),
    ]
    return Picture(
        plots, "φ dz² is positive along horizontal leaves, and negative along vertical ones."
    )


def trajectory_picture(
    f: Any,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
) -> Picture:
    """The trajectories of φ on the source, and their images: those of ψ on the target."""
    P, Q = shape_of(f.source), shape_of(f.target)
    if f.phi is None:
        return Picture([P.plot("Source"), Q.plot("Target")], NO_DIFFERENTIAL)
    traced = _traced(f.phi, seeds, foliation)
    if leaves_end(f.phi) and foliation != "checkerboard":
        directions = directions_of(foliation)
        sides = woven(f.phi, f.psi, leaf_count(leaves), directions)
        before, after = (leaf_layers(*side, directions, critical) for side in zip((P, Q), sides))
        Q, moved = image_of(f, P, Q, traced)
        return paired_picture(f, before + traced, after + moved, Q)
    layers = _layers(f.phi, foliation, leaves, critical) + traced
    Q, moved = image_of(f, P, Q, layers)
    return paired_picture(f, layers, moved, Q)


def paired_picture(f: Any, before: Sequence[Layer], after: Sequence[Layer], Q: Shape) -> Picture:
    """Layers on the source, and on the part Q of the target, with the zeros and poles."""
    return Picture(
        [_plot(f.phi, "φ on the source", before), _plot(f.psi, "ψ on the target", after, Q)],
        f"The map takes leaves to leaves, and stretches horizontal against vertical by {f.K:.4f}.",
    )
