import io
import json
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from tmviz import InputError, Polygon, read_polygon, read_shapes

pytestmark = pytest.mark.filterwarnings("error")


def box(w, h=1, x=0):
    return [[x, 0], [x + w, 0], [x + w, h], [x, h], [x, 0]]


def feature(name, *pieces, **properties):
    geometry = {"type": "MultiPolygon", "coordinates": list(pieces)}
    return {"type": "Feature", "properties": {"NAME": name, **properties}, "geometry": geometry}


WORLD = {
    "type": "FeatureCollection",
    "name": "world",
    "features": [
        feature("Côte Est", [box(1, x=9)], [box(3)], ISO_A3="CES"),
        feature("Second", [box(2)], continent="Lake"),
        feature("Lake", [box(4)]),
        feature("Lake", [box(5)]),
        feature(None, [box(6)]),
    ],
}


def read(content, **options):
    text = content if isinstance(content, str) else json.dumps(content)
    return read_polygon(io.StringIO(text), **options)


def test_a_shape_is_found_by_name_in_any_case():
    assert read(WORLD, name=" second") == Polygon(box(2))
    assert read(WORLD, name="lake (2)") == Polygon(box(5))
    for name in ("COTE EST", "ces"):
        with pytest.warns(UserWarning, match="1 smaller piece with 25% of the area"):
            assert read(WORLD, name=name) == Polygon(box(3))


def test_parts_count_the_pieces_of_the_file_or_of_the_named_shape():
    assert read(WORLD, part=2) == Polygon(box(2))
    assert read(WORLD, name="Côte Est", part=0) == Polygon(box(1, x=9))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        (None, "5 shapes: 'Côte Est', 'Second', .*name="),
        ("Secnod", "nearest names are 'Second'"),
        ("Lake", r"2 shapes are called 'Lake'. Choose from 'Lake \(1\)', 'Lake \(2\)'"),
    ],
)
def test_a_miss_lists_names(name, words):
    with pytest.raises(InputError, match=words):
        read(WORLD, name=name)


def test_all_shapes_of_a_collection_or_a_folder(tmp_path):
    (tmp_path / "world.geojson").write_text(json.dumps(WORLD))
    with pytest.warns(UserWarning, match="Changed 1 of 5 shapes:\n  Côte Est: Left out"):
        shapes = read_shapes(tmp_path / "world.geojson")
    assert list(shapes) == ["Côte Est", "Second", "Lake (1)", "Lake (2)", "4"]
    assert [np.ptp(P.vertices.real) for P in shapes.values()] == [3, 2, 4, 5, 6]
    (tmp_path / "a.csv").write_text("0,0\n1,0\n0,1")
    (tmp_path / "bow.csv").write_text("0,0\n1,1\n1,0\n0,1")
    (tmp_path / "notes.md").write_text("Not a shape.")
    with pytest.warns(UserWarning) as warned:
        assert list(read_shapes(tmp_path)) == ["a", *shapes]
    assert "Could not read 1 of 7" in str(warned[0].message) and "bow" in str(warned[0].message)


def test_objects_with_a_geo_interface():
    assert read_polygon(shapely.Polygon(box(2))) == Polygon(box(2))
    for source in (WORLD, SimpleNamespace(__geo_interface__=WORLD)):
        assert read_polygon(source, name="Second") == Polygon(box(2))
    with pytest.warns(UserWarning, match="1 hole, now filled"):
        assert read_polygon(shapely.Polygon(box(9, 9), [[(1, 1), (2, 1), (1, 2)]])) == Polygon(
            box(9, 9)
        )


KML = """<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>All</name>
<Placemark><name>Pin</name><Point><coordinates>1,1</coordinates></Point></Placemark>
<Folder><Placemark><name><![CDATA[Field]]></name><Polygon><outerBoundaryIs><LinearRing><coordinates>
  0,0,5 2,0,5 2, 1,5
  0,1,5 0,0,5
</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></Folder>
<Placemark><ExtendedData><Data name="NAME"><value>Walk</value></Data></ExtendedData>
<LineString><coordinates>0,0 3,0 3,1 0,1</coordinates></LineString></Placemark></Document></kml>"""


def test_kml():
    assert read_shapes(io.StringIO(KML)) == {"Field": Polygon(box(2)), "Walk": Polygon(box(3))}
    with pytest.raises(InputError, match=r"line 3: '2;0,5' is no point"):
        read(KML.replace("2,0,5", "2;0,5"), name="field")


TPS = """LM=5
400 200
0 0
200,5 1
100 100
0 200
OUTLINES=1
POINTS=4
0 0
0 200
400 200
400 0
IMAGE=C:\\bones\\jaw.jpg
ID=7
SCALE=0.01
LM=0
CURVES=2
POINTS=3
0 0
3 0
3 1
POINTS=3
0 0
0 1
3 1
ID=curves
lm=3
0 0
1 0
0 1
ID=bare
"""


