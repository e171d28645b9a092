"""Views of curves: their geodesics, collars and cylinders, and their images under a map."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import numpy as np

from ..core.domains.domain import Domain
from ..core.numerics.arrays import Array
from ..curves.curve import MAX_DRAWN, Curve, checked_curves
from ..curves.cylinders import Cylinder
from ..curves.extremal import Family, JenkinsStrebel, jenkins_strebel, weighted
from ..curves.hyperbolic import collar_edges, hyperbolic_density, hyperbolic_length
from ..curves.kerckhoff import Stage, rising_ratios
from ..errors import InputError
from ..maps.teichmuller import TeichmullerMap
from .bands import Edge, band_fills
from .picture import Picture
from .projection import Projection
from .sampling import Quality, is_preview, sample_mesh
from .scene import Box, Dots, Field, Fill, Layer, Lines, Plot
from .shapes import shape_within
from .style import CURVE_COLOURS, SHADES, Scale, shade

METRICS = "flat", "hyperbolic"
LEAVES = 14  # about so many leaves are drawn in a height of √area
EDGE = 1e-4  # of √area: the shading ends at a leaf this near to an edge, which is quick to trace
WIDEST = 1.0  # a window grows to hold the curves, by at most this share of its size on each side
DENSITY_CELLS = 70  # across a plot; the density is interpolated between them
DENSITY_RANGE = 1, 98.5  # the percentiles of the density between which its colours run
GRAPH = Lines([], "ink", 1.3, label="critical leaves")
CYLINDERS = "The leaves are equally spaced in the flat metric. The bold one is the core curve."


def _colour(k: int) -> str:
    return CURVE_COLOURS[k % len(CURVE_COLOURS)]


def _projection(domain: Domain, paths: Sequence[Array]) -> Projection:
    """The domain, in a window that also holds those paths that do not stray far from its own."""
    if not (window := domain.window()):
        return Projection.of(domain)
    near = [z for z in paths if Box(*window).padded(WIDEST).holds(z).all()]
    box = Box.around(window, *(Box.around(z).padded(0.06) for z in near))
    return Projection(shape_within(domain, box))


def _bold(projection: Projection, paths: Sequence[Array], colour: str = "") -> list[Layer]:
    """Each path in its own colour; finer if they are long, so that their strands keep apart."""
    drawn = projection.curves(paths)
    length = sum(np.abs(np.diff(z))[projection.shape.holds(z[1:])].sum() for z in drawn)
    width = float(np.clip(9 / np.sqrt(1 + length / projection.shape.box.size), 1.0, 3.0))
    styles = (Lines([], colour or _colour(k), width) for k in range(len(paths)))
    return [projection.lines([z], style) for z, style in zip(paths, styles)]


# Cylinders


def cylinder_plot(phi: JenkinsStrebel, title: str, quality: Quality = "exact") -> Plot:
    """Shade each cylinder from its edges to its core. A preview has only the core curves."""
    cylinders, size = phi.cylinders(), np.sqrt(phi.norm)
    if is_preview(quality):
        cores = [cylinder.leaf() for cylinder in cylinders]
        projection = _projection(phi.domain, cores)
        ground = Fill(projection.shape.rings, shade(_colour(0), 1))
        return projection.plot(title, ground, *_bold(projection, cores), GRAPH, land=False)
    leaves = [_leaves(cylinder, size) for cylinder in cylinders]
    projection = _projection(phi.domain, cores := [z[len(z) // 2] for z in leaves])
    edges = [edge for k, z in enumerate(leaves) for edge in _shaded(z, _colour(k))]
    roomy = [(k, z) for k, z in enumerate(leaves) if LEAVES * cylinders[k].height > 2 * size]
    fine = [projection.lines(z[1:-1], Lines([], _colour(k), 0.7)) for k, z in roomy]
    longest = max(cylinders, key=lambda cylinder: cylinder.curve.strands)
    reach = 2 * max(cylinder.circumference for cylinder in cylinders)
    graph = projection.lines(longest.critical_leaves(reach), GRAPH)
    layers = *band_fills(projection, edges), *fine, graph, *_bold(projection, cores)
    return projection.plot(title, *layers, land=False)


def _leaves(cylinder: Cylinder, size: float) -> list[Array]:
    """An odd number of equally spaced leaves, from one edge to the other."""
    half = int(np.clip(round(LEAVES * cylinder.height / size / 2), 2, SHADES))
    margin = min(EDGE * size / cylinder.height, 0.01)
    return cylinder.leaves(np.linspace(margin, 1 - margin, 2 * half + 1))


def _shaded(leaves: list[Array], colour: str) -> list[Edge]:
    """The leaves as edges of bands that darken towards the middle."""
    half = len(leaves) // 2
    rising = [shade(colour, int((k + 0.5) * SHADES / half - 0.25)) for k in range(half)]
    bands = [rising[0], *rising, *rising[::-1], rising[0]]
    return [Edge(z, right, left) for z, right, left in zip(leaves, bands, bands[1:])]


def cylinders_picture(phi: JenkinsStrebel) -> Picture:
    """Draw the cylinders of a Jenkins-Strebel differential."""
    sizes = [f"{c.circumference:.4f} × {c.height:.4g}" for c in phi.cylinders()]
    title = f"Circumference × height: {', '.join(sizes)}" if len(sizes) < 3 else "Cylinders"
    return Picture([cylinder_plot(phi, title.replace(": ", "\n"))], CYLINDERS)


def curve_cylinder(curve: Curve) -> Picture:
    """Draw a curve's cylinder of height 1, whose area is the extremal length."""
    return Picture([_family_plot(((curve, 1.0),), "flat", "", "exact")[0]], CYLINDERS)


