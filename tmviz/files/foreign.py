"""Recognise formats that tmviz does not read, so that the refusal can give the way in."""

import re

from ..errors import InputError

_AS_SURFACE = "and give its vertices and faces to tmviz.Surface"
_GEOPANDAS = "Read it with geopandas.read_file, and give the result to tmviz.read_shapes."
_EZDXF = "Read it with ezdxf, and give a polyline's points to tmviz.Polygon; or export it as SVG."
_EXPORT = "Export its mesh as PLY, OBJ, OFF or STL."
HEAD_BYTES = 2000  # every signature lies within so many
# Each format's signature, which must match at the start; its name; and the remedy.
_FORMATS = [
    (rb"\0\0\x27\x0a\0{20}", "a shapefile", _GEOPANDAS),
    (rb"SQLite format 3\0", "a GeoPackage or another SQLite database", _GEOPANDAS),
    (rb"AutoCAD Binary DXF|\s*+(?:999\s++.*\s++)*+0\s++SECTION\s", "a DXF drawing", _EZDXF),
    (rb"AC10\d\d\0", "a DWG drawing", "Export it as SVG."),
    (
        rb"\xff\xff[\xfd-\xff]",
        "a FreeSurfer file",
        f"Read a surface with nibabel.freesurfer.read_geometry, {_AS_SURFACE}.",
    ),
    (
        rb"(?s)\s*<.*?<GIFTI\b",
        "a GIFTI file",
        f"Read a surface with nibabel.load(path).agg_data(), {_AS_SURFACE}.",
    ),
    (
        rb"(?s)ply\s.*?\selement tristrips [1-9]",
        "a PLY file of triangle strips",
        "Export it as triangles, for example from MeshLab.",
    ),
    (rb"(?s)# vtk DataFile|\s*<.{0,100}?VTKFile\b", "a VTK file", _EXPORT),
    (rb"glTF[\1\2]\0", "a glTF file", _EXPORT),
]


def check_not_foreign(data: bytes) -> None:
    """Raise an `InputError` that names the format, if the content is in one of those above."""
    head = data[:HEAD_BYTES].removeprefix(b"\xef\xbb\xbf")
    for signature, name, remedy in _FORMATS:
        if re.match(signature, head):
            raise InputError(f"This is {name}, which tmviz does not read. {remedy}")