def test_tps_landmarks_become_marks_or_landmarks():
    P = read(TPS, name="JAW")
    assert read(TPS, name=7) == P and len(P.vertices) == 5
    assert P.punctures.tolist() == [400 + 200j, 200j, 0, 200.5, 100 + 100j]
    with pytest.warns(UserWarning, match="Left out landmark 4, counted from 1"):
        assert not len(read(TPS.replace("100 100", "-1 -1"), name="7").landmarks)


def test_tps_curves_are_joined_and_landmarks_alone_are_no_outline():
    assert read(TPS, name="curves") == Polygon(box(3))
    with pytest.raises(InputError, match="line 27 on has landmarks and no outline"):
        read(TPS, name="bare")
    with pytest.raises(InputError, match="list of 5 points from line 8 is cut short"):
        read(TPS.replace("POINTS=4", "POINTS=5"), name="7")


ACROSS = [[179, 0], [179, 1], [-179, 1], [-179, 0]]


@pytest.mark.parametrize(
    "content",
    [
        {"type": "Polygon", "coordinates": [ACROSS]},
        f"POLYGON (({', '.join(f'{x} {y}' for x, y in ACROSS)}))",
        "lat,lon\n" + "".join(f"{y},{x}\n" for x, y in ACROSS),
    ],
)
def test_a_ring_across_the_date_line_is_unwrapped(content):
    with pytest.warns(UserWarning, match="crosses the date line"):
        assert read(content) == Polygon([179, 179 + 1j, 181 + 1j, 181])


def test_rings_that_only_look_as_if_they_crossed_it():
    world = [[-180, -90], [180, -90], [180, -70], [0, -60], [-180, -70]]
    assert read({"type": "Polygon", "coordinates": [world]}) == Polygon(world)
    with pytest.warns(UserWarning, match="If these are degrees"):
        assert read(ACROSS) == Polygon(ACROSS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("1 0\n2 0\n2 1\n1 1\n\n-1 1\n-2 1\n-2 -1\n-1 -1\n", "2 blocks, the second from line 6"),
        ("x,y\nmm,cm\n0,0\n2,0\n0,1\n", "x is in mm and y in cm"),
        ("x,y\n-,-\n0,0\n2,0\n0,1\n", "dashes on line 2"),
        ("x [km],y [m]\n0,0\n2,0\n0,1\n", "x is in km and y in m"),
    ],
)
def test_suspicious_tables_give_a_warning(text, words):
    with pytest.warns(UserWarning, match=words):
        read(text)


def test_one_unit_and_stray_empty_lines_do_not():
    assert read("x,y\n[mm],[mm]\n0,0\n\n2,0\n\n0,1\n") == Polygon([0, 2, 1j])


def multipolygon(*rings):
    return {"type": "MultiPolygon", "coordinates": [[[*ring, ring[0]]] for ring in rings]}


EAST = [[180, 40], [180, 50], [170, 50], [170, 40]]
WEST = [[-170, 40], [-170, 50], [-180, 50], [-180, 40]]


@pytest.mark.parametrize("pieces", [(EAST, WEST), (WEST, EAST), (EAST[::-1], WEST)])
def test_a_shape_that_is_cut_at_the_date_line_is_joined(pieces):
    with pytest.warns(UserWarning, match="cut at the date line"):
        z = read(multipolygon(*pieces)).vertices
    assert set(z) == {170 + 40j, 190 + 40j, 190 + 50j, 170 + 50j}
    assert read(multipolygon(*pieces), part=1) == Polygon(pieces[1])


def test_only_pieces_that_meet_at_the_date_line_are_joined():
    arms = [[[-175, y], [-175, y + 2], [-179.9999, y + 2], [-179.9999, y]] for y in (40, 47, 60)]
    with pytest.warns(UserWarning, match="were joined.*1 smaller piece"):
        z = read(multipolygon(EAST, *arms)).vertices
    assert len(z) == 10 and z.real.max() == 185 and z.imag.max() == 50


@pytest.mark.parametrize("name", ["The “old” park", "„Park“, l’ancien"])
def test_curly_quotes_may_stand_inside_a_string(name):
    geometry = {"type": "Polygon", "coordinates": [[*ACROSS[:2], [170, 0]]]}
    feature = {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
    assert read(json.dumps(feature, ensure_ascii=False), name=name) == read(geometry)
    for mark in "'\"":
        svg = f'<svg><rect id={mark}{name}{mark} width="4" height="1"/></svg>'
        assert read(svg) == Polygon([0, 4, 4 - 1j, -1j])


def test_a_key_may_repeat_where_it_holds_no_coordinates():
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [0, 1]]]}
    twice = {"x": 1, "X": 2, "points": 3, "Points": 4}
    assert read({"type": "Feature", "properties": twice, "geometry": geometry}) == read(geometry)
    with pytest.raises(InputError, match="key 'x' twice"):
        read({"x": [0, 1, 0], "X": [0, 2, 0], "y": [0, 0, 1]})


def test_marks_may_be_whole_floats():
    data = {"vertices": [[0, 0], [1, 0], [2, 1], [1, 2], [0, 1]], "marked": [0.0, 1.0, 3.0]}
    assert read(data).marked.tolist() == [0, 1, 3]
    with pytest.raises(InputError, match="by number"):
        read(data | {"marked": [0, 1.5, 3]})
