"""Views of a quadratic differential: its foliations, critical leaves and checkerboard in ζ."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, singledispatch
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..core.numerics.threads import one_thread
from ..errors import InputError, bounded
from ..trajectories.paired_leaves import Family, contour_leaves, leaves_end, trace_pair
from ..trajectories.quadratic_differential import QuadraticDifferential
from .flat_picture import (
    NO_DIFFERENTIAL,
    curved_plot,
    flat_board,
    flat_leaves,
    flat_plot,
    gluing_caption,
    turn_caption,
)
from .maps import clipped
from .picture import Picture
from .projection import Projection
from .sampling import Quality, is_preview, thinned
from .scene import Layer, Lines, Plot, paths_of, with_paths
from .shapes import Shape, shape_of
from .tiles import CUT, cut_layers, faded, tiles, upright, zero_layers

FOLIATIONS = ("both", "horizontal", "vertical", "checkerboard")
# Endless leaves never reach the boundary. An endless critical leaf is drawn bold up to the length
# BOLD · √area, and fine up to FINE · √area. If there are more than USUAL, both lengths are less.
BOLD, FINE, USUAL = 0.45, 1.0, 8
BALANCE = 2.0  # the largest factor by which `leaf_counts` changes the number of a map's leaves
PREVIEW_PACE = 3  # times the tracer's usual step; with a longer one, a leaf would show corners
TRACED = Lines([], "green", 2.6, label="traced leaf")
LEAVES = {
    False: Lines([], "blue", 1.0, label="horizontal"),
    True: Lines([], "orange", 1.0, label="vertical"),
}


def directions_of(foliation: str) -> list[bool]:
    """For each foliation that the option `foliation` asks for, whether it is the vertical one."""
    if foliation not in FOLIATIONS:
        raise InputError(
            f"Unknown foliation {foliation!r:.40}. Choose from: {', '.join(FOLIATIONS)}."
        )
    return {"horizontal": [False], "vertical": [True]}.get(foliation, [False, True])


def leaf_count(leaves: int) -> int:
    """Check the option `leaves`."""
    return int(bounded(leaves, "leaves", 2, 200))


def board_cells(leaves: int) -> int:
    """The number of a checkerboard's cells across, for this value of `leaves`."""
    return max(2, leaves // 2)


def _lines(paths: Sequence[Array], shape: Shape, style: Lines) -> Layer:
    return clipped(with_paths(style, thinned(paths, shape.box.size)), shape)


def _graph(
    phi: QuadraticDifferential, paths: Sequence[Array] | None, shape: Shape, vertical: bool
) -> Layer:
    """Draw critical leaves. They get an entry in the key unless none of them is visible.

    `paths` is None in a preview that has not traced them; the entry then stays.
    """
    style = faded(Lines([], "ink", 1.7, vertical, f"critical, {LEAVES[vertical].label}"), phi)
    lines = _lines(paths or [], shape, style)
    return lines if paths is None or paths_of(lines) else Lines([])


def leaf_layers(
    phi: QuadraticDifferential,
    shape: Shape,
    families: Sequence[Family],
    directions: Sequence[bool],
    critical: bool,
) -> list[Layer]:
    """A layer for the leaves in each direction, and then, if asked for, for the critical ones."""
    pairs = list(zip(families, directions))
    graphs = [_graph(phi, family.critical, shape, v) for family, v in pairs if critical]
    return [_lines(family.leaves, shape, LEAVES[v]) for family, v in pairs] + graphs


@lru_cache(maxsize=8)
@one_thread()
def _leaves(phi: QuadraticDifferential, vertical: bool, count: float) -> list[Array]:
    return phi.foliation(vertical).leaves(count)


@lru_cache(maxsize=8)
@one_thread()
def critical_leaves(phi: QuadraticDifferential, vertical: bool) -> tuple[list[Array], list[Array]]:
    """The critical leaves, as the parts to draw bold and the parts to draw fine.

    Leaves that end are all bold. Endless ones would cover the page, so only their starts are drawn.
    """
    foliation = phi.foliation(vertical)
    if not foliation.endless:
        return foliation.critical_graph(), []
    share = min(np.sqrt(USUAL / len(foliation.tracer.prongs()[1])), 1)
    bold, fine = share * BOLD, share * FINE
    return foliation.critical_graph(0, bold), foliation.critical_graph(bold, fine)


def leaf_counts(phi: QuadraticDifferential, count: int, K: float) -> dict[bool, float]:
    """The number of leaves to draw on a map's source, by whether they are vertical.

    The map brings horizontal leaves √K times closer, and moves vertical ones as much apart. For
    endless leaves, the counts share that unevenness between the source and the target.
    """
    balance = min(K**0.25, BALANCE) if phi.horizontal.endless else 1
    return {False: count / balance, True: count * balance}


def even_leaves(f: Any, directions: Sequence[bool], leaves: int) -> list[Lines]:
    """The leaves on a map's source, not cut to its window, in the numbers of `leaf_counts`."""
    counts = leaf_counts(f.phi, leaf_count(leaves), f.K)
    return [replace(LEAVES[v], paths=_leaves(f.phi, v, counts[v])) for v in directions]


def leaves_in(
    projection: Projection,
    phi: QuadraticDifferential,
    foliation: str,
    count: int,
    critical: bool,
    f: Any = None,
) -> list[Layer]:
    """Project the leaves of φ, or its checkerboard, and its critical leaves if asked for.

    If `phi` is the ψ of the map f, the leaves drawn are the images of those of f's φ.
    """
    count, directions = leaf_count(count), directions_of(foliation)
    view, origin = (projection.through(f), f.phi) if f and phi is f.psi else (projection, phi)
    if foliation == "checkerboard":
        layers = tiles(origin, view, board_cells(count), False)
        if phi.horizontal.endless:  # the cuts follow critical leaves, and more would confuse
            return layers + (cut_layers(origin, view, False) if critical else [])
    else:
        counts = leaf_counts(phi, count, f.K if f else 1)
        layers = [view.lines(_leaves(origin, v, counts[v]), LEAVES[v]) for v in directions]
    for vertical in directions if critical else ():
        bold, fine = critical_leaves(phi, vertical)
        layers.append(projection.lines(fine, faded(Lines([], "ink", 0.8, vertical), phi)))
        layers.append(_graph(phi, projection.curves(bold), projection.shape, vertical))
    return layers


def traced_in(
    projection: Projection, phi: QuadraticDifferential, seeds: Sequence[complex], foliation: str
) -> list[Layer]:
    """Project the leaves through those of the `seeds` that lie in the domain."""
    inside = filter(phi.domain.contains, seeds)
    leaves = [phi.leaf(z, vertical=v) for z in inside for v in directions_of(foliation)]
    return [projection.lines(leaves, TRACED)] if leaves else []


def _plot(phi: QuadraticDifferential, title: str, layers: Sequence[Layer]) -> Plot:
    projection = Projection.of(phi.domain)
    return projection.plot(title, *layers, poles=phi.poles).plus(*zero_layers(phi, projection))


def differential_picture(
    phi: QuadraticDifferential,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
    flat: bool = False,
) -> Picture:
    """Draw the trajectories of φ, and those through the `seeds` in green.

    If `flat`, a second plot shows its rectangles in the plane of ζ.
    """
    projection, board = Projection.of(phi.domain), foliation == "checkerboard"
    title = "Checkerboard in ζ = ∫√φ dz" if board else "Trajectories of φ"
    caption = "φ dz² is positive along horizontal leaves, and negative along vertical ones."
    traced = traced_in(projection, phi, seeds, foliation)
    if not flat:
        layers = leaves_in(projection, phi, foliation, leaves, critical)
        return Picture([_plot(phi, title, layers + traced)], caption)
    count, turn = leaf_count(leaves), upright(phi, projection)
    layers = tiles(phi, projection, board_cells(count) if board else None, True)
    straight = flat_board(phi, board_cells(count)) if board else []
    for v in directions_of(foliation):
        if not board:
            layers.append(projection.lines(_leaves(phi, v, count), LEAVES[v]))
            straight.append(with_paths(LEAVES[v], flat_leaves(phi, _leaves(phi, v, count), v)))
        if critical and not phi.horizontal.endless:  # else the cuts stand for them
            layers.append(_graph(phi, critical_leaves(phi, v)[0], projection.shape, v))
    plots = [
        curved_plot(phi, projection, title, phi, *layers, *traced),
        flat_plot(phi, "The plane of ζ", straight, turn),
    ]
    return Picture(plots, caption + gluing_caption(phi) + turn_caption(turn))


@singledispatch
def trajectory_picture(
    f: Any,
    foliation: str = "both",
    leaves: int = 20,
    critical: bool = True,
    seeds: Sequence[complex] = (),
    quality: Quality = "exact",
) -> Picture:
    """Draw the trajectories of φ on the source, and their images, those of ψ, on the target.

    A preview traces with long steps, and draws only the lines of a checkerboard. It leaves out the
    leaves through the `seeds`, and the critical leaves if there are landmarks or no boundary.
    """
    P, Q = Projection.of(f.source), Projection.of(f.target)
    if f.phi is None:
        return Picture([P.plot("Source"), Q.through(f).plot("Target")], NO_DIFFERENTIAL)
    if is_preview(quality):
        before, after = _preview_layers(f, foliation, leaf_count(leaves), critical)
        key = [TRACED] if any(map(f.source.contains, seeds)) else []
        return paired_picture(f, before + key, after)
    if leaves_end(f.phi) and foliation != "checkerboard":
        directions = directions_of(foliation)
        families = trace_pair(f.phi, f.psi, leaf_count(leaves), directions)
        sides = [
            leaf_layers(f.phi, s.shape, x, directions, critical) for s, x in zip((P, Q), families)
        ]
    else:
        sides = [leaves_in(*x, foliation, leaves, critical, f) for x in ((P, f.phi), (Q, f.psi))]
    traced = [traced_in(s, f.phi, seeds, foliation) for s in (P, Q.through(f))]
    return paired_picture(f, sides[0] + traced[0], sides[1] + traced[1])


def _preview_layers(f: Any, foliation: str, count: int, critical: bool) -> list[list[Layer]]:
    """A preview's layers on the source, and those on the target."""
    directions, board = directions_of(foliation), foliation == "checkerboard"
    count, n = board_cells(count) if board else count, len(directions)
    if leaves_end(f.phi):
        families = trace_pair(f.phi, f.psi, count, directions, PREVIEW_PACE)
    else:
        families = _contour_families(f, leaf_counts(f.phi, count, 1 if board else f.K), directions)
    shapes = shape_of(f.source), shape_of(f.target)
    sides = [leaf_layers(f.phi, *side, directions, critical) for side in zip(shapes, families)]
    for layers in sides if board else ():
        layers[:n] = [Lines(paths_of(a), "tile", 2.0) for a in layers[:n]]  # not in the key
        if f.phi.horizontal.endless:  # the key has the cuts in place of the critical graph
            layers[n:] = [faded(CUT, f.phi)] if critical else []
    return sides


def _contour_families(
    f: Any, counts: dict[bool, float], directions: Sequence[bool]
) -> tuple[list[Family], list[Family]]:
    """Approximate the leaves of φ and ψ by level curves of ζ, with gaps that correspond.

    φ and ψ have norm 1, so the map multiplies widths by √K, and divides heights by it.
    """
    before, after = (
        contour_leaves(phi, {v: (stretch if v else 1 / stretch) / counts[v] for v in directions})
        for phi, stretch in ((f.phi, 1), (f.psi, np.sqrt(f.K)))
    )
    return [Family(x) for x in before], [Family(x) for x in after]


def paired_picture(f: Any, before: Sequence[Layer], after: Sequence[Layer]) -> Picture:
    """Make the picture with these layers on the source and the target, and the zeros and poles."""
    return Picture(
        [
            _plot(f.phi, "φ on the source", before),
            _plot(f.psi, "ψ on the target", after).with_source_map(f),
        ],
        stretch_caption(f),
    )


def stretch_caption(f: Any) -> str:
    return (
        f"The map takes leaves to leaves, and stretches horizontal against vertical by {f.K:.4f}."
    )
