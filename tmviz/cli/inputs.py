"""Read the two shapes that a command is given, with their marks and landmarks."""

import argparse
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import tmviz

from ..core.domains.checks import MAX_VERTICES
from ..core.domains.domain import check_pair
from ..core.domains.polygon import Polygon
from ..covers.rings.ring import Ring
from ..errors import InputError, listed
from ..files.landmarks import chosen_landmarks, is_present
from ..files.mesh_formats import is_mesh_name
from ..files.outlines import Outline, Reader, raster
from ..files.outlines.specimen import on_shared_landmarks
from ..matching import correspond, matched

ENDS = "source", "target"


def has_surface(options: argparse.Namespace) -> bool:
    """Whether the source or the target is a mesh, judging by the files' names."""
    return any(path and is_mesh_name(path) for path in (options.source, options.target))


def read_with_surface(options: argparse.Namespace) -> list[Any]:
    """Read the source and the target, of which at least one is a surface."""
    if options.match is not None:
        raise InputError("--match is for two outlines. Give a surface its marks or landmarks.")
    if options.hole:
        raise InputError("--hole is for two outlines. Leave it out; --repair fills a scan's holes.")
    return [
        _read_surface(options, which, landmarks)
        if is_mesh_name(getattr(options, which))
        else _read_outline(options, which, MAX_VERTICES, landmarks).polygon
        for which, landmarks in zip(ENDS, _paired_landmarks(options))
    ]


def _read_surface(options: argparse.Namespace, which: str, landmarks: Any) -> tmviz.Surface:
    path, keys = getattr(options, which), ("marked", "landmarks", "name", "part")
    marked, given, name, part = (getattr(options, f"{which}_{key}") for key in keys)
    if part is not None or (name is not None and not isinstance(given, Path)):
        raise InputError(f"{path} is one surface. Leave out --{which}-name and --{which}-part.")
    if np.iscomplexobj(landmarks):
        raise InputError(f"{given} has points of the plane. A surface needs points in space.")
    S = tmviz.read_surface(path, marked, landmarks, repair=options.repair)
    if not len(S.punctures):
        raise InputError(f"{path}: Choose its points with --{which}-landmarks or --{which}-marked.")
    return S


def _landmarks(options: argparse.Namespace, which: str) -> Any:
    """One end's landmarks, as vertex numbers or as a file's points; None if none are given."""
    given, name = (getattr(options, f"{which}_{key}", None) for key in ("landmarks", "name"))
    if isinstance(given, Path):
        return chosen_landmarks(given, name)
    return None if given is None else np.array(given)


def _paired_landmarks(options: argparse.Namespace) -> list[Any]:
    """Both ends' landmarks, without those that either lacks."""
    both = [_landmarks(options, which) for which in ENDS]
    if any(x is None for x in both) or all(is_present(x).all() for x in both):
        return both
    if len(both[0]) != len(both[1]):
        raise InputError(
            f"The source has {len(both[0])} landmarks and the target {len(both[1])}, counting "
            "missing ones. Give both as many."
        )
    shared = is_present(both[0]) & is_present(both[1])
    lost = listed(np.flatnonzero(~shared) + 1)
    warnings.warn(f"Left out landmark {lost}, counted from 1, which not both have.", stacklevel=1)
    return [x[shared] for x in both]


def read_pair(
    options: argparse.Namespace, max_vertices: int, match_if_needed: bool = False
) -> tuple[Polygon, Polygon] | tuple[Ring, Ring]:
    """Read the source and the target as polygons whose marks correspond; with `--hole`, as rings.

    They are matched if `--match` is given. With `match_if_needed`, they are also matched if their
    own marks do not correspond.
    """
    if has_surface(options):
        raise InputError(
            "This command takes outlines in the plane. For surfaces, use tmviz solve, "
            "or tmviz.SurfacePlot in a notebook."
        )
    if options.hole:
        source, target = (_read_ring(options, which, max_vertices) for which in ENDS)
        return source, target
    a, b = (_read_outline(options, x, max_vertices, _landmarks(options, x)) for x in ENDS)
    (P, Q), note = on_shared_landmarks([a.polygon, b.polygon])
    if note:
        warnings.warn(note, stacklevel=1)
    a, b = a._replace(polygon=P), b._replace(polygon=Q)
    if options.match is not None or (match_if_needed and not correspond(a, b)):
        P, Q, note = matched(a.polygon, b.polygon, None if options.match is True else options.match)
        if note:
            warnings.warn(note, stacklevel=1)
        return P, Q
    try:
        check_pair(a.polygon, b.polygon)
    except InputError as error:
        message = str(error).replace(", for example with vertices[::-1]", "")
        raise InputError(f"{message} Or add --match, to have the marks chosen.") from None
    return a.polygon, b.polygon


def _read_ring(options: argparse.Namespace, which: str, max_vertices: int) -> Ring:
    keys, path = ("name", "part", "marked", "landmarks"), getattr(options, which)
    name, part, *marks = (getattr(options, f"{which}_{key}", None) for key in keys)
    if any(option is not None for option in (options.match, *marks)):
        raise InputError(
            "With --hole, both boundaries slide freely. Leave out --match and any marks."
        )
    reader = Reader(path, options.columns, options.decimal, options.tolerance, max_vertices, True)
    ring, notes = reader.ring(name, part)
    if notes:
        warnings.warn(f"{path}: {notes}", stacklevel=1)
    return ring


def _read_outline(
    options: argparse.Namespace, which: str, max_vertices: int, landmarks: Any
) -> Outline:
    """Read the "source" or the "target", and warn of what was left out or changed."""
    name, part, marked = (getattr(options, f"{which}_{key}") for key in ("name", "part", "marked"))
    path = getattr(options, which)
    reader = Reader(path, options.columns, options.decimal, options.tolerance, max_vertices)
    if landmarks is None:
        outline = reader.outline(name, part, marked=marked)
    else:
        _check_plane_landmarks(reader, getattr(options, f"{which}_landmarks"), landmarks)
        name = name if name and len(reader.shapes) > 1 else None  # it may name only the landmarks
        outline = reader.outline(name, part, landmarks, marked=marked)
        if not any(outline.polygon.specimen or ()):
            raise InputError(
                f"{path}: None of the landmarks lies in it, nor three on its outline. Check that "
                "they have its units, and that y runs upwards."
            )
    if outline.notes:
        warnings.warn(f"{path}{f', {name}' if name else ''}: {outline.notes}", stacklevel=1)
    return outline


def _check_plane_landmarks(reader: Reader, given: Any, landmarks: Any) -> None:
    if not np.iscomplexobj(landmarks):
        raise InputError(
            "Vertex numbers and points in space are for surfaces. Give the landmarks of "
            f"{reader.title} as a TPS or .pts file of points in the plane."
        )
    if given.suffix.lower() == ".pts" and raster.is_picture(reader.data):
        raise InputError(
            f"In {given} y runs down from the top of the picture, and in an outline upwards. "
            "Give a TPS file, with the picture's height minus y."
        )
