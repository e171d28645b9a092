"""PLY, OBJ, OFF and STL, through trimesh. It gets the bytes alone, and so opens no other file."""

import io
import re
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..core.numerics.arrays import Array
from ..errors import InputError
from ..files.disk import PathName, write_bytes
from ..files.outlines.text import decode
from .tidy import distinct_rows

KINDS = ("ply", "obj", "off", "stl")
MAX_MEGABYTES = 100  # the most faces take about 70 as the text of an STL file
_STARTS = {
    "ply": r"\A\s*ply\s",
    "off": r"(?m)\A(?:\s*#.*$)*\s*(?:ST)?C?N?OFF",
    "stl": r"(?i)\A\s*solid\b",
    "obj": r"(?m)^[ \t]*v[ \t]+[-+.\d]",
}


def _trimesh(module: str = "") -> Any:
    try:
        return import_module(f"trimesh{module}")
    except ImportError:
        raise InputError(
            "Files of meshes need the library trimesh, which is in the extra tmviz[surfaces]. "
            "Run: pip install trimesh; or in a clone: pip install '.[surfaces]'"
        ) from None


def is_mesh_name(path: PathName) -> bool:
    return Path(path).suffix.lower()[1:] in KINDS


def read_mesh(data: bytes) -> tuple[Array, Array]:
    """The vertices in the file's order, and triangles. The content tells the format."""
    triangulated = _trimesh(".geometry").triangulate_quads
    kind, data = _prepared(data)
    load = getattr(_trimesh(f".exchange.{kind}"), f"load_{kind}")
    try:
        with np.errstate(all="ignore"):
            got = load(
                io.BytesIO(data), skip_materials=True, maintain_order=True, fix_texture=False
            )
            parts = [p for p in got.get("geometry", {0: got}).values() if len(p.get("faces", ()))]
            vertices = [np.array(part["vertices"], float) for part in parts]
            starts = np.cumsum([0, *map(len, vertices)])
            faces = [triangulated(part["faces"]) + start for part, start in zip(parts, starts)]
    except Exception as error:  # trimesh lets every kind through
        mixed = " A binary one must not mix triangles with other faces." * (kind == "ply")
        raise InputError(
            f"This {kind.upper()} file is damaged or cut short ({str(error).rstrip('!.'):.80})."
            f"{mixed} Export it again."
        ) from None
    if not sum(map(len, faces)):
        raise InputError("It has no faces. A cloud of points must be meshed first.")
    V, F = np.concatenate(vertices), np.concatenate(faces)
    if kind == "stl":  # which has three points of its own for each face, and no numbers
        first, which = distinct_rows(V)
        return V[first], which[F]
    return V, F


def _prepared(data: bytes) -> tuple[str, bytes]:
    """The format; and of a text, the plain form that trimesh reads as it is meant."""
    if len(data) >= 84 and len(data) == 84 + 50 * int.from_bytes(data[80:84], "little"):
        return "stl", data
    if re.match(rb"ply\s+format binary", data):
        return "ply", data
    try:
        text = decode(data)
    except InputError:
        text = ""
    kind = next((kind for kind, start in _STARTS.items() if re.search(start, text)), None)
    if not kind:
        raise InputError(
            "It is not a whole PLY, OBJ, OFF or STL file. Export the mesh in one of these formats; "
            "for an outline in the plane, use tmviz.read_polygon."
        )
    lines = (line.partition("#")[0].split() for line in text.replace("\\\n", " ").splitlines())
    rows = _obj(lines) if kind == "obj" else [row for row in lines if row]
    if kind in ("ply", "off"):
        _check_whole(kind, rows)
    if kind == "stl" and not rows[-1][0].lower().startswith("endsolid"):
        raise InputError("This STL file is cut short: it lacks its endsolid. Export it again.")
    return kind, "".join(" ".join(row) + "\n" for row in rows).encode()


def _obj(lines: Any) -> list[list[str]]:
    """Points and faces only: trimesh would renumber the vertices by material and by texture."""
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


def _check_whole(kind: str, rows: list[list[str]]) -> None:
    """trimesh takes what is there, and a mesh that lacks its last faces may still be a disc."""
    if kind == "ply":
        head = rows.index(["end_header"]) + 1 if ["end_header"] in rows else 0
        elements = {row[1]: row[-1] for row in rows[:head] if row[0] == "element" and row[1:]}
    else:
        head = 1 if len(rows[0]) > 1 else 2  # the counts may stand beside the word OFF
        elements = dict(zip(["vertex", "face"], [word for row in rows[:head] for word in row][1:]))
    for name, count in elements.items():
        if not count.isdecimal():
            return  # trimesh refuses that
        part = rows[head : (head := head + int(count))]
        if name == "face":  # each begins with its number of corners
            part = [row for row in part if row[0].isdecimal() and 2 < int(row[0]) < len(row)]
        if len(part) < int(count):
            raise InputError(
                f"This {kind.upper()} file is damaged or cut short: its header promises {count} "
                f"lines of the kind {name!r:.20}, and {len(part)} are there. Export it again."
            )


def write_mesh(path: PathName, vertices: Array, faces: Array) -> None:
    if not is_mesh_name(path):
        raise InputError(f"Cannot write {Path(path).name}. End the name in .{', .'.join(KINDS)}.")
    kind = Path(path).suffix.lower()[1:]
    places = max(15 - int(np.log10(np.abs(vertices).max())), 1)  # it counts decimal places
    options: dict[str, Any] = {"digits": places} if kind in ("obj", "off") else {}
    options |= {"header": None} if kind == "obj" else {}
    data = _trimesh().Trimesh(vertices, faces, process=False).export(file_type=kind, **options)
    write_bytes(path, data.encode() if isinstance(data, str) else data)
