"""Views of a Beltrami coefficient: its modulus, its argument, and its field of ellipses."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np
import shapely
from matplotlib.tri import Triangulation

from ..core.domains.domain import Domain
from ..core.meshes.mesh import Mesh
from ..core.numerics.arrays import Array, xy
from ..core.numerics.immutable import cached
from ..covers.maps import CoverMap
from ..errors import bounded
from ..evaluation import on_domain
from ..maps.iteration import Step
from ..maps.teichmuller import TeichmullerMap
from ..quasiconformal.result import BeltramiMap
from .maps import clipped
from .picture import Picture
from .refining import Effort, refine_samples
from .sampling import (
    PIXELS,
    Quality,
    SampleMesh,
    cell_size,
    is_preview,
    lattice,
    preview_mesh,
    sample_mesh,
)
from .scene import Field, Layer, Lines, PlaneMap, paths_of
from .shapes import Shape, model_of, shape_of
from .style import ARGUMENT, Scale

# Enough points to look round, at the size of an ellipse.
CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 29))
# Cells across the target's mesh; fewer than the source's, as each point needs f⁻¹.
TARGET_CELLS = 24
EFFORT = Effort(above=0.01, until=0.005, points=6000)  # the points take about a second
# Refining adds half to the picture's time, however few its points. Below this K, on a bounded
# target, the argument turns fast only at zeros and corners: on 8% of the area even for a coastline.
MILD = 5
EFFORT_IF_MILD = EFFORT._replace(above=0.1)
# On a preview's coarse mesh, the triangles at zeros and poles alone cover up to a third of the
# area. The new points double a preview's time.
PREVIEW_EFFORT = Effort(above=1 / 3, until=0.1, points=500)
# A finite difference's step, as a share of an ellipse's size. The map is linear over it, and the
# difference is far above the map's own error.
DIFFERENCE_STEP = 1e-3
GIVEN_CELLS = 100  # across the samples of a given μ: five pixels each, so that a jump looks sharp
VISIBLE = 0.01  # of k: a smaller |μ| is drawn with no argument
CLEARANCE = 0.94  # a circle takes this share of its room, so that it does not touch the next
MIN_SHRINK = 0.5  # a circle with room for less than this share of its radius is left out
MIN_RADIUS = 1 / 250  # as a share of the target's size; a smaller circle looks like a dot


@dataclass(frozen=True, eq=False)
class TriangleCanvas:
    """Draws values that are given on a mesh of the model: on the domain, or `in_model` itself."""

    domain: Domain
    in_model: bool

    @cached
    def shape(self) -> Shape:
        return model_of(self.domain) if self.in_model else shape_of(self.domain)

    @property
    def samples(self) -> SampleMesh:
        return sample_mesh(self.shape)

    def push(self, z: Array) -> Array:
        """Map points of the model to the plot."""
        return z if self.in_model else self.domain.chart.images(z)

    def pull(self, w: Array) -> Array:
        """Map points of the plot to the model."""
        return w if self.in_model else np.asarray(self.domain.chart.inverse(w))

    def source_to_model(self, z: Array) -> Array:
        return np.array(self.domain.chart.inverse(z))

    @cached
    def _pixels(self) -> Array:
        """The point of the model under each pixel."""
        if self.in_model or not self.domain.has_boundary:
            return self.pull(self.samples.pixels)
        # Interpolate in a disk, where infinity is a point like any other.
        z = self.pull(self.samples.z)
        c = self.pull(np.array(complex(*self.shape.region.representative_point().coords[0])))
        with np.errstate(invalid="ignore", divide="ignore"):
            u = self.samples.spread(np.where(np.isinf(z), 1, (z - c) / (z - c.conj())))
            z = (c - u * c.conj()) / (1 - u)
        return np.where(z.imag < 0, z.conj(), z)

    def raster(self, mesh: Mesh, values: Array) -> Array:
        """Turn one value for each of the mesh's triangles into one for each pixel; NaN outside."""
        t = _triangles_under(self, mesh)
        return np.where(t >= 0, values[t], np.nan)

    def mesh_lines(self, mesh: Mesh, colour: str) -> Layer:
        """The mesh's edges, except those from vertex 0, which stands for infinity."""
        edges = mesh.edges[0]
        ends = mesh.vertices[edges[edges[:, 0] != 0]]
        if self.in_model:
            return clipped(Lines(list(ends), colour, 0.6), self.shape)
        bent = self.push(np.column_stack([ends[:, 0], ends.mean(axis=1), ends[:, 1]]))
        return clipped(Lines(list(bent), colour, 0.6), self.shape)


