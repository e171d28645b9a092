"""Read and write meshes in PLY, OBJ, OFF and STL, through the optional library trimesh.

trimesh is given a file's bytes and not its path, so it opens no other file, such as a texture.
"""

import io
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import InputError
from ..surfaces.polyhedron import Polyhedron, dot
from ..surfaces.spanning import spanning_triangles
from ..surfaces.tidy import checked_arrays, distinct_rows, is_degenerate
from .filesystem import PathName, write_bytes
from .foreign import check_not_foreign
from .outlines.text import decode

MESH_FORMATS = ("ply", "obj", "off", "stl")
MAX_MEGABYTES = 100  # a mesh with the most faces allowed takes about 70 as a text STL file
MAX_CORNERS = 20_000  # of a face that is not convex; the time to cut it up grows with their square
# A pattern that identifies the text form of each format.
_SIGNATURES = {
    "ply": r"\A\s*ply\s",
    "off": r"(?m)\A(?:\s*#.*$)*\s*(?:ST)?C?N?OFF",
    "stl": r"(?i)\A\s*solid\b",
    "obj": r"(?m)^[ \t]*v[ \t]+[-+.\d]",
}
Polygons = list[list[int]]  # faces with any number of corners, by vertex numbers from 0


def _trimesh(module: str = "") -> Any:
    """Import trimesh, or a submodule such as ".exchange.ply"; or say how to install it."""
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
    kind, data, polygons = _normalized(data)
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
    if not len(F) or F.shape[1] < 3:
        raise InputError("It has no faces. A cloud of points must be meshed first.")
    if kind == "stl":  # it lists three points for each face, so equal points must be merged
        first, which = distinct_rows(V)
        return V[first], which[F]
    if F.shape[1] > 3 or max(map(len, polygons), default=3) > 3:
        F = _triangulated(V, polygons or F.tolist())
    return V, F


@np.errstate(all="ignore")
def _load_with_trimesh(kind: str, data: bytes) -> tuple[Array, Array]:
    """The vertices, and the faces as rows of one length. Both are empty if there is no face."""
    load = getattr(_trimesh(f".exchange.{kind}"), f"load_{kind}")
    loaded = load(io.BytesIO(data), skip_materials=True, maintain_order=True, fix_texture=False)
    (mesh,) = loaded.get("geometry", {0: loaded}).values() or [{}]
    if not len(mesh.get("faces", ())):
        return np.zeros(0), np.zeros(0)
    return np.array(mesh["vertices"], float), np.array(mesh["faces"], np.int64, ndmin=2)


def _triangulated(V: Array, polygons: Polygons) -> Array:
    """Cut each face into a fan of triangles; or otherwise, if that would fold back on itself."""
    by_size = defaultdict(list)
    for polygon in polygons:
        by_size[len(polygon)].append(polygon)
    parts = []
    for n, faces in by_size.items():
        fans = np.array(faces)[:, [[0, i, i + 1] for i in range(1, n - 1)]]
        mesh = Polyhedron(*checked_arrays(V, fans.reshape(-1, 3)))
        areas, has_area = mesh.vector_areas.reshape(fans.shape), ~is_degenerate(mesh)
        backwards = dot(areas, areas.sum(axis=1, keepdims=True)) <= 0
        for i in np.flatnonzero((backwards & has_area.reshape(-1, n - 2)).any(axis=1)):
            if n > MAX_CORNERS:
                raise InputError(f"A face has {n:,} corners. Export the mesh with triangles only.")
            fans[i] = np.array(faces[i])[spanning_triangles(V[faces[i]])]
        parts.append(fans.reshape(-1, 3))
    return np.vstack(parts)


