import io
import json
import warnings
from math import inf, pi
from pathlib import Path

import numpy as np
import pytest
import shapely

from tests import shapes
from tmviz import InputError, Polygon, read_polygon

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())
PENTAGON = Polygon([0, 3, 4.25 + 2j, 1.5 + 3.125j, -1 + 1j])
RING = "[[0, 0], [3, 0], [0, 2], [0, 0]]"
HOLE = "[[0.2, 0.2], [1, 0.2], [0.2, 1], [0.2, 0.2]]"


def read(text, **options):
    return read_polygon(io.StringIO(text), **options)


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg">\n{body}</svg>'


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.suffix)
def test_samples_from_any_source_in_any_encoding(path):
    assert read_polygon(path) == read_polygon(str(path)) == PENTAGON
    with path.open(encoding="utf-8") as file:
        assert read_polygon(file, [0, 1, 3]).marked.tolist() == [0, 1, 3]
    text = "\r\n" + path.read_text("utf-8").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman", "gb18030"):
        assert read_polygon(io.BytesIO(text.encode(encoding))) == PENTAGON


@pytest.mark.parametrize(
    "text",
    [
        '[{"Y": 0, "X": 0, "label": "a"}, {"x": 3, "y": 0}, {"x": "0", "y": "2"}]',
        '{"x": 0, "y": 0}\n{"x": 3, "y": 0}\n{"x": 0, "y": 2}',
        "[0, 0]\n[3, 0]\n[0, 2]",
        '{"y": [0, 0, 2], "x": [0, 3, 0]}',
        '[0, 3, "2i"]',
        '// mine\n{"name": "a // [b,]", "vertices": [[0, 0], /* c */ [3, 0], [0, 2],],}',
        f'{{"data": {{"points": {RING}}}}}',
        f"[{RING}]",
        f'{{"type": "MultiPolygon", "coordinates": [[{RING}]]}}',
        '{"type": "LineString", "coordinates": [[0, 0, 5], [3, 0, 6], [0, 2, 7]]}',
        '{"features": [{"geometry": null}, {"geometry": {"type": "Point", "coordinates": [1, 1]}},'
        f'{{"geometry": {{"type": "Polygon", "coordinates": [{RING}]}}}}]}}',
        "polygon((0 0,3 0,\n0 2))",
        "SRID=25832;MULTIPOLYGON Z (((0 0 1, 3 0 1, 0 2 1, 0 0 1)))",
        "GEOMETRYCOLLECTION (POINT (1 1), POLYGON ((0 0, 3 0, 0 2, 0 0)))",
        "LINEARRING (0 0, 3 0, 0 2, 0 0)",
        'WKT,name\n"POLYGON ((0 0,3 0,0 2,0 0))",a (b)',
        svg('<polygon points="0,0 3,0 0-2"/><circle r="1"/><rect width="100%" height="100%"/>'),
        svg('<defs><path d="M0 0C1 1 2 2 3 3"/></defs><polyline points="0 0,3 0,0 -2"/>'),
        svg('<g style="display: none"><rect width="1" height="1"/></g><path d="M0 0H3L0-2Z"/>'),
        svg('<path d="m0 0 3 0-3-2v2z"/>'),
        svg('<g transform="scale(3 -2)"><path transform="translate(-1)" d="M1 0 2 0 1 1"/></g>'),
        '<!DOCTYPE svg [<!ENTITY n "a:b">]><s:svg xmlns:s="&n;"><s:path d="M0 0h3L0-2"/></s:svg>',
    ],
)
def test_forms_of_one_triangle(text):
    assert read(text) == Polygon([0, 3, 2j])


@pytest.mark.parametrize(
    ("transform", "image"),
    [
        ("rotate(90 1 0)", lambda z: 1 - 1j * (z - 1)),
        ("skewX(45)", lambda z: z - z.imag),
        ("skewY(45)", lambda z: z - 1j * z.real),
        ("translate(1,2) scale(2)", lambda z: 2 * z + 1 - 2j),
        ("matrix(2 0 0 1 0 5)", lambda z: z + z.real - 5j),
    ],
)
def test_svg_transforms_apply_and_y_points_up(transform, image):
    P = read(svg(f'<rect x="1" width="3" height="2" transform="{transform}"/>'))
    np.testing.assert_allclose(P.vertices, image(np.array([1, 4, 4 - 2j, 1 - 2j])), atol=1e-14)


def test_a_japanese_label_may_end_in_the_byte_of_a_backslash():
    text = f'{{"name": "表", "points": {RING}}}'
    assert read_polygon(io.BytesIO(text.encode("cp932"))) == Polygon([0, 3, 2j])


def test_a_relative_path_closes_exactly():
    assert len(read(svg('<path d="m.1.2 .2 0 0 .7-.2-.7"/>')).vertices) == 3


def test_json_may_give_the_other_arguments():
    given = {"marked": [0, 1, 2], "angles": [pi / 2, 0, pi / 2], "landmarks": [[1, 0.5]]}
    text = json.dumps({"vertices": [[0, 0], "inf", [0, 1]], **given})
    assert read(text) == read("0,0\ninf\n0,1", **given) == Polygon([0, inf, 1j], **given)
    assert read(text, marked=[1, 2, 0]).marked.tolist() == [1, 2, 0]


