"""Read and write meshes in PLY, OBJ, OFF and STL, through the optional library trimesh.

trimesh is given a file's bytes and not its path, so it opens no other file, such as a texture.
"""

import io
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import InputError
from ..surfaces.polyhedron import Polyhedron, dot, unit
from ..surfaces.tidy import checked_arrays, distinct_rows, is_degenerate
from ..surfaces.topology import point_text
from .filesystem import PathName, write_bytes
from .foreign import check_not_foreign
from .outlines.text import decode

MESH_FORMATS = ("ply", "obj", "off", "stl")
MAX_MEGABYTES = 100  # a mesh with the most faces allowed takes about 70 as a text STL file
FOLDED_COSINE = -0.99  # between two neighbours' normals: below it, one triangle lies on the other
# A pattern that identifies the text form of each format.
_SIGNATURES = {
    "ply": r"\A\s*ply\s",
    "off": r"(?m)\A(?:\s*#.*$)*\s*(?:ST)?C?N?OFF",
    "stl": r"(?i)\A\s*solid\b",
    "obj": r"(?m)^[ \t]*v[ \t]+[-+.\d]",
}


def _trimesh(module: str = "") -> Any:
    """Import trimesh, or a submodule such as ".geometry"; or say how to install it."""
    try:
        return import_module(f"trimesh{module}")
    except ImportError:
        raise InputError(
            "Files of meshes need the library trimesh, which is in the extra tmviz[surfaces]. "
            "Run: pip install trimesh; or in a clone: pip install '.[surfaces]'"
        ) from None


def is_mesh_name(path: PathName) -> bool:
    """Whether the path's suffix is that of a mesh format."""
    return Path(path).suffix.lower()[1:] in MESH_FORMATS


def read_mesh(data: bytes) -> tuple[Array, Array]:
    """Parse a file's content, from which the format is told.

    Returns the vertices in the file's order, with shape (n, 3), and the triangles as rows of three
    vertex numbers.
    """
    check_not_foreign(data)
    _trimesh()
    kind, data, face_count = _normalized(data)
    causes = []
    for content in dict.fromkeys([data, data.removesuffix(b"\n"), data.removesuffix(b"\r\n")]):
        try:  # some programs end a binary file with a line break
            V, F = _load_with_trimesh(kind, content)
            break
        except Exception as error:  # trimesh raises errors of many kinds
            detail = f" ({str(error).rstrip('!.'):.80})"
            causes.append(detail if isinstance(error, ValueError) else "")
    else:
        binary = b" binary" in data[:20]
        mixed = " A binary one must not mix triangles with other faces." if binary else ""
        raise InputError(
            f"This {kind.upper()} file is damaged or cut short{causes[0]}.{mixed} Export it again."
        )
    if not len(F):
        raise InputError("It has no faces. A cloud of points must be meshed first.")
    if kind == "stl":  # it lists three points for each face, so equal points must be merged
        first, which = distinct_rows(V)
        return V[first], which[F]
    if len(F) > face_count:  # some faces were cut into triangles
        _check_fans(*checked_arrays(V, F))
    return V, F


@np.errstate(all="ignore")
def _load_with_trimesh(kind: str, data: bytes) -> tuple[Array, Array]:
    """The vertices and triangles. Both are empty if the file has no faces."""
    load = getattr(_trimesh(f".exchange.{kind}"), f"load_{kind}")
    loaded = load(io.BytesIO(data), skip_materials=True, maintain_order=True, fix_texture=False)
    (mesh,) = loaded.get("geometry", {0: loaded}).values() or [{}]
    if not len(mesh.get("faces", ())):
        return np.zeros(0), np.zeros(0)
    return np.array(mesh["vertices"], float), _trimesh(".geometry").triangulate_quads(mesh["faces"])