def _normalized(data: bytes) -> tuple[str, bytes, Polygons]:
    """Identify the format, and rewrite the content in a plain form that trimesh reads correctly.

    Returns the format, the new content, and the faces of a text file that numbers its vertices.
    trimesh would cut those into fans, which is wrong where they are not convex.
    """
    count = int.from_bytes(data[80:84], "little")
    if count and 0 <= len(data) - (end := 84 + 50 * count) < 50:  # some programs pad it
        return "stl", data[:end], []
    if re.match(rb"ply\s+format binary", data):
        head, end_header, body = data.partition(b"end_header")  # comments have any encoding
        return "ply", re.sub(rb"(?m)^(comment|obj_info).*\n", b"", head) + end_header + body, []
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
        polygons = [_take_polygon(row) for row in _checked_face_rows(kind, rows)]
    else:
        rows, polygons = _obj_rows(rows) if kind == "obj" else (_stl_rows(rows), [])
    return kind, "".join(" ".join(row) + "\n" for row in rows).encode(), polygons


def _take_polygon(row: list[str]) -> list[int]:
    """The corners of a face in PLY or OFF. The row keeps the first three, for trimesh."""
    corners = row[1 : int(row[0]) + 1]
    if not all(word.isascii() and word.isdecimal() and len(word) < 12 for word in corners):
        raise InputError(f"The face {' '.join(row)!r:.60} is damaged. Export the file again.")
    row[: len(corners) + 1] = "3", *corners[:3]
    return list(map(int, corners))


def _stl_rows(rows: list[list[str]]) -> list[list[str]]:
    """Keep only the vertices, as one solid, because trimesh finds keywords even in names."""
    if not rows[-1][0].lower().startswith("endsolid"):
        raise InputError("This STL file is cut short: it lacks its endsolid. Export it again.")
    points = [row for row in rows if row[0].lower() == "vertex"]
    if len(points) != 3 * sum(row[0].lower() == "facet" for row in rows):
        raise InputError("This STL file is damaged: a facet lacks a vertex. Export it again.")
    return [["solid"], *points, ["endsolid"]]


def _obj_rows(lines: list[list[str]]) -> tuple[list[list[str]], Polygons]:
    """The rows of only vertices and triangles, and the whole faces.

    With any more, trimesh renumbers the vertices by material and texture.
    """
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
    triangles = [["f", *map(str, face[:3])] for face in faces]
    return points + triangles, [[i - 1 for i in face] for face in faces]


def _checked_face_rows(kind: str, rows: list[list[str]]) -> list[list[str]]:
    """The rows of the faces in a text PLY or OFF file, whose lines must agree with its header.

    trimesh accepts a file that is cut short. A closed mesh without its last faces could then pass
    for a topological disk.
    """
    if kind == "ply":
        head = rows.index(["end_header"]) + 1 if ["end_header"] in rows else 0
        elements = {row[1]: row[-1] for row in rows[:head] if row[0] == "element" and row[1:]}
    else:
        head = 1 if len(rows[0]) > 1 else 2  # the counts may stand beside the word OFF
        elements = dict(zip(["vertex", "face"], [word for row in rows[:head] for word in row][1:]))
    faces = []
    for name, count in elements.items():
        if not count.isdecimal():
            return []  # trimesh refuses that
        part = rows[head : (head := head + int(count))]
        if name == "face":  # each begins with its number of corners
            faces = part = [
                row for row in part if row[0].isdecimal() and 2 < int(row[0]) < len(row)
            ]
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
    return faces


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
    mesh = _trimesh().Trimesh(vertices, faces, process=False)
    data = _double_ply(vertices, faces) if kind == "ply" else mesh.export(file_type=kind, **options)
    write_bytes(path, data.encode() if isinstance(data, str) else data)


def _double_ply(vertices: Array, faces: Array) -> bytes:
    """A binary PLY file in double precision, which trimesh cannot write."""
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(vertices)}",
        *(f"property double {axis}" for axis in "xyz"),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    rows = np.empty(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    rows["count"], rows["corners"] = 3, faces
    return "\n".join(header).encode() + vertices.astype("<f8").tobytes() + rows.tobytes()