def canvas_of(domain: Domain, in_model: bool = False) -> TriangleCanvas:
    return _canvas(domain, in_model, domain.chart.key)


@lru_cache(maxsize=8)
def _canvas(domain: Domain, in_model: bool, _chart: bytes) -> TriangleCanvas:
    """Equal domains may have different charts, so the cache takes the chart's key too."""
    return TriangleCanvas(domain, in_model)


@lru_cache(maxsize=6)
def _triangles_under(canvas: TriangleCanvas, mesh: Mesh) -> Array:
    """The index of the mesh's triangle under each pixel, or -1."""
    z, inner = canvas._pixels, np.flatnonzero(~mesh.outer)
    t = np.full(z.shape, -1)
    todo = np.isfinite(z)
    with suppress(RuntimeError, ValueError):  # ten times as fast, but it refuses some slivers
        x, y = xy(mesh.vertices).T
        found = Triangulation(x, y, mesh.triangles[inner]).get_trifinder()(
            z[todo].real, z[todo].imag
        )
        t[todo] = np.append(inner, -1)[np.asarray(found)]
    todo &= t < 0
    t[todo] = mesh.locate(z[todo])
    return t


def ellipse_centres(shape: Shape, count: int = 11) -> tuple[Array, float]:
    """Choose points of a lattice at which to draw ellipses. Return them, and the ellipses' radius.

    The lattice has about count² cells in the shape. Points near the boundary or a puncture are left
    out.
    """
    h = cell_size(shape, count)
    z = lattice(shape.box, h).ravel()
    room = shapely.distance(shape.region.boundary, shapely.points(xy(z)))
    marks = shape.punctures[np.isfinite(shape.punctures)]
    room[np.abs(z[:, None] - marks).min(axis=1, initial=np.inf) < 0.7 * h] = 0
    return z[shape.holds(z) & (room > 0.42 * h)], 0.4 * h


def ellipse_field(z: Array, radius: float, mu: Array) -> list[Layer]:
    """The ellipses about z that a map with these values of μ takes to circles.

    `radius` is the long half-axis. The short axis points along half the argument of μ.
    """
    z, mu = z[np.isfinite(mu), None], mu[np.isfinite(mu), None]
    return _outlined(z + radius * (CIRCLE - mu * CIRCLE.conj()) / (1 + np.abs(mu)))


def _outlined(rings: Array) -> list[Layer]:
    """White curves with a black border, which show on every colour of a scale."""
    return [Lines(list(rings), "black", 2.7), Lines(list(rings), "white", 1.3)]


def image_circles(f: PlaneMap, z: Array, radius: float, mu: Array) -> tuple[Array, Array]:
    """The centres and radii of the ellipses' images, from a difference along each long axis."""
    axis = 1j * radius * np.exp(0.5j * np.angle(mu))
    w, beside = f(np.array([z, z + DIFFERENCE_STEP * axis]))
    return w, np.abs(beside - w) / DIFFERENCE_STEP


def circle_field(Q: Shape, w: Array, radii: Array) -> list[Layer]:
    """Circles, shrunk or left out so that they keep clear of each other and of Q's boundary."""
    margin = shapely.distance(Q.region.boundary, shapely.points(xy(w)))
    fits = Q.holds(w) & (CLEARANCE * margin > MIN_SHRINK * radii)
    w, radii, margin = w[fits], radii[fits], margin[fits]
    # Two circles share the distance between their centres in proportion to their radii.
    shares = np.abs(w[:, None] - w) * radii[:, None] / (radii[:, None] + radii)
    np.fill_diagonal(shares, margin)
    drawn = np.minimum(radii, CLEARANCE * shares.min(axis=1, initial=np.inf))
    shown = drawn > np.maximum(MIN_SHRINK * radii, MIN_RADIUS * Q.box.size)
    return _outlined(w[shown, None] + drawn[shown, None] * CIRCLE)


