"""Surfaces in space, and what their maps carry: a pattern, values at the vertices, or leaves."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from ..core.domains.domains import Sphere
from ..core.numerics.arrays import Array, bounded
from ..errors import InputError
from ..surfaces.flattening import Flattening, frame
from ..surfaces.maps import End, SurfaceMap
from ..surfaces.polyhedron import dot, norm, unit
from ..surfaces.refine import CREASE, subdivided
from ..surfaces.surface import Surface
from ..surfaces.tidy import distinct_rows
from .coats import PLAIN, Coat, pattern_coat, value_coat
from .flat import NO_DIFFERENTIAL
from .maps import PATTERNS as PLANE_PATTERNS
from .picture import Picture
from .sampling import sheet_of
from .scene import Box, Dots, Field, Layer, Lines, Photo, Plot, with_paths
from .shapes import shape_of
from .sight import Sight
from .solid import Solid, coloured, posed
from .tiles import zeros_of
from .trajectories import directions_of, even_leaves

PATTERNS = (*PLANE_PATTERNS, "values", "trajectories")
# Degrees that show relief, and leave a pattern legible. A closed surface is seen from above.
TURN, TILT = 10, 20
FEWEST = 3500  # faces on which a pattern is interpolated; with fewer, its curves show corners
SHEET, PIXELS = 70, 800  # cells and pixels across a plane domain
STEP, HALVINGS = 1 / 150, 10  # of the size: the longest piece of a curve that is drawn straight
ASKEW = np.radians(25)  # a target that is turned by more against its source is shown turned back

Carry = Callable[[Array], Array]
_BALL = Box(-1 - 1j, 1 + 1j)


def tilt_for(subject: Any, tilt: float | None) -> float:
    first = subject[0] if isinstance(subject, list | tuple) else getattr(subject, "source", subject)
    closed = isinstance(first, Sphere) or (isinstance(first, Surface) and not len(first.boundary))
    return (-TILT if closed else TILT) if tilt is None else tilt


def still(picture: Picture, turn: float, tilt: float) -> Picture:
    angles = bounded(turn, "turn", -360, 360), bounded(tilt, "tilt", -360, 360)
    return replace(picture, _plots=[posed(plot, *angles) for plot in picture._plots])


def surface_picture(
    subject: Any,
    pattern: str = "plain",
    cells: int = 10,
    image: Any = None,
    values: Any = None,
    titles: Any = (),
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    """A surface or a list of them, with a pattern that is conformal on each."""
    return still(
        surfaces(subject, pattern, cells, image, values, titles), turn, tilt_for(subject, tilt)
    )


def carried_picture(
    f: SurfaceMap,
    pattern: str = "checkerboard",
    cells: int = 10,
    image: Any = None,
    values: Any = None,
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    return still(carried(f, pattern, cells, image, values), turn, tilt_for(f, tilt))


def leaves_picture(
    f: SurfaceMap,
    foliation: str = "both",
    leaves: int = 20,
    turn: float = TURN,
    tilt: float | None = None,
) -> Picture:
    return still(foliated(f, foliation, leaves), turn, tilt_for(f, tilt))


def _coat(home: End, pattern: str, cells: int, image: Any, values: Any) -> Coat:
    if pattern == "values":
        return value_coat(home, values)
    return PLAIN if pattern == "plain" else pattern_coat(home, pattern, cells, image)


def surfaces(
    subject: Any, pattern: str, cells: int, image: Any, values: Any, titles: Any = ()
) -> Picture:
    if pattern == "trajectories":
        raise InputError("Leaves belong to a map. Give a source and a target.")
    shown = [subject] if isinstance(subject, Surface) else subject
    names = [*map(str, titles), *[""] * len(shown)]
    coats = (_coat(S, pattern, cells, image, values) for S in shown)
    plots = [_in_space(S, name, coat, np.asarray) for S, name, coat in zip(shown, names, coats)]
    conformal = pattern in PLANE_PATTERNS
    return Picture(plots, "The pattern is lifted from the conformal flattening." * conformal, ())


def carried(f: SurfaceMap, pattern: str, cells: int, image: Any, values: Any) -> Picture:
    """The pattern is regular on the source; or on the target, if the source has no end."""
    at_source = isinstance(f.source, Surface) or shape_of(f.source).bounded or pattern == "values"
    coat = _coat(f.source if at_source else f.target, pattern, cells, image, values)
    homeward: Any = (np.asarray, f.flat.inverse) if at_source else (f.flat, np.asarray)
    plots = [
        _in_space(end, title, coat, way, _frame(f) if i else None)
        if isinstance(end, Surface)
        else shape_of(end).plot(title, *_in_plane(end, coat, way))
        for i, (end, title, way) in enumerate(zip((f.source, f.target), _titles(f), homeward))
    ]
    what = "the values" if pattern == "values" else "the pattern"
    return Picture(plots, f"The map carries {what} from the source to the target. {_doubt(f)}", ())


def foliated(f: SurfaceMap, foliation: str, leaves: int) -> Picture:
    """The trajectories of φ on the source, and their images on the target."""
    g, plots = f.flat, []
    looks: list[Any] = even_leaves(g, directions_of(foliation), leaves) if g.phi else []
    if isinstance(f.source, Surface):  # their images must follow the surface closely too
        looks = [with_paths(a, [_close(f.source, z)[0] for z in a.paths]) for a in looks]
    for i, (end, title, phi) in enumerate(zip((f.source, f.target), _titles(f), (g.phi, g.psi))):
        if isinstance(end, Surface):
            shown = [with_paths(a, _images(g, a.paths)) for a in looks] if i else looks
            zeros = phi.zeros if phi else ()
            plots.append(_in_space(end, title, PLAIN, None, _frame(f) if i else None, shown, zeros))
        else:
            sight = Sight.of(end)
            lines = [(sight.through(g) if i else sight).lines(a.paths, a) for a in looks]
            plots.append(sight.plot(title, *lines, *(zeros_of(phi, sight)[:1] if phi else ())))
    words = (
        f"The map takes leaves to leaves, and stretches horizontal against vertical. {_doubt(f)}"
    )
    return Picture(plots, words if g.phi else NO_DIFFERENTIAL, ())


def _images(g: Carry, paths: Sequence[Array]) -> list[Array]:
    ends = np.cumsum([len(path) for path in paths])
    return np.split(g(np.concatenate(paths)), ends[:-1]) if len(paths) else []


def _titles(f: SurfaceMap) -> tuple[str, str]:
    return "Source", f"Target: K = {f.K:.{f._places(4)}f}"


def _doubt(f: SurfaceMap) -> str:
    if not np.isfinite(f.error):
        return "The mesh is too rough to tell the error of K."
    return f"K is good to about {f.error * f.K:.1g}."


def _in_plane(domain: Any, coat: Coat, homeward: Carry) -> list[Layer]:
    sheet = replace(sheet_of(shape_of(domain), SHEET), resolution=PIXELS)
    z = homeward(sheet.z)
    places = np.where(np.isnan(z)[:, None], np.nan, coat.places(np.where(np.isnan(z), 0, z)))
    pixels = np.stack([sheet.spread(column) for column in places.T], axis=-1)
    rgba, inside = np.zeros((*pixels.shape[:2], 4), np.uint8), np.isfinite(pixels[..., 0])
    rgba[inside, :3] = coloured(coat.paint(pixels[inside]), coat.texture, coat.band).clip(0, 255)
    rgba[inside, 3] = 255
    return [Photo(sheet.box, rgba), *_bar(coat, sheet.box)]


def _bar(coat: Coat, box: Box) -> list[Layer]:
    """A field with no value, for the sake of its colour bar."""
    return [Field(box, np.full((1, 1), np.nan), coat.scale)] if coat.scale else []


@lru_cache(maxsize=4)
def _fine(chart: Flattening) -> Flattening:
    """The same chart, on enough faces."""
    mesh, flat = chart.mesh, replace(chart.mesh, vertices=chart.points)
    while len(mesh.faces) < FEWEST:
        mesh, flat = subdivided(mesh), subdivided(flat)
    return replace(chart, mesh=mesh, points=unit(flat.vertices) if chart.round else flat.vertices)


@lru_cache(maxsize=4)
def _carried_vertices(chart: Flattening, way: Carry) -> Array:
    return way(chart.z)


def _in_space(
    S: Surface,
    title: str,
    coat: Coat,
    homeward: Carry | None,
    axes: Array | None = None,
    looks: Sequence[Any] = (),
    zeros: Any = (),
) -> Plot:
    if coat is PLAIN:  # which needs no flattening, and so shows any mesh
        mesh, z = S._mesh, np.zeros(len(S.vertices))
    else:
        mesh, z = (chart := _fine(S._chart)).mesh, _carried_vertices(chart, homeward)
    paint, normals = coat.paint(coat.places(z))[mesh.faces], mesh.normals[mesh.faces]
    # A corner gets a vertex of its own on a crease, and where the texture comes round.
    turns = np.round((paint[:, :1, 0] - paint[..., 0]) / (coat.period or np.inf))
    paint[..., 0] += turns * coat.period
    level = np.broadcast_to(unit(mesh.vector_areas)[:, None], normals.shape)
    sharp = (mesh.summed(dot(normals, level) < np.cos(CREASE)) > 0)[mesh.faces]
    normals, own = (
        np.where(sharp[..., None], level, normals),
        sharp * np.arange(1, 1 + len(sharp))[:, None],
    )
    first, faces = distinct_rows(np.stack([mesh.faces, turns, own], axis=-1).reshape(-1, 3))
    axes = _front(S) if axes is None else axes
    seen = S.vertices @ axes.T
    centre = (seen.min(axis=0) + seen.max(axis=0)) / 2
    radius = norm(seen - centre).max()

    def placed(p: Array) -> Array:
        return ((p @ axes.T - centre) / radius)[np.isfinite(p).all(axis=1)]

    rim = _even(S.vertices[np.append(S.boundary, S.boundary[:1])], STEP * mesh.size)
    lines = [Lines([placed(_close(S, z)[1]) for z in a.paths], f"deep {a.colour}") for a in looks]
    solid = Solid(
        placed(mesh.vertices[mesh.faces.flat[first]]),
        faces.reshape(-1, 3),
        normals.reshape(-1, 3)[first] @ axes.T,
        paint.reshape(-1, 3)[first],
        coat.texture,
        coat.band,
        [*lines, Lines([placed(rim)], "soft", 1.4)],
        placed(S.punctures),
        placed(S.lift(zeros)) if len(zeros) else np.zeros((0, 3)),
    )
    key = [with_paths(a, []) for a in looks]
    key += [Dots(np.zeros(0, complex), "red", 9, label="zero")] * bool(len(zeros))
    return Plot(title, _BALL, [*key, *_bar(coat, _BALL)], solid=solid)


def _even(path: Array, step: float) -> Array:
    """With no piece longer than the step, so that each can be hidden by itself."""
    parts = np.ceil(norm(np.diff(path, axis=0)) / step).astype(int)
    pieces = map(partial(np.linspace, endpoint=False), path, path[1:], parts)
    return np.concatenate([*pieces, path[-1:]])


def _close(S: Surface, z: Array) -> tuple[Array, Array]:
    """A path in the surface's plane, with points added until they lie close in space; and its lift."""
    z = z[~np.isnan(z)]
    p = S.lift(z)
    for _ in range(HALVINGS):
        if not len(i := np.flatnonzero(norm(np.diff(p, axis=0)) > STEP * S._mesh.size)):
            break
        with np.errstate(all="ignore"):  # far out on a sphere, the way is straight in 1 / z
            a, b = z[i], z[i + 1]
            far = (
                isinstance(S.flat, Sphere)
                & (np.abs(a - b) > np.minimum(abs(a), abs(b)))
                & (abs(a * b) > 1)
            )
            middle = np.where(far, 2 / (1 / a + 1 / b), (a + b) / 2)
        z, p = np.insert(z, i + 1, middle), np.insert(p, i + 1, S.lift(middle), axis=0)
    return z, p


