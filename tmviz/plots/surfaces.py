"""Views of surfaces in space, and of their maps: with a pattern, values at the vertices, or leaves.

`surfaces`, `textured_pair` and `foliated_pair` make plots that hold a `Solid`, which a page can
turn. The views pass those through `projected_picture` to make still pictures.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from ..core.domains.space import Space
from ..core.numerics.arrays import Array
from ..errors import InputError, bounded
from ..maps.space_map import plane_domain
from ..surfaces.maps import SurfaceMap
from ..surfaces.surface import Surface
from .flat_picture import NO_DIFFERENTIAL
from .maps import PATTERNS as PLANE_PATTERNS
from .mesh_scene import front_of, front_of_target, lift_path, solid_of
from .picture import Picture
from .projection import Projection
from .sampling import sample_mesh
from .scene import Box, Dots, Field, Layer, Lines, Marks, Photo, PlaneMap, Plot, with_paths
from .shapes import shape_of
from .solid import coloured, project_solid
from .textures import PLAIN, Texture, plane_texture, relief_texture, surface_texture, value_texture
from .tiles import zero_layers
from .trajectories import directions_of, even_leaves

PATTERNS = (*PLANE_PATTERNS, "values", "trajectories")
# The default view, in degrees: it shows relief, and leaves a pattern legible. A closed surface is
# tilted the other way, so that it is seen from above.
TURN, TILT = 10, 20
PLANE_CELLS, PIXELS = 70, 800  # cells and pixels across a plane domain

_BALL = Box(-1 - 1j, 1 + 1j)


def tilt_for(subject: Any, tilt: float | None) -> float:
    """The tilt in degrees: the one given, or else the default for the subject's first surface."""
    first = subject[0] if isinstance(subject, list | tuple) else getattr(subject, "source", subject)
    return (TILT if first.has_boundary else -TILT) if tilt is None else tilt


def projected_picture(picture: Picture, turn: float, tilt: float) -> Picture:
    """Render each solid of a picture, turned and tilted by these angles in degrees."""
    angles = bounded(turn, "turn", -360, 360), bounded(tilt, "tilt", -360, 360)
    return replace(picture, plots=[project_solid(plot, *angles) for plot in picture.plots])