def mu_picture(f: Any, limit: float = 1.0, ellipses: bool = True, mesh: bool = False) -> Picture:
    """Draw |μ| on the scale from 0 to `limit`, and arg μ, for a step or a map."""
    is_step, extremal, shape = (
        isinstance(f, Step),
        isinstance(f, TeichmullerMap | CoverMap),
        shape_of(f.source),
    )
    if is_step:
        samples = (canvas := canvas_of(f.source)).samples
        modulus, argument = _step_fields(f, canvas)
    else:
        samples = sample_mesh(shape) if extremal else coefficient_samples(shape)
        modulus, argument = (_smooth_fields if extremal else _given_fields)(f, samples)
    over: list[Layer] = [canvas.mesh_lines(f.map.source, "veil")] if mesh and is_step else []
    if ellipses:
        z, radius = ellipse_centres(shape)
        over += ellipse_field(z, radius, np.asarray(f.sample(z) if is_step else f.mu(z)))
    title = f"|μ| = {f.k:.4f} everywhere" if extremal else f"|μ| ≤ {f.k:.4f}"
    plots = [
        shape.plot(title, Field(samples.box, modulus, mu_scale(limit)), *over, land=False),
        shape.plot(
            "arg μ" if f.k else "μ = 0 has no argument", Field(samples.box, argument, ARGUMENT)
        ),
    ]
    caption = "The map takes each ellipse to a circle. Its short axis points along half of arg μ."
    return Picture([plot.with_source_map() for plot in plots], caption if ellipses else "")


def _step_fields(step: Step, canvas: TriangleCanvas) -> tuple[Array, Array]:
    """The rasters of |μ| and arg μ for a step, whose μ is constant on the model's triangles."""
    mu = canvas.raster(step.map.source, step.mu)
    # The chart turns μ by this factor, on its way from the model to the domain.
    turn = step.sample(canvas.samples.z, np.ones(len(step.mu), complex))
    turn = np.where(np.isin(canvas.samples.z, canvas.domain.punctures), np.nan, turn)
    return np.abs(mu), np.angle(mu * canvas.samples.spread(turn), deg=True)


def _smooth_fields(f: TeichmullerMap, samples: SampleMesh) -> tuple[Array, Array]:
    """The rasters of |μ| and arg μ for a Teichmüller map."""
    return _constant(samples, f.k), samples.angles(mu_at(f, samples.z))


def _given_fields(f: BeltramiMap, samples: SampleMesh) -> tuple[Array, Array]:
    """The rasters of |μ| and arg μ for a given coefficient. Where it is 0, arg μ is NaN."""
    mu = samples.spread(f.mu(samples.z))
    return np.abs(mu), np.where(np.abs(mu) > VISIBLE * f.k, np.angle(mu, deg=True), np.nan)