# Geodesics


def geodesic_plot(curves: Sequence[Curve], title: str, collars: bool = False) -> Plot:
    """The hyperbolic geodesics of curves on one domain, with or without their collars."""
    paths = [curve.geodesic() for curve in curves]
    projection, layers = _projection(curves[0].domain, paths), list[Layer]()
    for k, curve in enumerate(curves if collars else ()):
        edges = collar_edges(curve)
        layers += band_fills(projection, [Edge(z, "", shade(_colour(k), 1)) for z in edges])
        layers.append(projection.lines(edges, Lines([], _colour(k), 0.7)))
    return projection.plot(title, *layers, *_bold(projection, paths))


def geodesics_picture(
    curves: Curve | Sequence[Curve], collars: bool = False, titles: Iterable[str] = ()
) -> Picture:
    """Draw curves as hyperbolic geodesics, with one plot for each domain among them."""
    groups: dict[Domain, list[Curve]] = {}
    for curve in checked_curves(curves):
        groups.setdefault(curve.domain, []).append(curve)
    names = [*map(str, titles), *[""] * len(groups)]
    plots = [
        geodesic_plot(group, name or _lengths_title(group), collars)
        for group, name in zip(groups.values(), names)
    ]
    caption = "Each curve is drawn as its hyperbolic geodesic."
    return Picture(plots, f"{caption} Its collar is shaded." if collars else caption, sides=())


def _lengths_title(curves: Sequence[Curve]) -> str:
    if len(curves) > 3:
        return f"{len(curves)} geodesics"
    lengths = ", ".join(f"{hyperbolic_length(curve):.4f}" for curve in curves)
    return f"Hyperbolic length{'s' if len(curves) > 1 else ''} {lengths}"


def density_picture(domain: Domain, curves: Curve | Iterable[Curve] = ()) -> Picture:
    """Colour a domain by the density of its hyperbolic metric, under the geodesics of `curves`."""
    paths = [curve.on(domain).geodesic() for curve in checked_curves(curves)]
    projection = _projection(domain, paths)
    samples = sample_mesh(projection.shape, DENSITY_CELLS)
    values = samples.spread(np.log10(hyperbolic_density(domain, samples.z)))
    low, high = np.nanpercentile(values, DENSITY_RANGE)
    field = Field(samples.box, values, Scale("log₁₀ ρ", low, high, digits=2))
    plot = projection.plot(
        "The hyperbolic density: log₁₀ ρ", field, *_bold(projection, paths, "white")
    )
    return Picture([plot], "The metric is ρ |dz|. Each puncture is infinitely far away.")