@pytest.mark.parametrize(
    "text",
    [
        svg('<path d="M5 5h1v1z M0 0H3L0-2Z"/>'),
        svg('<path d="M0 0Q1 1 2 2"/><path d="M0 0H3L0-2Z"/>'),
        "MULTIPOLYGON (((5 5, 6 5, 6 6, 5 5)), ((0 0, 3 0, 0 2, 0 0)))",
        f"[[[5, 5], [6, 5], [6, 6]], {RING}]",
    ],
)
def test_one_of_several_parts_can_be_chosen(text):
    assert read(text, part=1) == Polygon([0, 3, 2j])
    with pytest.raises(InputError, match="no part 2"):
        read(text, part=2)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f"[{RING}, {HOLE}]", "1 hole"),
        (f'{{"type": "Polygon", "coordinates": [{RING}, {HOLE}]}}', "1 hole"),
        ("POLYGON ((0 0, 3 0, 0 2, 0 0), (.1 .1, 1 .1, .1 1, .1 .1))", "1 hole"),
        ("MULTIPOLYGON (((5 5, 6 5, 6 6, 5 5)), ((0 0, 3 0, 0 2, 0 0)))", "1 smaller piece"),
    ],
)
def test_holes_and_islands_are_left_out_with_a_warning(text, words):
    with pytest.warns(UserWarning, match=f"Left out {words}"):
        assert read(text) == Polygon([0, 3, 2j])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"[[[5, 5], [6, 5], [6, 6]], {RING}]", "2 shapes"),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0, 4 0, 4 4, 0 4, 0 0))", "circular arcs"),
        (svg('<polygon points="0,0 3,0 1,abc"/>'), "line 2: 'abc' is not a number"),
        (svg('<polygon points="0,0 3,0 1,1 2"/>'), "too few"),
        (svg("<title>hello</title>"), "no polygon"),
        (svg("<polygon>"), "damaged at line 2"),
        ('<!DOCTYPE a [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><a>&b;</a>', "entities"),
        ("[[0, 0], [3, 0], [0, 2],\n[0,", "damaged at line 2"),
        ('[[0, 0], [3, "abc"], [0, 2]]', "Vertex 1, .*abc.* is no point"),
        ("[[0, 0], [3, NaN], [0, 2]]", "Vertex 1"),
        ("[[0, 0], [3, true], [0, 2]]", "Vertex 1"),
        ("[[1, 0, 0], [2, 3, 0], [3, 0, 2]]", "Vertex 0"),
        ('{"x": [0, 1, 2], "y": [0, 1]}', "3 x and 2 y"),
        ('{"format": "tmviz"}', "tmviz.load"),
        ("\nPOLYGON ((0 0, 3 0, 0 2", "WKT from line 2 on is damaged"),
        ("POLYGON ((0 0, 3 x, 0 2, 0 0))", "damaged.*'x'"),
        ("POLYGON EMPTY", "at least 3"),
        ("0,0\n1,1\n0,0", "at least 3 distinct vertices; this has 2"),
        ("0,0\n1,1\n2,2", "no area.*lines 1, 2 and 3"),
        ("0,0\n4,0\n4,4\n2,0\n0,4", "touches itself: edge 0"),
        ("PK\x03\x04\0\0", "Export a spreadsheet as CSV"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0\n" * 8_000_001, "limit of 32 MB"),
        ("0,0\n" * 300_000, "300,000 rows, and the limit is 200,000"),
        ("1+2j," * 500_000, "limit is 200,000"),
        ("[0]," * 1_100_000, "limit is 1,000,000"),
        (json.dumps([[i, i] for i in range(210_000)]), "limit is 200,000"),
        (svg(f'<path d="M0 0{"h1v1" * 110_000}"/>'), "limit is 200,000"),
        ("#\n" * 100_000, "limit of 20000 comments"),
        ("[" * 100_000, "limit of 64"),
        ("<g>" * 100_000, "limit of 64"),
        ("GEOMETRYCOLLECTION(" * 100_000, "limit of 64"),
    ],
    ids=range(10),
)
def test_limits_are_stated(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_errors_and_warnings_name_the_file_and_its_lines(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("x,y\n0,0\n0,0\n\n2,0\n0,1\n2,1")
    with pytest.raises(InputError, match=r"a\.csv: .*crosses") as caught:
        read_polygon(path)
    assert caught.value.edges == (1, 3) and "lines 2, 5, 6 and 7" in str(caught.value)
    path.write_text("x,y\n0,0\n2,0\n2,0\n2,1\n0,1\n0,0")
    with pytest.warns(UserWarning, match=r"a\.csv: Dropped vertex 2 \(line 4\)") as warned:
        assert read_polygon(path, [0, 3, 4]) == Polygon([0, 2, 2 + 1j, 1j], [0, 2, 3])
    assert [warning.filename for warning in warned] == [__file__]


def test_what_is_no_file(tmp_path):
    for source, message in (
        (tmp_path / "absent.csv", "absent.csv: Cannot read it"),
        (tmp_path, "Cannot read it"),
        ("0,0\n1,0\n0,1", "StringIO"),
        (b"0,0", "BytesIO"),
        (io.TextIOWrapper(io.BytesIO(b"\xff\xfe"), "utf-8"), "'rb'"),
    ):
        with pytest.raises(InputError, match=message):
            read_polygon(source)


def test_random_polygons_keep_every_digit_in_every_format():
    rng = np.random.default_rng(2)
    for _ in range(30):
        z = (shapes.star(rng, rng.integers(5, 12)) + rng.normal()) * 10.0 ** rng.integers(-9, 10)
        xy = np.c_[z.real, z.imag].tolist()
        for text in (
            json.dumps(xy, indent=rng.choice([None, 1])),
            json.dumps(shapely.geometry.mapping(shapely.Polygon(xy))),
            f"POLYGON (({', '.join(f'{x} {y}' for x, y in [*xy, xy[0]])}))",
            svg(f'<polygon points="{" ".join(f"{x},{-y}" for x, y in xy)}"/>'),
            "\n".join(map(str, z.tolist())),
            str(z.tolist()).replace("j", "i"),
        ):
            with warnings.catch_warnings(action="error"):
                assert read(text) == Polygon(z), text