def coefficient_samples(shape: Shape, preview: bool = False) -> SampleMesh:
    """The points at which a given coefficient is drawn. It may have far more detail than a map."""
    return (
        sample_mesh(shape, GIVEN_CELLS // 2, PIXELS // 2)
        if preview
        else sample_mesh(shape, GIVEN_CELLS)
    )


def mu_scale(limit: float) -> Scale:
    """The colour scale of |μ|, from 0 to `limit`."""
    return Scale("|μ|", 0, bounded(limit, "limit", 1e-6, 1))


def _constant(samples: SampleMesh, value: float) -> Array:
    return np.where(samples.owner >= 0, value, np.nan)


def mu_at(f: TeichmullerMap | CoverMap, z: Array) -> Array:
    """μ at the points z, with NaN where it has no argument: at a puncture, or if f is conformal."""
    if not f.k:
        return np.full(z.shape, np.nan + 0j)
    return np.where(np.isin(z, f.source.punctures), np.nan, f.mu(z))


class _Sampling(NamedTuple):
    """How `mu_pair` samples a map."""

    source: SampleMesh
    target: SampleMesh
    f: PlaneMap  # the map, or an approximation of it, for the circles
    argument: Callable[[], Array]  # arg μ∘f⁻¹ at the target's pixels


def _exact_sampling(f: TeichmullerMap, P: Shape, Q: Shape) -> _Sampling:
    target = sample_mesh(Q, TARGET_CELLS)
    effort = EFFORT_IF_MILD if f.K < MILD and Q.bounded else EFFORT

    def argument() -> Array:
        return argument_on_target(f, target, _mu_at_preimage(f, target.z), effort)

    return _Sampling(sample_mesh(P), target, f, argument)


def _preview_sampling(f: TeichmullerMap, P: Shape, Q: Shape) -> _Sampling:
    """Sample the map coarsely. One run of the inverse serves both the colours and the circles."""
    target = preview_mesh(Q)
    back = f.inverse(target.z)
    # Interpolation fails near infinity, and across glued sides.
    linear = P.bounded and Q.bounded and not Q.is_glued

    def argument() -> Array:
        return argument_on_target(f, target, mu_at(f, back) / f.k, PREVIEW_EFFORT)

    near_f = SampleMesh(back, target.triangles).interpolant(target.z) if linear else f
    return _Sampling(preview_mesh(P), target, near_f, argument)


def argument_on_target(
    f: TeichmullerMap, target: SampleMesh, values: Array, effort: Effort
) -> Array:
    """Interpolate arg μ∘f⁻¹ onto the target's pixels, refining the mesh where it turns fast.

    `values` are μ∘f⁻¹ / k at the mesh's vertices.
    """
    samples, values = refine_samples(target, values, partial(_mu_at_preimage, f), effort)
    return samples.angles(values)


def _mu_at_preimage(f: Any, w: Array) -> Array:
    """μ / k at f⁻¹(w). The preimage stays in the source's chart, which saves inverting that."""
    if isinstance(f, CoverMap):
        return mu_at(f, f.inverse(w)) / f.k
    logs = on_domain(w, f.target, lambda points: f.phi.log_value(f.backward(points)))
    return np.where(np.isin(w, f.target.punctures), np.nan, np.exp(-1j * logs.imag))


def mu_pair(
    f: TeichmullerMap, ellipses: bool = True, limit: float | None = None, quality: Quality = "exact"
) -> Picture:
    """Draw arg μ of a Teichmüller map with its ellipses, on the source and mapped to the target.

    With a `limit`, the colour is |μ| on the scale from 0 to that.
    """
    P, Q = shape_of(f.source), shape_of(f.target)
    sampling = _preview_sampling if is_preview(quality) else _exact_sampling
    source, target, mapping, argument = sampling(f, P, Q)
    meshes = source, target
    z, radius = ellipse_centres(P)
    if limit is None and f.k:
        mu, spread = np.split(mu_at(f, np.append(z, source.z)), [len(z)])
        rasters = [source.angles(spread), argument()]
    else:
        mu, rasters = f.mu(z), [_constant(s, np.nan if limit is None else f.k) for s in meshes]
    scale = ARGUMENT if limit is None else mu_scale(limit)
    before, after = (Field(samples.box, raster, scale) for samples, raster in zip(meshes, rasters))
    rings = ellipse_field(z, radius, mu) if ellipses else []
    circles = circle_field(Q, *image_circles(mapping, z, radius, mu)) if ellipses else []
    if not f.k and limit is None:
        rings, circles = _single_line(rings), _single_line(circles)
    plots = [
        P.plot(
            f"Source: |μ| = {f.k:.4f} everywhere", before, *rings, land=not f.k
        ).with_source_map(),
        Q.plot("Target", after, *circles, land=not f.k).with_source_map(f),
    ]
    return Picture(plots, _caption(f.k, ellipses, limit))


def _single_line(outlined: list[Layer]) -> list[Layer]:
    """Replace outlined curves by blue ones, which are clearer where no colour lies under them."""
    return [Lines(paths_of(layer), "blue", 1.3) for layer in outlined[:1]]


def _caption(k: float, ellipses: bool, limit: float | None) -> str:
    if not k:
        return "The map is conformal: μ = 0, so small circles go to circles."
    colour = (
        "Colour shows arg μ, twice the direction of greatest stretch, at a point and at its image"
        if limit is None
        else "Colour shows |μ|, the amount of distortion, which is the same everywhere"
    )
    return colour + ("; the map takes each small ellipse to a circle." if ellipses else ".")