def _check_fans(V: Array, F: Array) -> None:
    """Refuse a mesh in which a face with over three corners was triangulated wrongly.

    trimesh cuts a face into a fan of triangles, which can fold back on itself if the face is not
    convex.
    """
    mesh = Polyhedron(V, F)
    normals, (tail, _), side = unit(mesh.vector_areas), mesh.ends, np.flatnonzero(mesh.twin >= 0)
    twin, has_area = mesh.twin[side], ~is_degenerate(mesh)
    cosines = dot(normals[side // 3], normals[twin // 3])
    folded = (cosines < FOLDED_COSINE) & has_area[side // 3] & has_area[twin // 3]
    if len(bad := tail[side[folded & (tail[side] != tail[twin])]]):
        raise InputError(
            f"A face at vertex {bad[0]} {point_text(V[bad[0]])} has over three corners and is not "
            "convex. Export the mesh with triangles only.",
            np.unique(bad),
        )


def _normalized(data: bytes) -> tuple[str, bytes, int]:
    """Identify the format, and rewrite the content in a plain form that trimesh reads correctly.

    Returns the format, the new content, and the number of faces before triangulation. For a text
    STL file, which has only triangles, that number is 0.
    """
    count = int.from_bytes(data[80:84], "little")
    if count and 0 <= len(data) - (end := 84 + 50 * count) < 50:  # some programs pad it
        return "stl", data[:end], count
    if re.match(rb"ply\s+format binary", data):
        found = re.search(rb"(?m)^element face (\d{1,12})", data)
        return "ply", data, int(found[1]) if found else 0
    try:
        text = decode(data)
    except InputError:
        text = ""
    kind = next((kind for kind, start in _SIGNATURES.items() if re.search(start, text)), None)
    if not kind:
        raise InputError(
            "It is not a whole PLY, OBJ, OFF or STL file. Export the mesh in one of these formats; "
            "for an outline in the plane, use tmviz.read_polygon."
        )
    text = re.sub(r"\AOFF(?=\d)", "OFF ", text)  # some programs leave out the line break
    lines = (line.partition("#")[0].split() for line in text.replace("\\\n", " ").splitlines())
    rows = [row for row in lines if row and row[0] not in ("comment", "obj_info")]
    if kind in ("ply", "off"):
        count = _checked_face_count(kind, rows)
    else:
        rows = _obj_rows(rows) if kind == "obj" else _stl_rows(rows)
        count = sum(row[0] == "f" for row in rows)
    return kind, "".join(" ".join(row) + "\n" for row in rows).encode(), count


def _stl_rows(rows: list[list[str]]) -> list[list[str]]:
    """Keep only the vertices, as one solid, because trimesh finds keywords even in names."""
    if not rows[-1][0].lower().startswith("endsolid"):
        raise InputError("This STL file is cut short: it lacks its endsolid. Export it again.")
    points = [row for row in rows if row[0].lower() == "vertex"]
    if len(points) != 3 * sum(row[0].lower() == "facet" for row in rows):
        raise InputError("This STL file is damaged: a facet lacks a vertex. Export it again.")
    return [["solid"], *points, ["endsolid"]]


def _obj_rows(lines: list[list[str]]) -> list[list[str]]:
    """Keep only vertices and faces, or trimesh renumbers the vertices by material and texture."""
    points: list[list[str]] = []
    faces = []
    for row in lines:
        if row[:1] == ["v"] and len(row) > 3:
            points.append(row[:4])
        elif row[:1] in (["v"], ["f"]):
            words = [word.partition("/")[0] for word in row[1:]]
            if len(words) < 3 or not all(re.fullmatch(r"-?[1-9]\d{0,9}", word) for word in words):
                raise InputError(
                    f"Cannot read the line {' '.join(row)!r:.60}. A vertex has three coordinates, "
                    "and a face three or more vertex numbers, which count from 1."
                )
            # A negative number counts back from the last vertex so far.
            faces.append([i if i > 0 else len(points) + 1 + i for i in map(int, words)])
    for number, face in enumerate(faces):
        if not 0 < min(face) <= max(face) <= len(points):
            raise InputError(
                f"Face {number} names no vertex: there are {len(points)}. Export the file again."
            )
    return points + [["f", *map(str, face)] for face in faces]


def _checked_face_count(kind: str, rows: list[list[str]]) -> int:
    """The number of faces in a text PLY or OFF file, whose lines must agree with its header.

    trimesh accepts a file that is cut short. A closed mesh without its last faces could then pass
    for a topological disk.
    """
    if kind == "ply":
        head = rows.index(["end_header"]) + 1 if ["end_header"] in rows else 0
        elements = {row[1]: row[-1] for row in rows[:head] if row[0] == "element" and row[1:]}
    else:
        head = 1 if len(rows[0]) > 1 else 2  # the counts may stand beside the word OFF
        elements = dict(zip(["vertex", "face"], [word for row in rows[:head] for word in row][1:]))
    for name, count in elements.items():
        if not count.isdecimal():
            return 0  # trimesh refuses that
        part = rows[head : (head := head + int(count))]
        if name == "face":  # each begins with its number of corners
            part = [row for row in part if row[0].isdecimal() and 2 < int(row[0]) < len(row)]
        if len(part) < int(count):
            raise InputError(
                f"This {kind.upper()} file is damaged or cut short: its header promises {count} "
                f"lines of the kind {name!r:.20}, and {len(part)} are there. Export it again."
            )
    if elements and any(row[0].isdecimal() for row in rows[head:]):
        raise InputError(
            f"This {kind.upper()} file is damaged: it has more lines than its "
            "header promises. Correct the counts there."
        )
    return int(elements.get("face", 0))


def write_mesh(path: PathName, vertices: Array, faces: Array) -> None:
    """Write a triangle mesh, in the format that the path's suffix names."""
    if not is_mesh_name(path):
        raise InputError(
            f"Cannot write {Path(path).name}. End the name in .{', .'.join(MESH_FORMATS)}."
        )
    kind = Path(path).suffix.lower()[1:]
    places = max(15 - int(np.log10(np.abs(vertices).max())), 1)  # trimesh wants decimal places
    options: dict[str, Any] = {"digits": places} if kind in ("obj", "off") else {}
    options |= {"header": None} if kind == "obj" else {}
    data = _trimesh().Trimesh(vertices, faces, process=False).export(file_type=kind, **options)
    write_bytes(path, data.encode() if isinstance(data, str) else data)