def surface_picture(
    subject: Surface | Sequence[Surface],
    pattern: str = "plain",
    cells: int = 10,
    image: Any = None,
    values: Any = None,
    titles: Iterable[str] = (),
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    """Draw a surface or a list of them, with a pattern that is conformal on each."""
    return projected_picture(
        surfaces(subject, pattern, cells, image, values, titles), turn, tilt_for(subject, tilt)
    )


def surface_map_picture(
    f: SurfaceMap,
    pattern: str = "checkerboard",
    cells: int = 10,
    image: Any = None,
    values: Any = None,
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    """Draw `textured_pair` as a still picture."""
    return projected_picture(
        textured_pair(f, pattern, cells, image, values), turn, tilt_for(f, tilt)
    )


def leaves_picture(
    f: SurfaceMap,
    foliation: str = "both",
    leaves: int = 20,
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    """Draw `foliated_pair` as a still picture."""
    return projected_picture(foliated_pair(f, foliation, leaves), turn, tilt_for(f, tilt))


def _texture(base: Space, pattern: str, cells: int, image: Any, values: Any) -> Texture:
    """The texture for a pattern that is undistorted on `base`, a surface or a plane domain."""
    if pattern == "plain":
        return PLAIN
    if isinstance(base, Surface):
        if pattern == "values":
            return value_texture(base, values)
        return surface_texture(base, pattern, cells, image)
    if pattern == "values":
        raise InputError("values= are given at the source's vertices, so that must be a surface.")
    box = shape_of(plane_domain(base)).box
    return plane_texture(box, box.size, pattern, cells, image)


def surfaces(
    subject: Surface | Sequence[Surface],
    pattern: str,
    cells: int,
    image: Any,
    values: Any,
    titles: Iterable[str] = (),
) -> Picture:
    """A plot in space for each surface, with a pattern that is conformal on it."""
    if pattern == "trajectories":
        raise InputError("Leaves belong to a map. Give a source and a target.")
    shown = subject if isinstance(subject, Sequence) else [subject]
    names = [*map(str, titles), *[""] * len(shown)]
    textures = (_texture(S, pattern, cells, image, values) for S in shown)
    plots = [
        _solid_plot(S, name, front_of(S), texture)
        for S, name, texture in zip(shown, names, textures)
    ]
    conformal = pattern in PLANE_PATTERNS
    caption = "The pattern is lifted from the conformal flattening." if conformal else ""
    return Picture(plots, caption, ())


def textured_pair(f: SurfaceMap, pattern: str, cells: int, image: Any, values: Any) -> Picture:
    """A map's source and target, with a pattern on one and its image on the other.

    The pattern is undistorted on the source; but on the target, if the source is an unbounded plane
    domain.
    """
    ends, plots = (f.source, f.target), []
    unbounded = f.surfaces[0] is None and not shape_of(f.flat.source).bounded
    base = 1 if unbounded and pattern != "values" else 0
    texture = _texture(ends[base], pattern, cells, image, values)
    to_other: Any = f.flat, f.flat.inverse
    for i, (end, title) in enumerate(zip(ends, _titles(f))):
        # Only the target gets a colour bar.
        own = texture if i or not texture.scale else replace(texture, scale=None)
        to_texture = np.asarray if i == base else to_other[i]
        if (S := f.surfaces[i]) is not None:
            plots.append(_solid_plot(S, title, _axes(f, i), own, to_texture))
            continue
        if texture is PLAIN:  # the plane domain shows the surface's light and shade
            own, to_texture = (
                relief_texture(cast(Surface, ends[1 - i]), _axes(f, 1 - i)),
                to_other[i],
            )
        plot = shape_of(end).plot(title, *_plane_layers(end, own, to_texture))
        plots.append(replace(plot, marks=replace(plot.marks, over_image=pattern == "image")))
    what = {"values": "the values", "plain": "each mark"}.get(pattern, "the pattern")
    return Picture(
        plots, f"The map carries {what} from the source to the target. {_accuracy_caption(f)}", ()
    )


def foliated_pair(f: SurfaceMap, foliation: str, leaves: int) -> Picture:
    """A map's source with the trajectories of φ, and its target with their images."""
    g, plots = f.flat, []
    if len(g.factors) > 1:
        raise InputError("A composition has no trajectories. Draw teichmuller_map(f.source, f).")
    leaf_lines: list[Any] = even_leaves(g, directions_of(foliation), leaves) if g.phi else []
    if (S := f.surfaces[0]) is not None:  # their images must follow the surface closely too
        leaf_lines = [with_paths(a, [lift_path(S, z)[0] for z in a.paths]) for a in leaf_lines]
    titles = _titles(f) if g.phi else ("Source", "Target: conformal, so there are no leaves")
    for i, (end, title, phi) in enumerate(zip((f.source, f.target), titles, (g.phi, g.psi))):
        if (surface := f.surfaces[i]) is not None:
            shown = [with_paths(a, _images(g, a.paths)) for a in leaf_lines] if i else leaf_lines
            zeros = phi.zeros if phi else ()
            plots.append(_solid_plot(surface, title, _axes(f, i), leaf_lines=shown, zeros=zeros))
        else:
            projection = Projection.of(end)
            lines = [
                (projection.through(g) if i else projection).lines(a.paths, a) for a in leaf_lines
            ]
            plots.append(
                projection.shape.plot(
                    title, *lines, *(zero_layers(phi, projection)[:1] if phi else ())
                )
            )
    caption = "The map takes leaves to leaves, and stretches horizontal against vertical."
    return Picture(plots, f"{caption} {_accuracy_caption(f)}" if g.phi else NO_DIFFERENTIAL, ())


def _images(g: PlaneMap, paths: Sequence[Array]) -> list[Array]:
    ends = np.cumsum([len(path) for path in paths])
    return np.split(g(np.concatenate(paths)), ends[:-1]) if len(paths) else []


def _titles(f: SurfaceMap) -> tuple[str, str]:
    return "Source", f"Target: K = {f.K:.{f.decimal_places(4)}f}"


def _accuracy_caption(f: SurfaceMap) -> str:
    if not np.isfinite(f.error):
        return "The mesh is too rough to tell the error of K."
    return f"K is good to about {f.error * f.K:.1g}."


def _plane_layers(domain: Any, texture: Texture, to_texture: PlaneMap) -> list[Layer]:
    """Paint a plane domain with a texture. `to_texture` maps its points to the texture's plane."""
    samples = replace(sample_mesh(shape_of(domain), PLANE_CELLS), resolution=PIXELS)
    z = to_texture(samples.z)
    places = np.where(np.isnan(z)[:, None], np.nan, texture.places(np.where(np.isnan(z), 0, z)))
    pixels = np.stack([samples.spread(column) for column in places.T], axis=-1)
    rgba, inside = np.zeros((*pixels.shape[:2], 4), np.uint8), np.isfinite(pixels[..., 0])
    rgba[inside, :3] = coloured(texture.paint(pixels[inside]), texture.tile, texture.band).clip(
        0, 255
    )
    rgba[inside, 3] = 255
    return [Photo(samples.box, rgba), *_colour_bar(texture, samples.box)]


def _colour_bar(texture: Texture, box: Box) -> list[Layer]:
    """A field with no value, which makes the renderers draw the texture's colour bar, if any."""
    return [Field(box, np.full((1, 1), np.nan), texture.scale)] if texture.scale else []


def _solid_plot(
    S: Surface,
    title: str,
    axes: Array,
    texture: Texture = PLAIN,
    to_texture: PlaneMap = np.asarray,
    leaf_lines: Sequence[Lines] = (),
    zeros: Any = (),
) -> Plot:
    """A plot that holds the surface as a `Solid`. Its layers give only a key and a colour bar."""
    key = [with_paths(a, []) for a in leaf_lines]
    key += [Dots(np.zeros(0, complex), "red", 9, label="zero")] if len(zeros) else []
    solid = solid_of(S, axes, texture, to_texture, leaf_lines, zeros)
    marks = Marks(len(solid.marks))
    return Plot(title, _BALL, [*key, *_colour_bar(texture, _BALL)], solid=solid, marks=marks)


def _axes(f: SurfaceMap, side: int) -> Array:
    """The vectors right, up and front for the source (side 0) or the target (side 1)."""
    S = f.surfaces[0]
    return front_of_target(f) if side or S is None else front_of(S)