def _front(S: Surface) -> Array:
    """Right, up and front. A closed surface is turned about z to show most of its landmarks."""
    if len(S.boundary) or not len(S.landmarks):
        return frame(S._mesh)
    fronts = np.array([[np.sin(t), -np.cos(t), 0] for t in np.arange(12) * np.pi / 6])
    shown = np.tanh(3 * S._mesh.normals[S.landmarks] @ fronts.T).sum(axis=0).round(6)
    front = fronts[shown.argmax()]
    return np.array([np.cross([0, 0, 1], front), [0, 0, 1], front])


@lru_cache(maxsize=4)
def _frame(f: SurfaceMap) -> Array | None:
    """For the target, so that it stands as its source does, however the scan was placed."""
    S, T = f.source, f.target
    assert isinstance(T, Surface)
    if isinstance(S, Surface):
        p = S.vertices[:: len(S.vertices) // 300 + 1]
        q, p, own = f(p), p @ _front(S).T, frame(T._mesh) if len(T.boundary) else _front(S)
    elif len(T.boundary) and shape_of(S).bounded:
        q, own = T.vertices[:: len(T.vertices) // 300 + 1], frame(T._mesh)
        p = np.column_stack([(z := f.inverse(q)).real, z.imag, 0 * z.real])
    else:
        return None
    n = 2 if len(T.boundary) else 3  # a disc goes on facing the viewer
    U, _, V = np.linalg.svd(((p - p.mean(axis=0)).T @ q @ own.T)[:n, :n])
    U[:, -1] *= np.linalg.det(U @ V)
    R = np.eye(3)
    R[:n, :n] = U @ V
    return R @ own if np.trace(R) < 1 + 2 * np.cos(ASKEW) else own