# Curves and their images


@lru_cache(maxsize=8)  # while one side of an Explorer is dragged, the other stays the same
def _family_plot(
    family: tuple[tuple[Curve, float], ...], metric: str, prefix: str, quality: Quality
) -> tuple[Plot, float]:
    """The plot of weighted curves, and their length."""
    curves, weights = zip(*family)
    if phi := jenkins_strebel(curves, weights) if metric == "flat" else None:
        length = sum(cylinder.circumference * cylinder.height for cylinder in phi.cylinders())
    else:
        length = sum(weight * hyperbolic_length(curve) for curve, weight in family)
    title = f"{prefix}{'extremal' if phi else 'hyperbolic'} length {length:#.6g}".capitalize()
    if max(curve.strands for curve in curves) > MAX_DRAWN:
        return Projection.of(curves[0].domain).plot(f"{title}, too long to draw"), length
    if phi:
        return cylinder_plot(phi, title, quality), length
    return geodesic_plot(curves, title, collars=not is_preview(quality)), length


def image_picture(
    f: TeichmullerMap, family: Family, metric: str = "flat", quality: Quality = "exact"
) -> Picture:
    """Draw weighted curves and their images, and compare their lengths."""
    (before, a), (after, b) = (
        _family_plot(tuple(zip(curves, family.values())), metric, prefix, quality)
        for prefix, curves in (("Source: ", family), ("Target: ", map(f.push, family)))
    )
    weights = ", ".join(f"{weight:.4g}" for weight in family.values())
    caption = f"The ratio is {b / a:.6f}, between 1/K = {1 / f.K:.6f} and K = {f.K:.6f}."
    if set(family.values()) != {1}:
        caption += f" The curves have the weights {weights}."
    return Picture([before, after.with_source_map(f)], caption)


def ratio_chart(stages: Sequence[Stage], K: float, shown: int = -1) -> Plot:
    """The ratios of `rising_ratios` under the line at K. The one that is `shown` is filled."""
    z = 1 + np.arange(len(stages)) + 1j * np.array([stage.ratio for stage in stages])
    gap = max(K - z[0].imag, (K - 1) / 50)
    box = Box(complex(0.5, K - 1.2 * gap), complex(max(len(z), 5) + 0.5, K + 0.25 * gap))
    layers: list[Layer] = [
        Lines([np.array([box.low.real, box.high.real]) + 1j * K], "red", 1.5, True, "K"),
        Lines([z], "soft", 1.5),
        Dots(z, "paper", 8),
        Dots(z[[shown]], "ink", 10),
    ]
    return Plot("", box, layers, ("step", "ratio of the extremal lengths"))


def map_curves_picture(
    f: TeichmullerMap,
    curves: Curve | Iterable[Curve] | None = None,
    weights: Iterable[float] | None = None,
    metric: str = "flat",
) -> Picture:
    """Draw disjoint curves and their images, with cylinders or, if "hyperbolic", with collars.

    Without `curves`, it draws the last of some whose ratios climb to K, and a chart of those.
    """
    if metric not in METRICS:
        raise InputError(f"Unknown metric {metric!r:.40}. Choose from: {', '.join(METRICS)}.")
    if curves is not None:
        family = weighted([c.on(f.source) for c in checked_curves(curves)], weights, "weights")
        if not family:
            raise InputError("All weights are 0, so there is nothing to draw. Make one positive.")
        return image_picture(f, family, metric)
    stages = rising_ratios(f)
    return with_chart(image_picture(f, stages[-1].family, metric), ratio_chart(stages, f.K))


def with_chart(picture: Picture, chart: Plot) -> Picture:
    """The picture of a source and a target, above a chart."""
    return Picture([*picture.plots, chart], picture.caption, sides=(0, 1))
