"""A format that is not read is named, with the way in."""

import io

import pytest

from tmviz import InputError, read_polygon, read_surface

PLY = b"ply\nformat binary_little_endian 1.0\nelement vertex 0\nelement tristrips 1\nend_header\n"


@pytest.mark.parametrize("read", [read_polygon, read_surface])
@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"0\nSECTION\n2\nENTITIES\n0\nEOF\n", "DXF.*ezdxf"),
        (b"999\r\nby a program\r\n  0\r\nSECTION\r\n", "DXF.*ezdxf"),
        (b"\0\0\x27\x0a" + bytes(96), "shapefile.*geopandas"),
        (b"\xff\xff\xfecreated by nobody\n\n", "FreeSurfer.*nibabel"),
        (b'<?xml version="1.0"?>\n<GIFTI Version="1.0"/>', "GIFTI.*nibabel"),
        (PLY, "triangle strips.*as triangles"),
        (b"# vtk DataFile Version 3.0\n", "VTK.*PLY"),
    ],
)
def test_the_format_is_named(read, content, words):
    with pytest.raises(InputError, match=words):
        read(io.BytesIO(content))
